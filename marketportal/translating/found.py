from dataclasses import dataclass


@dataclass(frozen=True)
class Found:
    """A text to translate."""

    text: str
    plural: str = ""
    context: str | None = None
    hint: str = ""  # what fills its places


def marked(function: str, arguments: list[str]) -> Found | None:
    """The text in a call of gettext or of one of its kin, given the call's leading literal arguments."""
    names = {
        "_": ["text"],
        "gettext": ["text"],
        "gettext_noop": ["text"],
        "term": ["text"],
        "ngettext": ["text", "plural"],
        "pgettext": ["context", "text"],
        "npgettext": ["context", "text", "plural"],
    }.get(function.removesuffix("_lazy"))
    if not names or len(arguments) < len(names) or not arguments[names.index("text")]:
        return None
    return Found(**dict(zip(names, arguments, strict=False)))
