"""What each message of a change of profile or of installed power does (Gas Code 6.3.5.5 to 6.3.5.9)."""

from datetime import date

from apps.core.rules import amounts, calendar, gasdays
from apps.points.models import Case, Quality, ReadingType, State
from apps.points.services import announcing, readings, slots
from apps.points.services.desk import Desk
from apps.points.services.history import History
from apps.points.services.letters import REPEATED, Letter
from apps.points.services.sites import Site
from apps.profile_changes import parameters, rules
from apps.profile_changes.services import course, messages

POWER_CHANGE = "power_change"


def _open(work: Desk, letter: Letter, process: str) -> tuple[Case, Site, list[str]]:
    """A case that is not yet saved, and the grounds for rejecting it at once."""
    site = letter.site()
    letter.check_supplier(site, work.today)
    case = letter.new_case(work, process, site, variant=letter["procedure"])
    case.day = course.timetable_of(case, work.parameters).counts_from
    case.particulars = {"profile": letter["profile"], "old_profile": site.profile_on(work.today)}
    if site.profile_on(case.day) == letter["profile"]:
        case.warnings.append("The point already has this profile.")
    grounds = [] if site.is_profiled else ["The point is not profiled (Gas Code 4.3.1)."]
    # One that was turned away at once doesn't start the count again.
    last = site.cases(process).exclude(particulars__has_key="grounds").order_by("-opened_at").first()
    gap = work.parameters.get(parameters.GAP_DAYS, work.today)
    if last and rules.too_soon(work.today, last.opened_on, gap):
        again = last.opened_on + calendar.DAY * gap
        grounds.append(
            f"{gap} days must separate two changes, so the next is possible on {again} (Gas Code 4.3.2)."
        )
    elif last and last.state == State.REQUESTED:
        grounds.append("Another request is under way for this point (Gas Code 4.3.2).")
    return case, site, grounds


def receive_declaration(work: Desk, letter: Letter) -> str:
    case, site, grounds = _open(work, letter, course.DECLARED)
    if grounds:
        letter.receipt.receiver = None
        summary = f"The change is rejected. {' '.join(grounds)}"
        work.log(site, summary)
        letter.receipt.findings.note("The supplier has not been told.")
        return summary
    work.log(case, f"The GRD declares the profile {letter['profile']}.")
    contest = course.timetable_of(case, work.parameters).contest
    text = f"The supplier is told of the new profile {letter['profile']}, and may contest until {contest}."
    work.send(messages.DECLARATION, case, letter.values | site.identity, to=case.supplier_id, text=text)
    course.wait(work, case, State.DECLARED)
    case.save()
    return text


def receive_request(work: Desk, letter: Letter) -> str:
    case, site, grounds = _open(work, letter, course.REQUESTED)
    case.particulars |= {"answers": letter.name, "motive": letter["motive"]}
    work.log(case, f"{letter.supplier} asks for the profile {letter['profile']}.", case.supplier_id)
    if course.is_accelerated(case):
        first, last = course.timetable_of(case, work.parameters).readings
        if letter["litres"] is None or not first <= (letter["read_on"] or date.min) <= last:
            grounds.append("The accelerated procedure needs an index read this month (Gas Code 4.3.2.2).")
        else:
            unit = letter["unit"] or slots.CUBIC_METRES
            case.particulars["reading"] = [letter["read_on"].isoformat(), letter["litres"], unit]
    if grounds:
        case.state, case.particulars["grounds"] = State.REJECTED, " ".join(grounds)
        case.save()
        summary = f"The change is rejected. {' '.join(grounds)}"
        _send_decision(work, case, site, slots.NO, summary)
        return summary
    course.wait(work, case, State.REQUESTED)
    case.save()
    return f"The GRD decides by {case.due_on}."


def _send_decision(work: Desk, case: Case, site: Site, status: str, text: str) -> None:
    values = {**site.identity, "status": status, "answers": case.particulars["answers"]}
    work.send(messages.DECISION, case, values, to=case.supplier_id, text=text)


def receive_contestation(work: Desk, letter: Letter) -> str:
    site = letter.site()
    letter.check_supplier(site, work.today)
    case = site.cases(course.DECLARED).filter(opened_at__lte=work.at).first()
    if case is None:
        raise letter.refusal("idpc", "The GRD has declared no new profile for this point (Gas Code 4.3.2.1).")
    contest = course.timetable_of(case, work.parameters).contest
    if contest and work.today > contest:
        raise letter.refusal(
            "sent_on", f"A contestation was possible until the end of {contest} (Gas Code 4.3.2.1)."
        )
    if "answers" in case.particulars:
        raise letter.refusal("idpc", "This change has already been contested (Gas Code 4.3.2.1).")
    if letter["profile"] != case.particulars["profile"]:
        raise letter.refusal(
            "profile", f"The GRD has declared {case.particulars['profile']} (Gas Code 6.3.4.2)."
        )
    case.supplier_id = letter.supplier
    case.particulars |= {"answers": letter.name, "motive": letter["motive"]}
    work.log(case, f"{letter.supplier} contests the new profile.", case.supplier_id)
    course.wait(work, case, State.CONTESTED)
    return f"The GRD decides by {case.due_on}."


