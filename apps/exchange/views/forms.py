from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.core.models import Actor, Level
from apps.core.services.limits import UPLOADS
from apps.exchange.rules.uploads import Upload, plain_name
from apps.exchange.services import kinds
from apps.exchange.services.delegation import Mandates


def as_upload(file: UploadedFile) -> Upload:
    def read(most: int) -> bytes:
        file.seek(0)
        return file.read(most)

    return Upload(plain_name(file.name or ""), file.size or 0, read)


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.Field):
    widget = SeveralFilesInput
    default_error_messages = {"required": "Choose at least one file."}

    def to_python(self, value: Any) -> list[Upload]:
        return [as_upload(file) for file in value or []]


class UploadForm(forms.Form):
    files = SeveralFilesField(label="Files")  # type: ignore[assignment]  # the metaclass takes it away
    as_history = forms.BooleanField(
        required=False,
        label="These are past messages",
        help_text="Each counts as received at the send time in its header. The archive keeps both times.",
    )

    def __init__(self, actor: Actor, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        mandates = Mandates(actor, timezone.now())
        self.kinds = [
            kind
            for kind in kinds.everything()
            if actor.has_role(*kind.senders, *kind.staff) or mandates.principals(kind)
        ]
        if principals := sorted({(each.party_id, each.party.name) for each in mandates.held}):
            self.fields["on_behalf_of"] = forms.ChoiceField(
                choices=[("", _("Tell by the file")), *principals], required=False, label=_("On behalf of")
            )
        choices = [("", "Tell by name or content"), *((kind.name, kind.name) for kind in self.kinds)]
        self.fields["kind"] = forms.ChoiceField(choices=choices, required=False, label="Kind of file")
        if not any(actor.has_role(*kind.staff) for kind in self.kinds):
            del self.fields["as_history"]


def options(given: Mapping[str, Any], by: Actor) -> dict[str, Any]:
    """What sending and previewing both take, from the page's form or the API's."""
    kind = kinds.named(given["kind"]) if given.get("kind") else None
    return {"by": by, "at": timezone.now(), "kind": kind, "on_behalf_of": given.get("on_behalf_of", "")}


def admit(actor: Actor) -> None:
    """Counts an upload against its party's limit. A viewer can't use that up."""
    actor.require(Level.EDITOR, "send files")
    UPLOADS.spend(actor.party_id, at=timezone.now())
