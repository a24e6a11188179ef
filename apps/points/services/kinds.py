"""Makes a declaration a kind of file."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from apps.core.rules.errors import Forbidden
from apps.core.rules.words import quoted
from apps.exchange.rules import messages
from apps.exchange.rules.messages import Content
from apps.exchange.rules.problems import refusal
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Receipt
from apps.exchange.services.messages import MessageKind
from apps.points.services import desk, processes
from apps.points.services.declarations import Declaration
from apps.points.services.desk import Desk
from apps.points.services.letters import Letter

Handler = Callable[[Desk, Letter], str]
DECLARED: dict[str, Declaration] = {}
# The same for all, so that a renamed file which fits two of them is not taken for either.
RESEMBLANCE = 5


def _tidy(name: str) -> str:
    """The Code itself prints names with stray spaces and doubled underscores."""
    return re.sub(r"(?<=_fournisseur_)_", "", name.replace(" ", ""))


@dataclass(frozen=True, kw_only=True)
class ProcessMessage(MessageKind):
    declaration: Declaration
    handle: Handler

    def has_name(self, file_name: str) -> bool:
        return super().has_name(_tidy(file_name))

    def resemblance(self, head: bytes) -> int:
        spare = messages.first_width(head) - len(self.layout.header)
        return RESEMBLANCE * (spare in (0, 1) and super().resemblance(head) > 0)

    def take(self, data: bytes, receipt: Receipt) -> str:
        content = self.layout.read(data, receipt.findings)
        if content.rows:
            problem = "This message has one line of fields. Send each in a file of its own."
            raise refusal(problem, content.rows[0].line)
        header = content.header.values
        if not receipt.is_staff and header.get("sender", receipt.by.party_id) != receipt.by.party_id:
            raise Forbidden(
                f"This message is from {header['sender']}, so it is not for {receipt.by} to send."
            )
        receipt.findings.check()
        self._name(content, receipt)
        receipt.sender, receipt.receiver = header["sender"], header["receiver"]
        if header["idpc"]:
            processes.catch_up(receipt.at, point__idpc=header["idpc"])
        with desk.working(receipt.name, by=receipt.by, at=receipt.at, received=receipt.revision) as work:
            if header["idpc"]:
                processes.reopen_lapsed(work, header["idpc"])
            return self.handle(work, Letter(self.declaration, content, data, receipt))

    def _name(self, content: Content, receipt: Receipt) -> None:
        """A name and a header that disagree mean a copied file that was only half edited."""
        header, match = content.header.values, self.layout.name_pattern.fullmatch(_tidy(receipt.name))
        named = match.groupdict() if match else {}
        stated = re.search(r"([0-9]{1,9})(\.csv)?$", header.get("number") or named.get("number") or "")
        header["number"] = str(int(stated[1])) if stated else "1"
        receipt.subject = self.layout.name_for(header)
        for key in ("idpc", "sender"):
            if key in named and header[key] and f"_{header[key]}_".lower() not in _tidy(receipt.name).lower():
                named_as = quoted(receipt.name, 120)
                message = f"The file is named {named_as}, but its content is that of {receipt.subject}."
                receipt.findings.add(content.header.line, self.layout.label(key), message)
        receipt.findings.check()


def register(*pairs: tuple[Declaration, Handler], position: int) -> None:
    """In the order in which messages with one send time are taken."""
    for offset, (declaration, handle) in enumerate(pairs):
        DECLARED[declaration.name] = declaration
        kinds.register(
            ProcessMessage(
                name=declaration.name,
                title=declaration.title,
                about=declaration.about,
                section=declaration.section,
                senders=declaration.roles,
                staff=(),  # the Clearing has its copies, and no sight of customers
                position=position + offset,
                layout=declaration.layout,
                receive=lambda content, receipt: "",
                declaration=declaration,
                handle=handle,
            )
        )
