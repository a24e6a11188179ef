"""English and French. docs/translating.md says how text gets into the catalogues."""

import hashlib
import json
import tempfile
from collections import Counter
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import polib
from django.apps import apps
from django.conf import settings
from django.utils import translation

from apps.core.models import User
from apps.core.rules.sentences import Catalogue

ENGLISH, FRENCH = "en-gb", "fr"
CATALOGUE = Path("locale/fr/LC_MESSAGES/django.po")
PLURAL_FORMS = "nplurals=2; plural=(n > 1);"


def app_folders() -> dict[str, Path]:
    return {app.label: Path(app.path) for app in apps.get_app_configs() if app.name.startswith("apps.")}


def compile_catalogues(cache_folder: Path) -> Path:
    """Compiles all the apps' catalogues into one, unless that is done, and gives the locale path for it."""
    sources = [file for folder in app_folders().values() if (file := folder / CATALOGUE).is_file()]
    target = cache_folder / hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]
    if target.is_dir():
        return target
    merged = polib.POFile()
    merged.metadata = {"Content-Type": "text/plain; charset=UTF-8", "Plural-Forms": PLURAL_FORMS}
    entries = [entry for file in reversed(sources) for entry in polib.pofile(file).translated_entries()]
    merged.extend({(each.msgctxt, each.msgid, each.msgid_plural): each for each in entries}.values())
    plain = {each.msgid: each.msgstr for each in merged if not (each.msgctxt or each.msgid_plural)}
    with tempfile.TemporaryDirectory(dir=cache_folder) as scratch:
        draft = Path(scratch, "locale")
        (draft / "fr/LC_MESSAGES").mkdir(parents=True)
        (draft / "fr/LC_MESSAGES/django.mo").write_bytes(merged.to_binary())
        (draft / "sentences.json").write_text(json.dumps(plain))
        with suppress(OSError):  # a process that started at the same moment was first
            draft.rename(target)
    return target


@cache
def _catalogue() -> Catalogue:
    return Catalogue(json.loads(Path(settings.LOCALE_PATHS[0], "sentences.json").read_text()))


@lru_cache(maxsize=4096)
def _remembered(text: str) -> str:
    return _catalogue().translate(text)


def is_french() -> bool:
    return translation.get_language() == FRENCH


def say(text: Any, language: str | None = None) -> Any:
    """English text with its values filled in, in the active language or the one given.

    What has no translation comes back as it was.
    """
    if text is None or (language or translation.get_language()) != FRENCH:
        return text
    english = str(text)
    french = _remembered(english) if len(english) < 1000 else _catalogue().translate(english)
    return text if french == english else french


def of_party(party_id: str) -> str:
    """The language that most of a party's members read, for a document that they share."""
    members = User.objects.filter(memberships__party=party_id, is_active=True)
    readers = Counter(members.values_list("language", flat=True))
    return FRENCH if 2 * readers[FRENCH] > readers.total() else ENGLISH
