"""Brings an app's French catalogue into line with its source, and says what it lacks."""

import re
from collections.abc import Iterator
from pathlib import Path

import polib
from django.conf import settings

from apps.core.rules.sentences import PLACE
from apps.core.services.language import CATALOGUE, PLURAL_FORMS, app_folders
from marketportal.translating import python, templates
from marketportal.translating.found import Found

KEEP = "keep"  # the flag of an entry that was added by hand
# The command line is in English, and invented data is data.
_UNTRANSLATED_ROOMS = {"migrations", "management", "demo", "demo.py"}
_NAMED_PLACE = re.compile(r"%\(\w+\)[sd]|%[sd]|\{[a-z_]\w*\}")

Key = tuple[str | None, str]


def _templates(app: str) -> Iterator[tuple[str, str]]:
    """Those in no app's folder are core's."""
    root, apps = Path(settings.TEMPLATES[0]["DIRS"][0]), app_folders()  # type: ignore[index]
    for file in sorted(root.rglob("*.*")):
        path = file.relative_to(root)
        if (path.parts[0] if path.parts[0] in apps else "core") == app:
            yield f"templates/{path.as_posix()}", file.read_text(encoding="utf-8")


def _found(app: str) -> Iterator[tuple[str, Found]]:
    folder = app_folders()[app]
    for file in sorted(folder.rglob("*.py")):
        path = file.relative_to(folder)
        if path.parts[0] not in _UNTRANSLATED_ROOMS:
            is_technical = path.parts[0].removesuffix(".py") in ("models", "api")
            texts = python.texts(file.read_text(encoding="utf-8"), help_is_technical=is_technical)
            yield from ((path.as_posix(), each) for each in texts)
    for name, source in _templates(app):
        yield from ((name, each) for each in templates.texts(source))


def stored(app: str) -> dict[Key, polib.POEntry]:
    file = app_folders()[app] / CATALOGUE
    entries = polib.pofile(file) if file.is_file() else []
    return {(entry.msgctxt, entry.msgid): entry for entry in entries if not entry.obsolete}


def extracted(app: str, known: dict[Key, polib.POEntry]) -> polib.POFile:
    """The catalogue that the source calls for, with the translations that are known."""
    entries: dict[Key, polib.POEntry] = {}
    for place, found in _found(app):
        entry = entries.setdefault(
            (found.context, found.text),
            polib.POEntry(
                msgctxt=found.context, msgid=found.text, comment=found.hint, occurrences=[(place, "")]
            ),
        )
        if found.plural:
            entry.msgid_plural, entry.msgstr_plural = found.plural, {0: "", 1: ""}
    for key, entry in entries.items():
        if (old := known.get(key)) and old.msgid_plural == entry.msgid_plural:
            entry.msgstr, entry.msgstr_plural = old.msgstr, old.msgstr_plural
            entry.flags, entry.tcomment = [flag for flag in old.flags if flag != KEEP], old.tcomment
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = {
        "Language": "fr",
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
        "Plural-Forms": PLURAL_FORMS,
    }
    catalogue.extend(entries.values())
    catalogue.extend(old for key, old in stored(app).items() if KEEP in old.flags and key not in entries)
    return catalogue


def update(app: str) -> polib.POFile:
    """A text that another app has translated starts with that translation."""
    known = {
        key: entry
        for other in (*reversed(app_folders()), app)
        for key, entry in stored(other).items()
        if entry.translated() or (other == app and entry.fuzzy)
    }
    catalogue, file = extracted(app, known), app_folders()[app] / CATALOGUE
    if catalogue or file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        catalogue.save(str(file), newline="\n")
    return catalogue


def _places(text: str) -> set[str]:
    return {*_NAMED_PLACE.findall(text), *(number for number, _ in PLACE.findall(text))}


def _keeps_its_places(entry: polib.POEntry) -> bool:
    if not entry.msgid_plural:
        # Django formats a template's text with %, which a lone one breaks.
        is_safe = "%" not in re.sub(r"%%|%\(\w+\)[sd]", "", entry.msgstr) or not re.search(
            r"%[%(]", entry.msgid
        )
        return is_safe and _places(entry.msgstr) == _places(entry.msgid)
    allowed = _places(entry.msgid) | _places(entry.msgid_plural)
    return all(_places(text) <= allowed for text in entry.msgstr_plural.values())


def faults(app: str) -> list[str]:
    """What would reach a French reader in English, or break."""
    found = []
    for entry in extracted(app, stored(app)):
        place = entry.occurrences[0][0] if entry.occurrences else "by hand"
        if not entry.translated():
            found.append(f"{place}: untranslated: {entry.msgid}")
        elif not _keeps_its_places(entry):
            found.append(f"{place}: other placeholders than the English: {entry.msgid}")
    for name, source in _templates(app):
        found += [f"{name}: unmarked: {text}" for text in templates.unmarked(source)]
    return found


def overruled(app: str) -> list[str]:
    """One English text has one French: that of the first app to have it."""
    first: dict[Key, tuple[str, str]] = {}
    for other in app_folders():
        if other == app:
            break
        first = {key: (other, entry.msgstr) for key, entry in stored(other).items() if entry.msgstr} | first
    return [
        f"“{key[1]}” shows as “{first[key][1]}” ({first[key][0]}), not “{entry.msgstr}”"
        for key, entry in stored(app).items()
        if entry.msgstr and key in first and first[key][1] != entry.msgstr
    ]