def _to_decide(work: Desk, letter: Letter, site: Site) -> Case | None:
    """Where a request and a contestation both wait, the name of the file answered tells which."""
    named = (letter["answers"] or "").lower()
    cases = site.cases(course.DECLARED, course.REQUESTED).filter(
        supplier=letter.supplier, opened_at__lte=work.at, particulars__has_key="answers"
    )
    return min(
        cases,
        key=lambda case: (
            case.particulars["answers"].lower() != named,
            case.state not in (State.REQUESTED, State.CONTESTED),
            case.particulars["answers"][:7] != named[:7],
        ),
        default=None,
    )


def receive_decision(work: Desk, letter: Letter) -> str:
    site, changes = letter.site(), letter["status"] == slots.YES
    case = _to_decide(work, letter, site)
    if case is None or case.state not in (State.REQUESTED, State.CONTESTED):
        if (
            case
            and case.state != State.LAPSED
            and (case.state not in (State.REJECTED, State.CANCELLED)) == changes
        ):
            return REPEATED
        raise letter.refusal(
            "idpc", "No request or contestation waits for a decision at this point (Gas Code 6.3.4.4)."
        )
    work.log(case, "The GRD decides.")
    if not changes:
        if course.is_assigned(case):
            site.set_profile(None, case.effective_on, work.revision)
        _send_decision(work, case, site, slots.NO, "The profile stays as it is.")
        case.move(State.REJECTED if case.process == course.REQUESTED else State.CANCELLED)
        return "The profile stays as it is."
    letter.check_in_time(work, course.timetable_of(case, work.parameters).decision, "4.3.2")
    text = f"The profile will change to {case.particulars['profile']}."
    _send_decision(work, case, site, slots.YES, text)
    course.wait(work, case, State.ACCEPTED)
    if "reading" in case.particulars:
        day, litres, unit = case.particulars["reading"]
        given = {"day": date.fromisoformat(day), "litres": litres, "unit": unit, "quality": Quality.CUSTOMER}
        course.assign(work, case, History(site, work.climate), given)
    else:
        course.try_assigning(work, case)
    return text


def receive_assignment(work: Desk, letter: Letter) -> str:
    site = letter.site()
    cases = site.cases(course.DECLARED, course.REQUESTED).filter(
        opened_at__lte=work.at, particulars__profile=letter["profile"]
    )
    live = cases.exclude(state__in=(State.REJECTED, State.CANCELLED))
    case = min(live, key=lambda each: (not each.next_step, course.is_assigned(each)), default=None)
    if case is None:
        raise letter.refusal(
            "profile", f"No change to {letter['profile']} is under way at this point (Gas Code 4.3.2)."
        )
    if letter.supplier != case.supplier_id:
        letter.check_supplier(site, work.today)
    if case.particulars.get("assigned_with") == [letter["day"].isoformat(), letter["litres"]]:
        return REPEATED
    dates = course.timetable_of(case, work.parameters)
    early = case.process == course.DECLARED and course.is_accelerated(case)  # it precedes the contestation
    if case.state in (State.REQUESTED, State.CONTESTED) and not early:
        raise letter.refusal("profile", "The GRD's decision must come first (Gas Code 4.3.2).")
    if case.state == State.DECLARED and not early:
        message = f"It is too early: the supplier may contest until {dates.contest} (Gas Code 4.3.2.1)."
        raise letter.refusal("sent_on", message)
    if case.state == State.LAPSED:
        raise letter.refusal("sent_on", f"The change lapsed on {case.day} (Gas Code 4.3.2).")
    if work.at >= gasdays.start_of(case.effective_on):
        raise letter.refusal("sent_on", f"The profile has counted since {case.day} (Gas Code 4.3.2).")
    letter.check_in_time(work, dates.assignment, "4.3.2")
    if not dates.readings[0] <= letter["day"] <= dates.readings[1]:
        first, last = dates.readings
        letter.receipt.findings.note(
            f"The index should have been read from {first} to {last} (Gas Code 4.3.2)."
        )
    work.log(case, "The GRD assigns the profile.")
    site.amend(work.revision, installed_w=letter["installed_w"])
    course.assign(work, case, History(site, work.climate), letter.values)
    return f"The profile {letter['profile']} is assigned, and counts from {case.day}."


def receive_power(work: Desk, letter: Letter) -> str:
    site, day = letter.site(), letter["day"]
    letter.check_supplier(site, day, work.today)
    case = letter.new_case(work, POWER_CHANGE, site, state=State.DONE)
    case.particulars = {"old_w": site.terms.installed_w, "new_w": letter["installed_w"]}
    case.save()
    work.log(case, "The GRD declares a change of installed power.")
    history, index = History(site, work.climate), None
    if site.is_profiled:
        letter.require("litres")
        entry = readings.entry_of(work, site, letter.values | {"type": ReadingType.POWER}, case)
        # Before the power changes: the gas up to this index was drawn with the old one.
        index = history.on(day) if readings.enter(work, history, entry, incidental=True) else None
    site.amend(work.revision, installed_w=letter["installed_w"])
    values = letter.values | site.description(day)
    if site.is_profiled and values["cap"] is None:
        values["cap"] = announcing.forecast(work, history, day).wh
    text = f"The installed power is {amounts.trimmed(letter['installed_w'], 3)} kW from {day}."
    work.send(messages.POWER, case, values, to=case.supplier_id, text=text)
    if index:
        announcing.send_index(work, history, index, ReadingType.POWER, case.supplier_id, case)
        announcing.send_cap(work, history, day, case.supplier_id, case, letter["cap"])
    return text
