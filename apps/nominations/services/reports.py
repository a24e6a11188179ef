"""Sends anomaly reports, confirmations and the control area's schedules."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cached_property
from itertools import count

from apps.core.models import Role
from apps.core.rules import quarters
from apps.exchange.models import Message
from apps.exchange.services import archive, outbox
from apps.nominations.models import Report, Schedule
from apps.nominations.rules import checks, matching
from apps.nominations.rules.documents import Code, Curve, Dialect, Flow, Reason
from apps.nominations.rules.matching import State
from apps.nominations.rules.writing import Writer
from apps.nominations.services.days import Day

STAFF = (Role.POWER_COORDINATOR,)
_ENDINGS = {Report.Kind.ANOMALY: "ANO", Report.Kind.INTERMEDIATE: "CNF", Report.Kind.FINAL: "CNF"}


def file_name(
    day: date, kind: str, party: str, coordinator: str, version: int, ending: str, at: datetime
) -> str:
    """As scheduling software expects it: the name of the schedule that is answered, then what and when.

    No answer replaces another, so those of one second are numbered from the second on.
    """
    sent = f"{at.astimezone(UTC):%Y-%m-%dT%H-%M-%SZ}"
    name = f"{day:%Y%m%d}_{kind}_{party[:16]}_{coordinator}_{version:03}_{ending}_{sent}"
    stem = re.sub("[^A-Za-z0-9_-]", "-", name)
    names = (f"{stem}_{number}.xml" if number > 1 else f"{stem}.xml" for number in count(1))
    return next(each for each in names if not Message.objects.filter(subject=each).exists())


class Reporter:
    """Reports on one day. Unless it is asked for, a report that says nothing new is not sent."""

    def __init__(self, day: Day, at: datetime) -> None:
        self.day, self.at, self.book = day, at, day.book
        self.codes, self.gates = self.book.codes(day.day), self.book.gates(day.day)
        self.sent: list[Report] = []

    @cached_property
    def _history(self) -> list[tuple[str, str, str]]:
        return list(
            Report.objects.filter(day=self.day.day).order_by("id").values_list("receiver", "kind", "digest")
        )

    def _earlier(self, eic: str, kind: str) -> list[str]:
        return [digest for receiver, own, digest in self._history if (receiver, own) == (eic, kind)]

    def _matches(self, eic: str) -> list[matching.Match]:
        return self.day.across_the_border if eic == self.codes.neighbour else self.day.matches_of(eic)

    def anomalies(self, eic: str, *, waiting: Collection[str], asked_in: str = "") -> Message | None:
        found = matching.anomalies(self._matches(eic), waiting)
        totals = self.day.totals if eic == self.codes.neighbour else None
        if totals and totals.state != State.AGREED:
            theirs = self.day.neighbour[Schedule.Kind.TOTAL]
            text = f"The net exchange differs in {int(totals.differing.sum())} of its quarter-hours."
            reasons = (Reason(Code.NOT_MATCHING), Reason(Code.COUNTERPART_DIFFERS, text))
            found += [(theirs.original, replace(curve, reasons=reasons)) for curve in theirs.curves]
        if not found:
            return None
        return self._send(
            eic, Report.Kind.ANOMALY, asked_in, lambda writer: writer.anomaly_report(self.day.day, found)
        )

    def confirmation(self, eic: str, *, asked_in: str = "") -> Message | None:
        """Nothing where the party has sent no schedule and none is imposed on it."""
        is_neighbour = eic == self.codes.neighbour
        plan = self.day.neighbour.get(Schedule.Kind.AREA) if is_neighbour else self.day.plans.get(eic)
        final = self.at >= self.gates.final
        closed = [
            flow
            for flow in Flow
            if final or self.at > (self.gates.schedules if flow == Flow.INTERNAL else self.gates.border)
        ]
        found = matching.confirm(plan, self._matches(eic), closed)
        if plan is None and not found.imposed:
            return None
        return self._send(
            eic,
            Report.Kind.FINAL if final else Report.Kind.INTERMEDIATE,
            asked_in,
            lambda writer: writer.confirmation(
                self.day.day,
                plan.original if plan else None,
                found.reason,
                found.confirmed,
                found.imposed,
                final=final,
            ),
        )

    def control_area(self) -> None:
        """Our CAS and CAX (7.3.2.3): what was nominated here, and from the border's gate what applies."""
        curves = []
        for each in self.day.across_the_border:
            eic = each.trade.in_party
            own = each.sides(eic)[0]
            watts = each.applied if each.opted or self.at >= self.gates.border else each.watts(own)
            if self.book.market.active(eic, self.day.day) and (watts.any() or each.curve(own)):
                curves.append(
                    Curve(f"{eic}-{each.trade.flow.upper()}", 1, checks.EXTERNAL_TRADE, each.trade, watts)
                )
        self._schedule(Report.Kind.AREA, curves)
        self._schedule(Report.Kind.TOTAL, matching.totals(matching.net_exchange(curves, self.day.length), 1))

    def _schedule(self, kind: Report.Kind, curves: list[Curve]) -> None:
        def write(writer: Writer, version: int) -> bytes:
            # The versions of a schedule share their identification.
            named = replace(writer, identification=f"{self.day.day:%Y%m%d}-{kind}-{self.codes.coordinator}")
            return named.schedule(
                self.day.day, version, [replace(curve, version=version) for curve in curves]
            )

        version = len(self._earlier(self.codes.neighbour, kind)) + 1
        self._send(
            self.codes.neighbour,
            kind,
            "",
            lambda writer: write(writer, version if writer.identification else 1),
        )

    def _send(
        self, eic: str, kind: Report.Kind, asked_in: str, write: Callable[[Writer], bytes]
    ) -> Message | None:
        day, codes = self.day.day, self.codes
        perimeter = self.book.market.active(eic, day)
        party = self.book.neighbour if eic and eic == codes.neighbour else perimeter and perimeter.party_id
        if not party:
            return None
        # The digest is of the content alone, without the document's own identification and time.
        bare = Writer(Dialect.ESS, "", codes.coordinator, eic, quarters.midnight(day), codes)
        digest, earlier = archive.digest(write(bare)), self._earlier(eic, kind)
        if not asked_in and earlier[-1:] == [digest]:
            return None
        own = Schedule.objects.current().filter(sender=eic)
        latest = own.filter(day=day).order_by("kind").first()
        spoken = latest or own.order_by("-id").first()
        dialect = asked_in or (spoken.dialect if spoken else Dialect.ESS)
        identification = f"{day:%Y%m%d}-{kind[:3].upper()}-{eic}-{len(earlier) + 1}"
        if kind in _ENDINGS:
            sort, version = (latest.kind, latest.version) if latest else (Schedule.Kind.PARTY, 0)
            name = file_name(day, sort, eic, codes.coordinator, version, _ENDINGS[kind], self.at)
        else:
            name = f"{day:%Y%m%d}_{kind}_{codes.coordinator}_{eic}_{len(earlier) + 1:03}.xml"
        message = outbox.send(
            name,
            write(replace(bare, dialect=dialect, identification=identification, at=self.at)),
            kind=f"ess_{kind.lower()}",
            sender=self.book.coordinator,
            to=party,
            at=self.at,
            staff=STAFF,
            period=day,
        )
        self._history.append((eic, kind, digest))
        self.sent.append(
            Report.objects.create(
                day=day, receiver=eic, party_id=party, kind=kind, digest=digest, message=message
            )
        )
        return message
