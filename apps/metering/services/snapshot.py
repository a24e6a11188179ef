"""A month's facts as they stood at one revision, and a record of what was read from them."""

from typing import Any, TypeVar

from apps.core.models import Fact, FactQuerySet
from apps.core.rules.amounts import Ints
from apps.core.rules.gasdays import GasMonth
from apps.core.services.parameters import Parameters
from apps.metering.models import Monthly
from apps.metering.rules import curves
from apps.runs.rules import Flagged

F = TypeVar("F", bound=Fact)
M = TypeVar("M", bound=Monthly)


class Snapshot:
    def __init__(self, month: GasMonth, revision: int) -> None:
        self.month, self.revision = month, revision
        self.parameters = Parameters(revision)
        self.sources: set[int] = set()  # the revisions that added what was used
        self.own_sources: dict[str, set[int]] = {}  # those whose files hold nothing but that party's figures
        self.flags: list[Flagged] = []
        self.lacking: list[str] = []  # what stops a run, a sentence each

    def facts(self, model: type[Fact]) -> FactQuerySet:
        return model.objects.as_of(self.revision)

    def use(self, row: F, *owners: str) -> F:
        self.sources.add(row.added_id)
        for owner in owners:
            self.own_sources.setdefault(owner, set()).add(row.added_id)
        return row

    def flag(self, subject: str, flag: str, detail: str, *audience: str) -> None:
        self.flags.append(Flagged(subject, flag, detail, tuple(sorted(set(audience)))))

    def monthly(self, model: type[M], offset: int = 0, /, **key: Any) -> M | None:
        return self.facts(model).filter(month=self.month.plus(offset).first, **key).first()

    def curve(
        self, model: type[Any], file: str, concerned: list[str], *, owner: str = "", **key: Any
    ) -> Ints:
        """The month's curve, or else that of M-1 (Gas Code 3.4.2), or else a line in `lacking`."""
        owners = [owner] if owner else []
        if row := self.monthly(model, **key):
            return self.use(row, *owners).wh
        if row := self.monthly(model, -1, **key):
            detail = (
                f"It is missing, so each day takes the same day of {self.month.plus(-1)} (Gas Code 3.4.2)."
            )
            self.flag(file, "substituted", detail, *concerned)
            return curves.from_month_before(self.month, self.use(row, *owners).wh)
        self.lacking.append(
            f"{file} is missing, and there is none for {self.month.plus(-1)} to take its place."
        )
        return self.month.zeros()
