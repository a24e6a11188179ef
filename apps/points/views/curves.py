"""The form of a metered point's curve."""

from dataclasses import replace

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.models import Level, Role
from apps.core.views.steps import DayField, Step
from apps.points.services import curves, messages, slots
from apps.points.views import points, readings
from apps.points.views.forms import field_for


class CurveForm(forms.Form):
    read_on = DayField(label=_("Date of the reading"))
    first_index = field_for(replace(slots.INDEX, title=_("Index at the start of the period")))
    last_index = field_for(replace(slots.INDEX, title=_("Index at the end of the period")))
    unit = field_for(slots.UNIT)
    correction_factor = field_for(replace(messages.READING.slot("correction_factor"), key="factor"))
    hours = forms.CharField(
        label=_("Hourly values"),
        help_text=_("One line per hour: date, gas hour, Nm³, PCS and kWh, like 20201001;01;10;11.35;113.5."),
        widget=forms.Textarea(attrs={"rows": 12}),
    )


SEND = Step(
    name="point-curve",
    route="gas/points/<str:idpc>/curve/",
    title=_("Send a curve"),
    lead=_("It goes to the point's supplier, and a copy to the Clearing."),
    done=_("The curve is taken."),
    roles=(Role.GAS_DSO,),
    level=Level.EDITOR,
    permitted=readings.TERMS.permitted,
    form=CurveForm,
    find=points.find,
    do=curves.send,
    answer=readings.PointTermsSerializer,
)
