"""Seeded damage to a sample file, for the parsers' quick fuzz rounds."""

import random
import re

ODDITIES = [
    b"",
    b"-1",
    b"0",
    b"9" * 40,
    b"NaN",
    b"\x00",
    b"\xff\xfe",
    "٣²".encode(),
    b"&x;",
    b"<a>",
    b"?",
    b"'",
    b":",
    b"+",
    b"\n",
]
ODDITIES += [
    b"0001-01-01T00:00Z",
    b"9999-12-31T23:59-14:00",
    b"000000000000",
    b"999912312359",
    b" ",
    b"x" * 600,
]


def damaged(sample, rounds, seed):
    chance = random.Random(seed)
    for _ in range(rounds):
        data = sample
        for _ in range(chance.randint(1, 3)):
            # Mostly the header and the first points, where the structure is.
            reach = data[: chance.choice([1500, 1500, len(data)])]
            pattern = chance.choice(
                [rb"[\w.]+", rb'(?<=v=")[^"]*|(?<=>)[^<]+', rb"<[^>]*/>|[A-Z]{3}\+[^']*'", rb"(?s)."]
            )
            start, end = chance.choice([each.span() for each in re.finditer(pattern, reach)] or [(0, 0)])
            other = chance.randrange(len(data) + 1)
            new = chance.choice([*ODDITIES, data[start:end] * 2, data[other : other + 12], b"", b""])
            data = data[:start] + new + (data[end:] if chance.random() < 0.98 else b"")
        yield data
