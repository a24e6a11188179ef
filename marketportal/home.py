"""The data folder, MARKETPORTAL_HOME."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def location() -> Path:
    if chosen := os.environ.get("MARKETPORTAL_HOME"):
        return Path(chosen).expanduser().resolve()
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "marketportal"


def folder(*parts: str) -> Path:
    """The data folder, or a folder in it, made private to this user when it is new."""
    path = location().joinpath(*parts)
    try:
        for each in (location(), path):
            each.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {path} can't be made ({error.strerror}). MARKETPORTAL_HOME names another."
        ) from None
    return path


def secret_key() -> str:
    """This installation's key, generated on first use."""
    path = folder() / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            # A link appears whole or not at all, so two first commands agree on one key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def replace_secret_key(key: str) -> None:
    with tempfile.NamedTemporaryFile("w", dir=folder(), delete=False) as draft:
        draft.write(key)
    Path(draft.name).replace(folder() / "secret-key")
