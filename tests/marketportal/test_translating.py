import polib
import pytest
from django.core.management import call_command

from apps.core.rules.errors import PortalError
from apps.core.services.language import CATALOGUE
from marketportal.management.commands import translations
from marketportal.translating import catalogues, python, templates


@pytest.mark.parametrize(
    ("source", "texts"),
    [
        ('raise E(f"{a!r} has {n:,} hours, " "not more.")', ["{0} has {1} hours, not more."]),
        ("x = f\"It {'is' if a else 'was'} {b}.\"", ["It is {0}.", "It was {0}."]),
        ("x = f\"Sent {count(n, 'file')}.\"", ["Sent {0}.", "{0} file", "{0} files"]),
        ('x = _("Day"), term("open"), f(title="Runs"), "open"', ["Day", "open", "Runs"]),
        ('class S(TextChoices):\n    A = "a", "late"', ["late"]),
        ('s.flag(x, "form_missing", y)', ["Form missing"]),
        ('"""A docstring here."""\nlogger.info("It went well.")\nx = "SELECT a FROM b"', []),
        ('x = "Some words here."  # not translated\ny = "Gas Code 3.5.2"', []),
    ],
)
def test_what_is_taken_from_python(source, texts):
    assert [each.text for each in python.texts(source)] == texts


def test_what_is_taken_from_a_template():
    source = """<h1 title="Forgotten tip">{% translate "It's due" %}</h1> <code>some code</code> kWh
        {% blocktranslate count n=3 trimmed %} One row {% plural %} {{ n }} rows {% endblocktranslate %}
        <p>Forgotten {{ x|default:_("None") }} text</p>"""
    assert [(each.text, each.plural) for each in templates.texts(source)] == [
        ("It's due", ""),
        ("One row", "%(n)s rows"),
        ("None", ""),
    ]
    assert list(templates.unmarked(source)) == ["Forgotten text", "Forgotten tip"]


def test_a_catalogue_follows_its_source_and_the_check_says_what_it_lacks(tmp_path, monkeypatch, capsys):
    for module in (catalogues, translations):
        monkeypatch.setattr(module, "app_folders", lambda: {"sample": tmp_path})

    def translate(french):
        catalogue = polib.pofile(tmp_path / CATALOGUE)
        catalogue[0].msgstr = french
        catalogue.save()

    (tmp_path / "rules.py").write_text('x = f"{a} is late."\ny = "It will go."')
    call_command("translations")
    translate("Il est en retard.")
    with pytest.raises(PortalError, match="2 faults"):
        call_command("translations", "--check")
    said = capsys.readouterr().out
    assert "other placeholders than the English: {0} is late." in said
    assert "untranslated: It will go." in said

    translate("{0!v} est en retard.")
    (tmp_path / "rules.py").write_text('x = f"{b} is late."')
    call_command("translations", "sample")
    assert [each.msgstr for each in polib.pofile(tmp_path / CATALOGUE)] == ["{0!v} est en retard."]
    call_command("translations", "--check")
