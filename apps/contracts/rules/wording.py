"""The text of a document: a title, then paragraphs and `#` headings, with `$names` to fill in."""

import re
from collections.abc import Mapping
from string import Template

from apps.core.rules import pdf
from apps.core.rules.errors import Unfit
from apps.core.rules.words import listed, quoted

_ALWAYS = ("coordinator", "portal")
_CONTRACT = (
    *_ALWAYS,
    "number",
    "date",
    "company",
    "address",
    "vat",
    "contact",
    "licence",
    "deadline",
    "start",
)
NAMES = {
    "contract": _CONTRACT,
    "annex": (*_CONTRACT, "eic", "kind", "network", "annual_mwh", "guarantee_eur"),
    "guarantee": _ALWAYS,
    "eic-request": _ALWAYS,
}
BLANK = "…" * 8


def check(kind: str, text: str) -> None:
    for found in Template.pattern.finditer(text):
        name = found["named"] or found["braced"]
        if found["escaped"] is None and name not in NAMES[kind]:
            line, known = text.count("\n", 0, found.start()) + 1, listed(NAMES[kind], most=30)
            raise Unfit(
                "text",
                f"Line {line} has {quoted(found[0])}, which the portal can't fill in. It knows {known}. "
                "Write $$ for a dollar sign.",
            )


def render(kind: str, text: str, values: Mapping[str, object]) -> bytes:
    """Values are filled in after the text is split, so that none can become a heading."""
    filled = dict.fromkeys(NAMES[kind], BLANK) | dict(values)
    title, _, body = text.strip().partition("\n")
    document = pdf.Document(Template(title).substitute(filled), author=str(filled["coordinator"]))
    for block in _blocks(body):
        write = document.heading if block.startswith("#") else document.paragraph
        write(Template(block.lstrip("#").strip()).substitute(filled))
    return document.render()


def _blocks(body: str) -> list[str]:
    apart = re.sub(r"^(#.*)$", r"\n\1\n", body, flags=re.MULTILINE)
    return [block.strip() for block in re.split(r"\n\s*\n", apart) if block.strip()]
