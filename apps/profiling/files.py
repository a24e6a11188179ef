"""The tables of profiling, and the GRT's temperature message."""

from apps.core.models import Role
from apps.core.rules import amounts
from apps.core.rules.words import quoted
from apps.exchange.rules import fields, series
from apps.exchange.rules.messages import Item, Layout
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.exchange.services import kinds
from apps.exchange.services.messages import MessageKind
from apps.exchange.services.tables import WITHDRAWN, TableKind
from apps.metering.files.common import POINT_COLUMN, STAFF, VALID_FROM
from apps.metering.rules.points import PROFILES
from apps.metering.services import register
from apps.profiling.models import PointProfile, ProfileRow, Temperature
from apps.profiling.rules import keys
from apps.profiling.services import tables

CELSIUS = fields.Number(keys.CELSIUS_PLACES, -60, 60, "°C", rounded=True, written_places=2)
KEY = fields.Number(keys.KEY_PLACES, 0, 10**6, rounded=True)


class RowName(fields.Field):
    day_type = fields.Choice(keys.DAY_TYPES)

    def parse(self, text: str, style: Style) -> str:
        try:
            if text[0].isalpha():
                return self.day_type.parse(text, style)
            return amounts.trimmed(CELSIUS.parse(text, style), CELSIUS.places)
        except ValueError:
            raise ValueError(f"{quoted(text)} is not {self.describe()}.") from None

    def describe(self) -> str:
        return f"a temperature in °C, or {self.day_type.describe()}"


TEMPERATURES = kinds.register(
    TableKind(
        name="temperatures",
        title="Temperatures",
        section="Gas Code 4.6",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=16,
        columns=(Column("date", fields.Day()), Column("celsius", CELSIUS, "The day's mean."), WITHDRAWN),
        key=("date",),
        model=Temperature,
    )
)

TEMPERATURE_MESSAGE = kinds.register(
    MessageKind(
        name="temperature",
        title="A month's temperatures",
        about="It has no header, and loads with the tables.",
        section="Gas Code 6.4.1.13",
        senders=(Role.GAS_TSO,),
        staff=STAFF,
        position=17,
        layout=Layout(
            "temperature_{month}.csv",
            (),
            (series.DATE, Item("celsius", "Température [°C]", CELSIUS)),
            tables.cover_a_month,
        ),
        receive=tables.receive_temperatures,
    )
)

MATRICES = kinds.register(
    TableKind(
        name="gas_profiles",
        title="Standard profiles",
        about="The rows of one profile and date are a whole matrix. h01 is 06:00 to 07:00. PM has no matrix.",
        section="Gas Code 4.2",
        staff=STAFF,
        position=18,
        columns=(
            Column("profile", fields.Choice(keys.WITH_MATRIX)),
            VALID_FROM,
            Column("row", RowName()),
            *(Column(hour, KEY) for hour in keys.HOURS),
            WITHDRAWN,
        ),
        key=("profile", "valid_from", "row"),
        model=ProfileRow,
        check=tables.check_matrices,
    )
)

POINT_PROFILES = kinds.register(
    TableKind(
        name="gas_point_profiles",
        title="Later profiles of points",
        about="Each counts from the day that calculations use it.",
        section="Gas Code 4.3.2",
        senders=(Role.GAS_DSO,),
        staff=STAFF,
        position=19,
        columns=(POINT_COLUMN, Column("profile", fields.Choice(PROFILES)), VALID_FROM, WITHDRAWN),
        key=("idpc", "valid_from"),
        model=PointProfile,
        own_rows=register.own_points,
    )
)
