"""A GRD's decision on a reading that was held."""

from datetime import datetime

from apps.core.models import Actor, Level, Role
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import audit
from apps.points.models import Entry, Review
from apps.points.services import desk, processes, readings, sites
from apps.points.services.history import History


def decide(
    entry: Entry,
    *,
    take: bool,
    reason: str = "",
    correction_factor: int | None = None,
    pcs: int | None = None,
    by: Actor,
    at: datetime,
) -> None:
    """Takes it as of the day on which it came, or sets it aside. Either way the entry is kept."""
    by.require(Level.EDITOR, "review readings", Role.GAS_DSO)
    if not by.is_operator and by.party_id != entry.network_id:
        raise Forbidden(f"This reading is not for {by} to review.")
    processes.catch_up(at, point=entry.point_id)
    with desk.working(f"Review of the reading of {entry.date}", by=by, at=at) as work:
        entry.refresh_from_db()
        if entry.state != Review.HELD:
            raise PortalError("This reading has already been reviewed.")
        site = sites.of(entry.point_id)
        if take:
            entry.correction_factor, entry.pcs = (
                correction_factor or entry.correction_factor,
                pcs or entry.pcs,
            )
            work.log(entry.case or site, f"The reading of {entry.date} is taken after review.")
            readings.take(work, History(site, work.climate), entry)
            processes.after_reading(work, site)
        else:
            entry.state = Review.SET_ASIDE
            entry.save()
            work.log(entry.case or site, f"The reading of {entry.date} is set aside after review.")
        action = "Took a doubtful reading" if take else "Set a reading aside"
        audit.record(
            action, f"{site.idpc}, {entry.date}", by=by, at=at, reason=reason, parties=[site.network_id]
        )
