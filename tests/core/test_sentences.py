import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.rules import sentences
from apps.core.rules.sentences import Catalogue

FRENCH = Catalogue(
    {
        "October": "octobre",
        "The statement of {0} is out.": "Le décompte de {0} est paru.",
        "and": "et",
        "or": "ou",
        "queued": "en attente",
        "a date": "une date",
        "gas supplier": "fournisseur de gaz",
        "Gas Code {0}": "Code de Distribution {0}",
        "{0} to {1}": "{0} au {1}",
        "{0} more": "{0} autres",
        "{0} date": "{0} date",
        "{0} hours": "{0} heures",
        "{0} is missing.": "Il manque {0}.",
        "{0} is missing for {1}.": "Pour {1}, il manque {0}.",
        "{0} is not {1}.": "{0} n’est pas {1}.",
        "It is {0}.": "Il est {0!t}.",
        "The file is empty.": "Le fichier est vide.",
        "It is late. Send it by {0}.": "Il est en retard. Envoyez-le pour le {0}.",
        "{0} Nothing is retained.": "{0} Rien n’est retenu.",
        "The Clearing decided: {0}": "Le Clearing a décidé : {0!v}",
        "has decimals": "a des décimales",
        "a {0} b {1} c {2} d {3} e {4} end.": "{0}{1}{2}{3}{4}",
    }
)


@pytest.mark.parametrize(
    ("english", "french"),
    [
        ("The file is empty.", "Le fichier est vide."),
        ("Queued", "En attente"),
        ("The statement of October 2020 is out.", "Le décompte d’octobre 2020 est paru."),
        ("a.csv is missing for 1 October 2020.", "Pour 1er octobre 2020, il manque a.csv."),
        ("a.csv is missing for 2020-10-01 to 2020-10-03.", "Pour 2020-10-01 au 2020-10-03, il manque a.csv."),
        ("F1, F2 and 3 more is missing.", "Il manque F1, F2 et 3 autres."),
        ("'x' is not a date.", "'x' n’est pas une date."),
        ("'x' has decimals.", "'x' a des décimales."),
        ("It is queued.", "Il est en attente."),
        ("The file is empty. b.csv is missing.", "Le fichier est vide. Il manque b.csv."),
        ("b.csv is missing.\n\nThe file is empty.\n", "Il manque b.csv.\n\nLe fichier est vide.\n"),
        (
            "Unknown. It is late. Send it by 9 October 2020.",
            "Unknown. Il est en retard. Envoyez-le pour le 9 octobre 2020.",
        ),
        ("The file is empty. Nothing is retained.", "Le fichier est vide. Rien n’est retenu."),
        ("a.csv: 745 hours (Gas Code 6.2.1)", "a.csv\xa0: 745 heures (Code de Distribution 6.2.1)"),
        ("-12.50 EUR is missing for 0.5.", "Pour 0,5, il manque -12,50 EUR."),
        ("1,234,567.5 kWh is not 2.5%.", "1\u202f234\u202f567,5 kWh n’est pas 2,5%."),
        ("1.5 MW × 0.25 h × 40.00 EUR/MWh = 15.00 EUR", "1,5 MW × 0,25 h × 40,00 EUR/MWh = 15,00 EUR"),
        ("a.csv: 7.5 hours (Gas Code 6.2)", "a.csv\xa0: 7,5 heures (Code de Distribution 6.2)"),
        # What only looks like a figure keeps its point.
        ("Gas Code 3.4, 3.5", "Code de Distribution 3.4, 3.5"),
        ("Version 2.3 is missing.", "Il manque Version 2.3."),
        ("'1.5' is not 3.2.7.", "'1.5' n’est pas 3.2.7."),
        ("v1.5.csv is missing for 01.10.2020.", "Pour 01.10.2020, il manque v1.5.csv."),
        ("The Clearing decided: 1.5 kWh", "Le Clearing a décidé : 1.5 kWh"),
        ("4.2", "4.2"),
        # Codes, names and what users typed stay as they are.
        ("'x' is not queued or taken.", "'x' n’est pas queued ou taken."),
        ("'a date' is not a date.", "'a date' n’est pas une date."),
        ("'1 is not 2. Or 3' is not a date.", "'1 is not 2. Or 3' n’est pas une date."),
        ("a_202010.csv and b_202010.csv", "a_202010.csv et b_202010.csv"),
        ("buy or sell", "buy ou sell"),
        ("7 hours: a date", "7 heures\xa0: une date"),
        ("COAST EAST and COAST WEST is missing.", "Il manque COAST EAST et COAST WEST."),
        ("Smith and Sons", "Smith and Sons"),
        ("wear and tear", "wear and tear"),
        ("Smith and Sons is missing.", "Il manque Smith and Sons."),
        ("Alpha S.A. is missing.", "Il manque Alpha S.A.."),
        ("The Clearing decided: a date", "Le Clearing a décidé : a date"),
        ("F1 takes what is left and is not covered.", "F1 takes what is left and is not covered."),
        ("What was said by him, red and blue, a date.", "What was said by him, red and blue, a date."),
        ("Sent to the wrong address", "Sent to the wrong address"),
        ("'{1}' is missing for {0}.", "Pour {0}, il manque '{1}'."),
    ],
)
def test_a_stored_sentence_is_put_into_french(english, french):
    assert FRENCH.translate(english) == french


@pytest.mark.parametrize(
    "text", ["a " + "x b y c z d " * 1500 + "end.", "It is. " * 2500, "1 to " * 3500 + "x"]
)
def test_the_work_on_a_long_text_is_bounded(text, monkeypatch):
    calls, splits = [], sentences._Attempt.splits
    monkeypatch.setattr(sentences._Attempt, "splits", lambda *args: calls.append(1) or splits(*args))
    assert FRENCH.translate(text)
    assert len(calls) < 5 * sentences.MOST_STEPS


@given(st.text(st.characters(exclude_characters="'"), max_size=40))
def test_a_quoted_value_comes_through_unchanged(value):
    assert FRENCH.translate(f"'{value}' is not a date.") == f"'{value}' n’est pas une date."


def test_a_list_of_many_faults_is_translated_to_its_end(monkeypatch):
    monkeypatch.setattr(sentences, "MOST_STEPS", 50)
    assert FRENCH.translate("A is missing for B.\n" * 30) == "Pour B, il manque A.\n" * 30
