"""Text in a code page is read right, or refused with its line, its value and the fix."""
# ruff: noqa: RUF001, SIM905

import pytest

from apps.exchange.rules import codepages, fields, limits, markup, tables
from apps.exchange.rules.messages import Item, Layout
from apps.exchange.rules.problems import Findings, Refused
from apps.exchange.rules.tables import Column

WESTERN = "Société Générale;Müller & Söhne;Lëtzebuerg;Conceição;João Gonçalves;Hélène à Liège;Straße".split(
    ";"
)
POLISH = "Wałęsa Łódź Dąbrowski Wiśniewska Gdańsk Żukowski Michał".split()
CZECH = "Dvořák Černý Němec Kučera Jiří Růžička Šťastný".split()
RUSSIAN = "Газовая компания северного района;Иванов Сергей Петрович;улица Победы дом пятый".split(";")
RUSSIAN += "Общество электрических сетей;Кузнецова Наталья Александровна".split(";")
GREEK = "Δημόσια επιχείρηση αερίου;Παπαδόπουλος Γεώργιος;οδός Αγίου Νικολάου στην Αθήνα".split(";")
GREEK += "Ανώνυμη εταιρεία ενέργειας και δικτύων;Κωνσταντίνα Οικονόμου".split(";")
CHINESE = (
    "北京市天然气有限公司 上海电力能源发展集团 中国南方电网公司 王小明 李文华 广州市人民路十五号".split()
)
CHINESE += "国家能源投资管理中心 天津新区工业用户服务部 山东省平原市第一发电厂".split()
JAPANESE = "東京ガス株式会社 大阪エネルギーサービス 山田太郎 さくら電力の代表者 北海道ソーラー発電所".split()
JAPANESE += "みなとみらい地域冷暖房 日本橋パイプライン ひかり商事".split()
KOREAN = "한국가스공사 서울특별시 도시가스 주식회사 김민수 이지은 부산광역시 에너지 관리공단".split()
KOREAN += "대한민국 전력거래소 인천국제공항 지역난방 사업본부 고객지원센터".split()


def table(names):
    return "".join(f"{name}\r\n" for name in ["name", *names])


def read(data):
    findings = Findings()
    rows = tables.read(data, [Column("name", fields.Text())], findings).rows
    findings.check()
    return list(rows["name"]), " ".join(findings.notes)


@pytest.mark.parametrize("page", codepages.WESTERN)
@pytest.mark.parametrize(
    "names", [WESTERN, ["Société"], ["Müller"], ["François"]], ids=lambda names: names[-1]
)
def test_the_languages_of_luxembourg(names, page):
    assert read(table(names).encode(page))[0] == names


@pytest.mark.parametrize(
    "name",
    "Søren Ørsted;Muñoz;Niccolò;d’Arc;d´Arc;N° 5;12 Nm³/h;5 k€;Cœur;Škoda;SOCIéTé;Çelik;Åsa;« Été »".split(
        ";"
    ),
)
def test_one_word_is_enough_in_windows_1252(name):
    assert read(table([name]).encode("cp1252"))[0] == [name]


@pytest.mark.parametrize(
    ("names", "page"),
    [
        (["Cœur de bœuf", "5 €"], "iso8859_15"),
        (POLISH, "cp1250"),
        (POLISH, "iso8859_2"),
        ([*CZECH, "Müller"], "cp1250"),
        ("Yılmaz Erdoğan Şahin Çağlar Işık".split(), "cp1254"),
        (RUSSIAN, "cp1251"),
        (RUSSIAN, "koi8_r"),
        (RUSSIAN, "cp866"),
        (GREEK, "cp1253"),
        (CHINESE, "gbk"),
        (JAPANESE, "cp932"),
        (KOREAN, "cp949"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_enough_text_settles_another_code_page(names, page):
    found, notes = read(table(names).encode(page))
    assert found == names
    assert f"was read as {codepages.NAMES[page]}." in notes


@pytest.mark.parametrize(
    ("name", "page"),
    [
        *((name, "cp1250") for name in ("Wałęsa", "Dvořák", "Kučera", "Petrović", "Győr", "Bălan", "Gdańsk")),
        ("Yılmaz", "cp1254"),
        ("Иванов", "cp1251"),
        ("Αθήνα", "cp1253"),
        ("王小明", "gbk"),
        ("代表ソフト", "cp932"),
        ("김민수", "cp949"),
        ("สมชาย", "cp874"),
    ],
)
def test_too_little_text_is_refused_with_the_fix(name, page):
    with pytest.raises(Refused) as refusal:
        read(table(["Smith", f"{name} Ltd"]).encode(page))
    (problem,) = refusal.value.problems
    assert (problem.line, problem.field) == (3, "name")
    assert "Save it as UTF-8" in problem.message
    assert name in problem.message or page not in codepages.NAMES


def test_a_typing_error_among_french_names_changes_nothing():
    names = [*WESTERN, "Andrèe"]
    assert read(table(names).encode("cp1252"))[0] == names


def test_a_foreign_name_far_down_a_german_file_is_seen():
    names = [f"Müller {number}" for number in range(3 * codepages.SAMPLES_PER_BYTE)]
    with pytest.raises(Refused, match="Wałęsa") as refusal:
        read(table([*names, "Wałęsa"]).encode("cp1250"))
    assert [each.line for each in refusal.value.problems] == [len(names) + 2]


def test_utf_8_with_one_windows_letter_keeps_its_other_alphabets():
    data = table(["Wałęsa Иванов Zoë"]).encode().replace("ë".encode(), b"\xeb")
    assert read(data)[0] == ["Wałęsa Иванов Zoë"]


def test_a_letter_across_two_pieces_of_a_large_file_is_still_utf_8(monkeypatch):
    monkeypatch.setattr(limits, "MB", 5)
    assert read(table(RUSSIAN).encode()) == (RUSSIAN, "")


def test_text_that_is_not_used_refuses_nothing():
    assert read("Отчёт\nname;remark\nSmith;Иванов".encode("cp1251"))[0] == ["Smith"]


def test_a_message_is_refused_for_a_value_and_not_for_a_comment():
    layout, findings = Layout("a.csv", (Item("name", "Nom", fields.Text()),)), Findings()
    assert layout.read("# Иванов\nSmith".encode("cp1251"), findings)["name"] == "Smith"
    layout.read("# Smith\nИванов".encode("cp1251"), findings)
    with pytest.raises(Refused, match="Иванов") as refusal:
        findings.check()
    assert [(each.line, each.field) for each in refusal.value.problems] == [(2, "Nom")]


@pytest.mark.parametrize(
    ("declared", "name"), [("windows-1251", "Иванов"), ("ISO-8859-2", "Łódź"), ("Shift_JIS", "代表")]
)
def test_xml_is_read_in_the_code_page_that_it_declares(declared, name):
    body = f'\n<a><b v="{name}"/></a>'.encode(declared)
    declaration = f'<?xml version="1.0" encoding="{declared}"?>'.encode()
    assert markup.value(markup.parse(declaration + body), "b") == name
    with pytest.raises(Refused, match="Save it as UTF-8") as refusal:
        markup.parse(body)
    assert [(each.line, each.field) for each in refusal.value.problems] == [(2, "b")]
