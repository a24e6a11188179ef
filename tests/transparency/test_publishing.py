import json
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from django.core.management import call_command

from apps.core.models import ParameterValue
from apps.core.services import background
from apps.transparency import declare
from apps.transparency.declare import Aggregate, Edition, News
from apps.transparency.models import FeedItem, Version, Watch
from apps.transparency.services.publishing import publish_due
from tests.transparency.conftest import utc

MAY, JUNE = date(2025, 5, 1), date(2025, 6, 1)
NOW = utc(2025, 7, 1)


def stored():
    return [(v.period, v.number, json.loads(v.content.rows)) for v in Version.objects.order_by("id")]


def test_a_change_is_a_new_version_and_the_old_one_stays(declared):
    editions = [Edition(MAY, [(MAY, 1050)])]
    declared(editions)
    assert publish_due(NOW) == ["Published prices: 1 version."]
    assert publish_due(NOW) == []
    editions[0] = Edition(MAY, [(MAY, -5)])
    publish_due(NOW)
    assert stored() == [(MAY, 1, [["2025-05-01", "10.50"]]), (MAY, 2, [["2025-05-01", "-0.05"]])]
    assert FeedItem.objects.first().text == "Final figures for May 2025 are published as version 2."


def test_becoming_final_is_a_new_version(declared):
    editions = [Edition(MAY, [(MAY, 1)], stamp=1, final=False)]
    declared(editions)
    publish_due(NOW)
    editions[0] = Edition(MAY, [(MAY, 1)], stamp=1)
    publish_due(NOW)
    assert [each.status for each in Version.objects.order_by("id")] == ["provisional", "final"]


def test_rows_are_read_only_when_the_stamp_is_new(declared):
    reads = []
    editions = [Edition(MAY, lambda: reads.append(1) or [(MAY, 1)], stamp="a")]
    declared(editions)
    publish_due(NOW)
    publish_due(NOW)
    assert len(reads) == 1
    editions[0] = Edition(MAY, editions[0].rows, stamp="b")
    publish_due(NOW)
    assert (len(reads), Version.objects.count()) == (2, 1)


def test_nothing_comes_out_before_its_time(declared):
    news = [News("a", "A test", "It starts.", NOW)]
    declared([Edition(MAY, [(MAY, 1)], stamp=1, at=NOW)], news=lambda at: news)
    background.tick(utc(2025, 6, 30, 23, 59))
    assert (Version.objects.count(), FeedItem.objects.count()) == (0, 0)
    background.tick(NOW)
    background.tick(NOW)
    assert (Version.objects.count(), FeedItem.objects.count()) == (1, 2)


def test_a_tick_for_the_past_does_not_bring_back_an_old_list(db, declared):
    publication = declared([], span=None, columns=(declare.number("year", "Year"),))
    object.__setattr__(publication, "editions", lambda at: [Edition(None, [(at.year,)])])
    publish_due(NOW)
    publish_due(utc(2020, 1, 1))
    assert stored() == [(None, 1, [["2025"]])]


def test_history_shares_one_feed_item_and_a_restricted_publication_has_none(declared):
    editions = [Edition(MAY, [(MAY, 1)]), Edition(JUNE, [(JUNE, 2)])]
    declared(editions)
    declared(editions, slug="secret", audience=("gas_supplier",))
    publish_due(NOW)
    assert list(FeedItem.objects.values_list("publication", "text")) == [
        ("prices", "Figures for 2 periods are published, from May 2025 to June 2025.")
    ]


def test_an_aggregate_of_two_parties_is_never_stored(declared):
    declared([Edition(MAY, [(MAY, Aggregate(777, 2)), (MAY, Aggregate(888, 3))])])
    publish_due(NOW)
    assert stored()[0][2] == [["2025-05-01", None], ["2025-05-01", "8.88"]]
    assert Version.objects.get().withheld == 1


