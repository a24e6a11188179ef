from datetime import UTC, datetime

from lxml import etree

from apps.eic.models import Code
from apps.eic.rules import codes, document
from apps.eic.services import directory

AT = datetime(2026, 3, 2, tzinfo=UTC)
OURS, OLD, THEIRS = (
    next(codes.proposals(*each)) for each in [("20", "X", "Ours"), ("20", "X", "Old"), ("11", "X", "Far")]
)
PUBLISHED = (
    "\ufeffEicCode;EicDisplayName;EicLongName;EicParent;EicResponsibleParty;EicStatus;MarketParticipantPostalCode;"
    "MarketParticipantIsoCountryCode;MarketParticipantVatCode;EicTypeFunctionList;type\n"
    f"{OURS};OURS;Société Électrique & <Fils>;{THEIRS};;Active;;;LU123;Balance Responsible Party,Producer;X\n"
    f"{OLD};old name;{'Long' * 30};;;Inactive;;;LU 1;;X\n"
    f'{THEIRS};FAR;"""SOKOŁÓW"" S.A.";;;Active;;;;Consumer;X\n'
    "10YLU-CEGEDEL-NA;WRONG;A wrong one;;;Active;;;;Control Area;Y\n"
)


def test_a_list_loads_as_published_and_exports_in_a_layout_that_loads(load, exported):
    taken = load("X_eicCodes.csv", PUBLISHED)
    assert (taken.kind, taken.summary) == ("eic_codes", "rows: 4 added")
    assert "10YLU-CEGEDEL-NA" in taken.notes[0]
    lines = exported("eic_codes").splitlines()
    assert [line.split(",")[:2] for line in lines[:3]] == [
        ["code", "valid"],
        ["10YLU-CEGEDEL-NA", "0"],
        [THEIRS, "1"],
    ]
    assert load("eic_codes.csv", "\n".join(lines).replace("-NA,0", "-NA,1")).summary == "rows: 4 unchanged"


def test_a_row_that_holds_no_code_is_refused(refused):
    (problem,) = refused("X_eicCodes.csv", PUBLISHED + "see the notes!;;;;;Active;;;;;X\n")
    assert (problem.line, problem.field) == (6, "EicCode")


def test_a_search_ignores_case_and_accents(load, client):
    load("X_eicCodes.csv", PUBLISHED)
    for words, code in [
        ("ELECTRIQUE societe", OURS),
        ("sokolow", THEIRS),
        ("Élec", OURS),
        (OLD[:7].lower(), OLD),
    ]:
        assert [
            each["code"] for each in client.get("/api/v1/eic/codes/", {"q": words}).json()["results"]
        ] == [code]
    assert not Code.objects.search("%").exists()


def test_the_checker_tells_a_stranger_what_is_wrong(load, client):
    load("X_eicCodes.csv", PUBLISHED)
    assert "give Q, not A" in client.get("/eic/check/", {"q": "10ylu-cegedel-na"}).text
    assert "Électrique &amp; &lt;Fils&gt;" in client.get("/eic/check/", {"q": "fils"}).text
    verdict = client.get("/api/v1/eic/check/", {"code": OURS}).json()
    assert (verdict["valid"], verdict["fault"], verdict["entry"]["display_name"]) == (True, None, "OURS")


def test_the_document_has_this_offices_codes(load):
    load("X_eicCodes.csv", PUBLISHED)
    entries = etree.fromstring(directory.issued_here(AT)).iter(
        f"{{{document.NAMESPACE}}}EICCode_MarketDocument"
    )
    found = [(each.findtext("{*}mRID"), each.findtext("{*}docStatus/{*}value")) for each in entries]
    assert found == [(OLD, "A03"), (OURS, "A05")]


def test_entsoes_lists_load_and_the_document_validates(load, shared):
    load(shared / "data/eic")
    assert (Code.objects.count(), Code.objects.filter(valid=False).count()) == (16_251, 6)
    load("X_eicCodes.csv", PUBLISHED)
    load("parameters.csv", f"name,valid_from,value\npower.coordinator_eic,2020-01-01,{OURS}")
    schema = etree.XMLSchema(file=str(shared / "data/schemas/iec62325-451-n-eiccode_v1_2.xsd"))
    root = etree.fromstring(directory.issued_here(AT))
    schema.assertValid(root)
    assert len(root.findall("{*}EICCode_MarketDocument")) > 2


def test_a_code_with_a_stray_character_is_kept_and_marked(load, client_for):
    cyrillic, dotted = "32\u0425001100100373M", "23X--130302DLG.W"
    load("X_eicCodes.csv", f"{PUBLISHED}{cyrillic};A;A;;;Active;;;;;X\n{dotted};B;B;;;Active;;;;;X\n")
    for code in (cyrillic, dotted):
        assert not directory.find(code).valid
        assert client_for(None).get(directory.find(code).get_absolute_url()).status_code == 200


def test_a_correction_leaves_the_columns_that_it_lacks(load):
    load("X_eicCodes.csv", PUBLISHED)
    fresh = next(codes.proposals("11", "X", "Fresh"))
    load("eic_codes.csv", f"code,long_name,vat\n{fresh},Fresh,\n{OURS},Renamed,\n{OLD},Older,LU2")
    ours = directory.find(OURS)
    assert (ours.long_name, ours.vat, ours.display_name, ours.parent) == ("Renamed", "", "OURS", THEIRS)
    assert [directory.find(code).active for code in (fresh, OURS, OLD)] == [True, True, False]
