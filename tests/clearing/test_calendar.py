"""The board, the scheduler and acknowledgements."""

from apps.clearing.rules.stages import Stage
from apps.clearing.services import board, watching
from apps.core.models import OPERATOR, Notice
from apps.core.rules.calendar import parse_month
from apps.core.rules.gasdays import GasMonth
from apps.core.services import agenda
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.runs.models import Run
from tests.support import gas as g
from tests.support.gas import SEPTEMBER, local

STAGE = Stage(GasMonth(parse_month("2020-10")), 1)


def tick(at):
    return list(watching.watch(local(at)))


def states(at, by=OPERATOR):
    return {row.expected.file.split("_2020")[0]: row.state for row in board.Board(STAGE, by, local(at)).rows}


def test_the_board_shows_each_expected_file(gas, send, actor):
    gas.month(month=SEPTEMBER)
    gas.month(g.daily(sent="20201109;07:00"), without=("netload", "nominations_BETA", "releve"))
    name, text = g.netload()
    send(name, text.replace("1000", "1,5", 1), by="GRT")
    assert states("2020-11-10") == {
        "listsuppliers": "received",
        "netloadcurve_GRD1": "refused",
        "hourlyimbalance": "received",
        "dailyimbalance": "late",
        "nominations_ALPHA": "received",
        "nominations_BETA": "late",
        "releve_courbedecharge_PLANT_aaaammjj.csv": "due",
    }
    assert list(states("2020-11-10", actor("GRD1"))) == ["releve_courbedecharge_PLANT_aaaammjj.csv"]
    gas.clear()
    assert states("2020-11-20")["nominations_BETA"] == "substituted"


def test_the_scheduler_reminds_closes_and_prepares_each_once(gas, actor):
    gas.month(without="nominations_BETA")
    assert tick("2020-11-05 05:59") == []
    assert tick("2020-11-05 06:00") == [
        "Reminded GRT of the files for October 2020 that are due on 9 November 2020."
    ]
    assert tick("2020-11-09 06:00") == []
    (todo,) = [each for each in agenda.todos(actor("GRT"), local("2020-11-06")) if "October" in each.title]
    assert (todo.due, todo.detail) == (
        local("2020-11-09 06:00"),
        "Not yet received: nominations_BETA_202010.csv.",
    )
    assert "without files from GRT" in tick("2020-11-09 06:01")[0]
    assert [notice.party_id for notice in Notice.objects.order_by("id")] == ["GRT", "GRT", "Clearing"]
    assert tick("2020-11-17 05:59") == []
    assert tick("2020-11-17 06:00") == [f"Started {Run.objects.get()}."]
    assert tick("2020-11-18") == []
    assert tick("2020-11-23 06:00") == ["The results of October 2020 at M+1 are not published."]


def test_a_scheduler_that_was_stopped_across_deadlines_catches_up_without_stale_reminders(gas):
    gas.month(without="nominations_BETA")
    done = tick("2020-11-19")
    assert [line.split()[0] for line in done] == ["The", "Started"]


def test_history_and_unopened_months_make_no_work(gas):
    gas.month(without="netload")
    assert tick("2024-05-15") == tick("2020-12-21") == []
    board.open_month(parse_month("2020-11"), by=OPERATOR, at=local("2020-12-21"))
    assert any("November 2020" in line for line in tick("2020-12-21"))


def test_sellers_of_modulation_get_their_buyers_firm_totals(gas):
    forms = [g.form("sold", "ALPHA", "GAMMA", 48), g.form("bought", "GAMMA", "ALPHA", 50)]
    gas.load(
        g.supplier_list(),
        *forms,
        g.form("sold", "BETA", "GAMMA", 0, 100),
        g.form("bought", "GAMMA", "BETA", 0, 100),
    )
    assert tick("2020-09-10 05:59") == []
    assert tick("2020-09-10 06:00") == ["Sent the firm profiles of October 2020 to BETA."]
    text = archive.read(Message.objects.get(kind="firmprofiles").blob).decode()
    assert text.splitlines()[1] == "GAMMA,100,2020-10-01,48.000,0.000"
    assert tick("2020-10-01 07:00") == []  # nothing has changed since


def test_every_message_is_acknowledged_to_its_sender_once(gas, send):
    name, text = g.netload()
    send(name, text.replace("1000", "1,5", 1))
    send(name, text, by="GRT")
    send(name, text, by="GRT")
    taken, refused = (
        archive.read(m.blob).decode() for m in Message.objects.filter(kind="acknowledgement", receiver="GRT")
    )
    assert taken.endswith(f";{name};taken\n")
    assert f";{name};refused\n2;Energie [kWh];" in refused


def test_the_board_sorts_and_pages(gas, client_for, monkeypatch):
    monkeypatch.setattr("apps.clearing.views.months.PER_PAGE", 5)
    gas.month()
    page = client_for("Clearing").get("/gas/months/2020-10/1/?sort=-file&page=2")
    files = [row.expected.file for row, _ in page.context["rows"]]
    assert files == ["hourlyimbalance_202010.csv", "dailyimbalance_202010.csv"]
    assert 'href="?sort=-file&amp;page=1"' in page.text
