"""The penalties for late files, P1 to P10 (Gas Code 3.4.3)."""

from datetime import datetime

from apps.clearing import parameters
from apps.clearing.models import LatePenalty, Waiver
from apps.clearing.rules import lateness, names
from apps.clearing.rules.lateness import Delay
from apps.clearing.rules.stages import Stage
from apps.clearing.services import expected
from apps.clearing.services.expected import Expected
from apps.metering.services.zone import Zone
from apps.quantity_splits.services import month as splits


def late_files(
    zone: Zone, stage: Stage, files: list[Expected], *, clearing: str, results_at: datetime, at: datetime
) -> list[LatePenalty]:
    """Unsaved. `results_at` is when the stage was first published, or else the time of the run."""
    snapshot = zone.snapshot
    delays = [
        Delay(each.party, each.file, code, each.days_late(stage, at)) for each in files for code in each.codes
    ]
    listed = splits.latest_list(snapshot)
    # Of a stage that was over before the portal heard of it, nothing says when the results were sent.
    if listed and min(results_at, listed.added.recorded_at) < stage.closes:
        due = expected.deadline(zone, stage, parameters.CLEARING_DEADLINES)
        days = lateness.days_late(due, min(results_at, stage.closes))
        for code, file in (("P9", names.DAILY_PENALTIES), ("P10", names.HOURLY_PENALTIES)):
            delays.append(
                Delay(clearing, file.format(supplier=listed.primary[0], month=zone.month.code), code, days)
            )
    waivers = snapshot.facts(Waiver).filter(month=zone.month.first, stage=stage.number)
    reasons = {(row.party_id, row.code, row.event): row.reason for row in map(snapshot.use, waivers)}
    penalties = []
    for delay in lateness.fined(each for each in delays if each.party):
        fined_in = zone.month.plus(-1) if delay.code in ("P1", "P2") else stage.held_in
        rate = snapshot.parameters.find(parameters.PENALTIES[delay.code], fined_in.first, delay.party)
        reason = reasons.get((delay.party, delay.code, delay.event), "")
        penalties.append(
            LatePenalty(
                party_id=delay.party,
                file=delay.file,
                code=delay.code,
                working_days=delay.working_days,
                cents=0 if reason else delay.cents(None if rate is None else int(rate * 100)),
                waived=reason,
                audience=[delay.party],
            )
        )
    return penalties
