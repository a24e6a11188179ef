"""Every table and `;` message gets a verdict, and never the portal's own failure.

Random bytes would stop at the header. So a file is one of the market's own, or is made from its declaration
with values that its fields accept, and then has a few faults put in.
"""

import csv
import io
import random
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from django.db import transaction

from apps.core.models import OPERATOR, Actor, Level, Party
from apps.exchange.models import Message
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import archive, intake, kinds
from apps.exchange.services.messages import MessageKind
from apps.exchange.services.tables import TableKind

KINDS = [kind for kind in kinds.everything() if isinstance(kind, TableKind | MessageKind)]
FILES_PER_KIND = 3
ODD = [
    *(
        "",
        " ",
        "0",
        "1",
        "-1",
        "2",
        "24",
        "25",
        "100",
        "0.0001",
        "-0",
        "1e400",
        "1e-400",
        "nan",
        "inf",
        "1,5",
    ),
    *(
        "32768",
        "2147483648",
        "9223372036854775808",
        "9" * 5000,
        "²",
        "١٢",
        "50%",
        "=1+1",
        "'",
        '"',
        "\\",
        "\\N",
    ),
    *("0001-01-01", "1900-01-01", "1970-01-01", "2000-01-01", "2099-12-31", "2100-01-01", "2262-04-12"),
    *(
        "9999-12-31",
        "2021-02-29",
        "00010101",
        "20000101",
        "20991231",
        "99991231",
        "000101",
        "999912",
        "209912",
    ),
    *("2025-10-26T02:00+02:00", "2025-10-26T02:00", "2025-03-30T02:30", "9999-12-31T23:45-23:59"),
    *("0001-01-01T00:00+14:00", "2099-12-31T23:00+01:00", "2020102425", "2020103199", "23:59", "24:00"),
    *("a\nb", "a\tb", "{0}%s", "../x", "<b>", "é" * 200, "x" * 40, "ß" * 40, "\u202e", "\U0001f525", "\x7f"),
]
NOISE = [
    b"\0",
    b"\xff",
    b"\xed\xa0\x80",
    b'"',
    b"\r",
    b"\n",
    b";",
    b",",
    b"\xef\xbb\xbf",
    b"PK\x03\x04",
    b"#",
]


def separator(kind):
    return ";" if isinstance(kind, MessageKind) else ","


@pytest.fixture(scope="module")
def samples(market):
    """Of each kind, the rows of the market's smallest files."""
    found = {}
    for kind in KINDS:
        own = Message.objects.filter(kind=kind.name, name__endswith=".csv").exclude(status="refused")
        texts = [archive.read(each.blob).decode() for each in own.order_by("blob__size", "id")[:2]]
        found[kind.name] = [list(csv.reader(io.StringIO(text), delimiter=separator(kind))) for text in texts]
    return found


@pytest.fixture(scope="module")
def words(samples):
    ours = {cell for files in samples.values() for rows in files for row in rows[:3] for cell in row}
    return sorted(ours.union(ODD, Party.objects.values_list("id", flat=True)))


def acceptable(item, words, strict):
    """The words that this column reads, with its own limits and choices."""
    field, read = item.field, {}
    own = [*getattr(field, "options", ()), *(str(getattr(field, end, "")) for end in ("low", "high"))]
    for word in filter(None, dict.fromkeys([*own, *words])):
        with suppress(ValueError):
            read[word] = field.parse(word, Style(strict=strict))
    known = item.refers.find(list(read.values())) if item.refers else None
    found = [word for word, value in read.items() if known is None or value in known] or [""]
    return found + [word for word in own if word in read] * (len(found) // 8) + [""] * item.may_be_empty


class Files:
    def __init__(self, kind, samples, words):
        self.kind, self.samples, self.chance = kind, samples, random.Random(kind.name)
        self.is_message = isinstance(kind, MessageKind)
        parts = (kind.layout.header, kind.layout.rows) if self.is_message else ((), kind.columns)
        self.header, self.row = (
            [acceptable(item, words, self.is_message) for item in part] for part in parts
        )

    def declared(self):
        pick = self.chance.choice
        first = [*map(pick, self.header)] if self.is_message else [each.name for each in self.kind.columns]
        return [first, *([*map(pick, self.row)] for _ in range(pick([0, 1, 1, 2, 5])))]

    def spoil(self, rows):
        chance, at = self.chance, self.chance.randrange(len(rows))
        at = chance.choice([at, len(rows) - 1, 0 if self.is_message else at])
        column, way = chance.randrange(len(rows[at]) or 1), chance.random()
        fitting = self.header if self.is_message and self.header and at == 0 else self.row
        if way < 0.4 and column < len(fitting):
            rows[at][column : column + 1] = [chance.choice(fitting[column])]
        elif way < 0.7:
            rows[at][column : column + 1] = chance.choices(ODD, k=chance.choice([0, 1, 1, 1, 2]))
        elif way < 0.8:
            rows.insert(at, list(rows[at]))
        elif way < 0.9:
            del rows[at + 1 :]
        elif len(rows) > 1:
            del rows[at]

    def __next__(self):
        chance, text = self.chance, io.StringIO()
        is_ours = self.samples and chance.random() < 0.6
        rows = [list(row) for row in chance.choice(self.samples)[:800]] if is_ours else self.declared()
        for _ in range(chance.choice([1, 1, 2] if is_ours else [0, 0, 0, 1])):
            self.spoil(rows)
        csv.writer(text, delimiter=separator(self.kind)).writerows(rows)
        data = text.getvalue().encode()
        if chance.random() < 0.12:
            cut = chance.randrange(len(data))
            data = data[:cut] + chance.choice(NOISE) + data[cut:] * chance.randrange(2)
        return data


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_a_verdict_always(db, kind, samples, words, effort):
    files, now = Files(kind, samples[kind.name], words), datetime.now(UTC)
    parties = Party.objects.filter(roles__overlap=list(kind.senders)).order_by("id")
    senders = [OPERATOR] * (2 * len(parties) + 1) + [Actor(each, level=Level.APPROVER) for each in parties]
    for _ in range(FILES_PER_KIND * effort):
        data, by = next(files), files.chance.choice(senders)
        with transaction.atomic():
            upload = Upload.of("sent.csv", data)
            (verdict,) = intake.receive([upload], by=by, at=now, kind=kind, as_history=True)
            transaction.set_rollback(True)
        assert intake.OUR_FAULT not in " ".join(verdict.message.errors), data[:1000]
        assert bool(verdict.message.errors) == verdict.failed
