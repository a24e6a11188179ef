"""The arithmetic of indexes, and the 22 messages."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.exchange.rules import fields
from apps.exchange.rules.problems import Findings
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import kinds as exchange_kinds
from apps.points.rules import annual, indexes
from apps.points.rules.indexes import ONE, Index
from apps.points.services import kinds, processes
from apps.points.services.declarations import Coded
from apps.profiling.rules.keys import DAY_TYPES, Matrix
from tests.points.market import CUSTOMER, HOUSE, file

START, CAPACITY = date(2021, 1, 1), 100_000
# The number of fields in each of the Code's tables.
WIDTHS = {
    "releve_index": 22,
    "cap": 9,
    "demande_changement_fournisseur": 22,
    "enregistrement_rejet": 9,
    "info_ancien_fournisseur": 7,
    "opposition_ancien_fournisseur": 8,
    "traitement": 13,
    "annulation_demande_changement": 5,
    "demande_miseenservice_point_comptage": 25,
    "avancement_miseenservice_point_comptage": 15,
    "demande_misehorsservice": 13,
    "avancement_misehorsservice": 9,
    "integration": 21,
    "misehorsservice": 9,
    "remiseenservice": 7,
    "declaration_changement_profilstandard": 8,
    "contestation_changement_profilstandard": 8,
    "demande_changement_profilstandard": 12,
    "decision_changement_profilstandard": 8,
    "affectation_profilstandard": 12,
    "changement_puissance_installee": 14,
}


def index(days, counted, since=0):
    return Index(
        START + timedelta(days), counted % CAPACITY, ONE, ONE, START, counted // CAPACITY > since // CAPACITY
    )


@given(
    st.integers(0, CAPACITY - 1),
    st.integers(0, CAPACITY // 2),
    st.integers(0, CAPACITY // 2 - 1),
    st.booleans(),
)
def test_an_extrapolated_index_moves_no_gas_between_its_neighbours(first, used, guess, backwards):
    known = [index(0, first), index(20, first + used, first)]
    estimate = annual.extrapolate(known, known[backwards], START + timedelta(10), guess, CAPACITY)
    assert (estimate is None) == (guess > used)
    estimate = estimate or annual.interpolate(*known, START + timedelta(10), 0.5, CAPACITY)
    before, middle, after = woven = indexes.insert(known, estimate)
    parts = indexes.volume(before, middle, CAPACITY), indexes.volume(middle, after, CAPACITY)
    assert min(parts) >= 0 and sum(parts) == used
    assert guess > used or parts[backwards] == guess
    assert indexes.measured(woven) == known


@pytest.mark.parametrize(("days", "length"), [(250, 0), (251, 3)])
def test_a_cap_needs_more_than_250_days(days, length):
    assert len(annual.cap_period([index(0, 0), index(100, 1), index(days, 2)], 250)) == length


def test_each_part_of_pm_has_its_own_k():
    heating = Matrix("PC", START, {"0": np.full(24, 2.0), "20": np.ones(24)})
    process = Matrix("PP", START, dict.fromkeys(DAY_TYPES, np.ones(24)))
    temperatures = {START - timedelta(days): 0 if days <= 100 else 20 * 10**6 for days in range(1, 366)}
    shape = annual.Shape([0.5, 0.5], [heating, process], temperatures, ())
    assert shape.yearly(2000, START - timedelta(100), START).tolist() == pytest.approx(
        [1000 / 200 * 465, 3650]
    )


def sample(slot):
    if isinstance(slot.field, Coded):
        return slot.field.meanings[-1][0]
    samples = {
        fields.Text: '=Müller; "fils" 1',
        fields.Code: HOUSE,
        fields.Day: date(2021, 2, 28),
        fields.YesNo: True,
        fields.Number: 12_345_678_901 if getattr(slot.field, "places", 0) > 3 else 1_234_567,
    }
    return samples[type(slot.field)]


def test_every_message_survives_writing_and_reading_again(market):
    assert {name: len(each.layout.header) for name, each in kinds.DECLARED.items()} == WIDTHS
    for declaration in kinds.DECLARED.values():
        parties = ("GRD1", "NEW") if declaration.from_grd else ("NEW", "GRD1")
        full = {slot.key: sample(slot) for slot in declaration.slots}
        least = {slot.key: None if slot.may_be_empty else full[slot.key] for slot in declaration.slots}
        for own in (full, least):
            values = own | dict(zip(("sender", "receiver"), parties, strict=True))
            values |= {"number": "7"} if "{number}" in declaration.file_name else {}
            name, data = declaration.write(values, at=datetime(2021, 3, 28, 1, 30, tzinfo=UTC))
            findings = Findings()
            read = declaration.layout.read(data, findings).header.values
            findings.check()
            assert data.decode().split(";")[2:4] == ["20210328", "03:30"]
            assert {key: read[key] for key in own} == {key: values[key] for key in own}
            assert exchange_kinds.identify(Upload.of(name, data)).name == declaration.name


def test_every_message_has_a_button_or_is_sent_by_the_portal():
    actions = [
        *processes.OPENINGS.values(),
        *(a for each in processes.PROCESSES.values() for a in each.replies),
    ]
    assert WIDTHS.keys() - {action.message.name for action in actions if action.message} == {
        "info_ancien_fournisseur"
    }


def test_names(market, send, refused):
    name, text = file(
        "demande_changement_fournisseur",
        "NEW",
        "GRD1",
        "2021-04-12",
        HOUSE,
        f"A1;T-NEW;{CUSTOMER};20210601;A;1;",
    )
    (problem,) = refused(name.replace(HOUSE, "LU0002"), text)
    assert problem.field == "IDPC"
    assert [(each.line, "one line" in each.message) for each in refused(name, text * 2)] == [(2, True)]
    assert send("renamed.csv", text)[0].message.summary == "The request is registered."
    name, text = file("opposition_ancien_fournisseur", "OLD", "GRD1", "2021-05-03", HOUSE, "M1;1;20220101")
    assert not send(name.replace("fournisseur_", "fournisseur__"), text)[0].failed  # as 6.3.5.1 prints it
    # It fits several kinds, and is taken for none of them.
    assert "It could be" in refused("renamed.csv", f"GRD1;OLD;20210503;10:00;{HOUSE};M1;20210601")[0].message
