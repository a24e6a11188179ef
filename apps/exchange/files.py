"""The tables that every market shares."""

import re

from apps.core.models import MARKETS, ParameterValue, Role
from apps.exchange.rules import fields
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column
from apps.exchange.services import directory, kinds
from apps.exchange.services.tables import WITHDRAWN, TableKind


class Roles(fields.Field):
    one = fields.Choice(tuple(Role.values))

    def parse(self, text: str, style: Style) -> str:
        words = re.findall(r"[^\s,;]+", text) or [text]
        return " ".join(dict.fromkeys(self.one.parse(word, style) for word in words))

    def describe(self) -> str:
        return f"any of {', '.join(Role.values)}, separated by spaces"


PARTIES = kinds.register(
    TableKind(
        name="parties",
        title="Parties",
        about="Who takes part. A company that is both a primary and a secondary gas supplier has two ids.",
        staff=tuple(MARKETS),
        position=0,
        columns=(Column("id", fields.PARTY_ID), Column("name", fields.Text()), Column("roles", Roles())),
        key=("id",),
        store=directory.store_parties,
        stored_rows=directory.stored_parties,
    )
)

PARAMETERS = kinds.register(
    TableKind(
        name="parameters",
        title="Parameters",
        about="A value holds from its day until the next value of that name.",
        staff=tuple(MARKETS),
        position=1,
        columns=(
            Column("name", fields.Text(100)),
            Column("valid_from", fields.Day()),
            Column("value", fields.Text(1000)),
            WITHDRAWN,
        ),
        key=("name", "valid_from"),
        model=ParameterValue,
        open_to_staff=False,
        checks_across_rows=False,
        store=directory.store_parameters,
    )
)
