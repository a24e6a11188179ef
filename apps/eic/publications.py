from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from apps.eic.models import Code
from apps.transparency import declare


def _rows() -> declare.Rows:
    columns = ("code", "display_name", "long_name", "functions", "valid", "active")
    for *names, valid, active in Code.objects.current().order_by("code").values_list(*columns):
        yield (*names, "active" if active else "inactive", valid)


def _editions(at: datetime) -> Iterator[declare.Edition]:
    if Code.objects.exists():
        yield declare.Edition(None, _rows, declare.stamp(Code.objects.all()))


declare.Publication(
    slug="eic-directory",
    topic=declare.Topic.POWER,
    title=_("EIC directory"),
    meaning=_("The codes that identify parties, perimeters and areas, as issued here or listed by ENTSO-E."),
    source="Balance Manual 6.4",
    columns=(
        declare.text("code", _("Code")),
        declare.text("display_name", _("Display name")),
        declare.text("long_name", _("Name")),
        declare.text("functions", _("Functions")),
        declare.words("status", _("Status"), {"active": _("active"), "inactive": _("deactivated")}),
        declare.number("valid", _("Valid")),
    ),
    editions=_editions,
    schedule=_("When a code is confirmed, or a list is loaded"),
    links=(declare.Link(_("Check or find a code"), "eic-check"),),
)