@pytest.mark.parametrize(
    ("revisions", "shown"),
    [
        # A fourth party's part would be the difference. So would one party's correction.
        ([{"A": 1, "B": 2, "C": 3}, {"A": 1, "B": 2, "C": 3, "D": 4}], ["0.06", None]),
        (
            [{"A": 1, "B": 2, "C": 3}, {"A": 1, "B": 2, "C": 9}, {"A": 1, "B": 2, "C": 3}],
            ["0.06", None, "0.06"],
        ),
        # The third is safe beside the second, but not beside the first.
        (
            [{"A": 1, "B": 2, "C": 3}, {"A": 2, "B": 3, "C": 4}, {"A": 1, "B": 2, "C": 5}],
            ["0.06", "0.09", None],
        ),
        ([{"A": 1, "B": 2}, {"A": 1, "B": 2, "C": 3}], [None, "0.06"]),
    ],
)
def test_no_two_versions_of_a_sum_differ_by_fewer_than_three_parties(declared, revisions, shown):
    editions = []
    declared(editions)
    for parts in revisions:
        editions[:] = [Edition(MAY, [(MAY, Aggregate(sum(parts.values()), parts))])]
        publish_due(NOW)
    assert [rows[0][1] for *_, rows in stored()] == shown


def test_a_sum_whose_parts_are_unknown_is_not_revised(declared):
    editions = []
    declared(editions)
    for total, parties in ((600, 3), (600, 3), (1000, 4)):
        editions[:] = [Edition(MAY, [(MAY, Aggregate(total, parties))])]
        publish_due(NOW)
    assert [rows[0][1] for *_, rows in stored()] == ["6.00", None]


def test_a_failing_publication_is_whole_or_absent_and_holds_up_no_other(declared):
    declared([Edition(MAY, [(MAY, 1)]), Edition(JUNE, [(JUNE, 1)], party="F1")], slug="broken")
    declared([Edition(MAY, [(MAY, 1)])])
    assert publish_due(NOW)[0] == "broken could not be published. The log has the cause."
    assert Version.objects.get().publication == "prices"
    assert Watch.objects.get(has_failed=True).publication == "broken"


def test_load_publishes_without_a_worker_and_a_check_does_not(declared, tmp_path):
    declared([Edition(MAY, [(MAY, 1)])])
    (tmp_path / "parties.csv").write_text("id,name,roles\nF1,One,gas_supplier\n")
    call_command("load", str(tmp_path), "--check")
    assert not Version.objects.exists()
    call_command("load", str(tmp_path))
    assert (Version.objects.count(), FeedItem.objects.count()) == (1, 1)


def test_a_worker_publishes_after_an_upload(declared, make_party, api_for, work):
    declared([Edition(MAY, [(MAY, 1)])])
    api_for(make_party("CL", "gas_clearing")).send("parties.csv", "id,name,roles\nF1,One,gas_supplier\n")
    work()
    assert Version.objects.count() == 1


def test_stamps_move_with_their_own_period(load):
    def stamps():
        return declare.stamps(ParameterValue.objects.all(), "valid_from", declare.Span.MONTH)

    header = "name,valid_from,value,withdrawn\n"
    load("parameters.csv", f"{header}gas.penalty_p1,2025-05-09,1,0\ngas.penalty_p1,2025-06-09,1,0")
    before = stamps()
    load("parameters.csv", f"{header}gas.penalty_p1,2025-06-09,1,1")
    assert [stamps()[month] == before[month] for month in (MAY, JUNE)] == [True, False]


@pytest.mark.parametrize(
    ("column", "value", "cell"),
    [
        (declare.number("n", "", places=2), 2.675, "2.68"),
        (declare.number("n", "", places=2), np.float64(-0.001), "0.00"),
        (declare.number("n", "", places=1), Decimal("-0.25"), "-0.3"),
        (declare.number("n", ""), 1e-7, "0.0000001"),
        (declare.number("n", ""), float("nan"), None),
        (declare.scaled("n", "", "kWh", 3), np.int64(-1500), "-1.500"),
        (declare.instant("t", ""), utc(2025, 10, 26, 0), "2025-10-26T02:00:00+02:00"),
        (declare.instant("t", ""), utc(2025, 10, 26, 1), "2025-10-26T02:00:00+01:00"),
    ],
)
def test_each_value_has_one_spelling(column, value, cell):
    assert column.write(value) == cell


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"slug": "feed"}, "slug is taken"),
        ({"columns": (declare.instant("start", "Start"),)}, "needs its end"),
        ({"chart": declare.Chart("date")}, "columns of numbers"),
        ({"span": None, "deadline": lambda day: NOW}, "needs a span"),
    ],
)
def test_a_wrong_declaration_fails_at_start(declared, options, fault):
    with pytest.raises(ValueError, match=fault):
        declared([], **options)
