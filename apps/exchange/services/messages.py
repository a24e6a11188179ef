"""Kinds of file that are messages: declared by their layout, and by what receiving one does."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from apps.core.rules.errors import Forbidden
from apps.core.rules.words import quoted
from apps.exchange.rules import messages
from apps.exchange.rules.messages import Content, Layout
from apps.exchange.services.kinds import Kind, Receipt


@dataclass(frozen=True, kw_only=True)
class MessageKind(Kind):
    layout: Layout
    # Is given a well-formed message. It adds its own findings, calls `check` on them before it stores
    # anything, and says what it stored.
    receive: Callable[[Content, Receipt], str]

    def has_name(self, file_name: str) -> bool:
        return bool(self.layout.name_pattern.fullmatch(file_name))

    def resemblance(self, head: bytes) -> int:
        if messages.MESSAGE_ID in self.layout.header:
            return 1000 * self.has_name(messages.first_field(head))
        content = self.layout.peek(head)
        return len(self.layout.header) * (
            content is not None and len(content.header.values) == len(self.layout.header)
        )

    def sent_at(self, head: bytes) -> datetime | None:
        content = self.layout.peek(head)
        return (
            content.sent_at if content and {"sent_on", "sent_time"} <= content.header.values.keys() else None
        )

    def stated_sender(self, head: bytes) -> str:
        content = self.layout.peek(head)
        return str(content.header.values.get("sender") or "") if content else ""

    def take(self, data: bytes, receipt: Receipt) -> str:
        content = self.layout.read(data, receipt.findings)
        header = content.header.values
        if not receipt.is_staff and header.get("sender", receipt.by.party_id) != receipt.by.party_id:
            raise Forbidden(
                f"This message is from {header['sender']}, so it is not for {receipt.by} to send."
            )
        receipt.sender, receipt.receiver = header.get("sender", receipt.sender), header.get("receiver")
        receipt.period = header.get("month")
        if header and self.layout.name_pattern.groupindex.keys() <= header.keys():
            receipt.subject = self.layout.name_for(header)
            self._check_names(content, receipt)
        receipt.findings.check()
        summary = self.receive(content, receipt)
        receipt.findings.check()
        return summary

    def _check_names(self, content: Content, receipt: Receipt) -> None:
        """A name and a header that disagree mean a copied file that was only half edited."""
        for name in (receipt.name, content.header.values.get("message_id", "")):
            if match := self.layout.name_pattern.fullmatch(name):
                # The day in a name is when the file was made, which need not be when it was sent.
                ours = receipt.subject
                if made := match.groupdict().get("sent_on"):
                    ours = ours.replace(f"_{content['sent_on']:%Y%m%d}", f"_{made}")
                if ours.lower() != name.lower():
                    stated = quoted(name, 120)
                    message = (
                        f"The file is named {stated}, but its content is that of {receipt.subject}."
                        if name == receipt.name
                        else f"The Message ID is {stated}, but its content is that of {receipt.subject}."
                    )
                    receipt.findings.add(content.header.line, self._differing(match, content), message)
                    return

    def _differing(self, match: Any, content: Content) -> str | None:
        for item in self.layout.header:
            if (
                item.key in match.groupdict()
                and match[item.key].lower() != item.field.write(content[item.key]).lower()
            ):
                return item.label
        return None

    def blank(self) -> bytes:
        return self.layout.blank()

    def reference(self) -> dict[str, Any]:
        file_name = self.layout.file_name.replace("{", "<").replace("}", ">")
        return {"file_name": file_name, "header": self.layout.header, "rows": self.layout.rows}
