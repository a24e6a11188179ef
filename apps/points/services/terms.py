"""Corrects one point's terms."""

from datetime import datetime

from apps.core.models import Actor
from apps.core.services import facts
from apps.points.models import Terms
from apps.points.services import desk
from apps.points.services.sites import Site


def replace(
    site: Site,
    *,
    installed_w: int | None,
    reading_frequency: str | None,
    meter_data: str | None,
    multi_supplier: bool,
    by: Actor,
    at: datetime,
) -> None:
    values = {
        "installed_w": installed_w,
        "reading_frequency": reading_frequency or "",
        "meter_data": meter_data or "",
        "multi_supplier": multi_supplier,
    }
    with desk.working(f"The terms of {site.idpc}", by=by, at=at) as work:
        site.terms = facts.replace(Terms, {"point_id": site.point_id}, values, work.revision)
        work.log(site, "The GRD corrects the point's terms.")
