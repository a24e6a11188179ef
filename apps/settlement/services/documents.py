"""Invoices, credit notes and formal notices as PDF, each in the language of its reader."""

from dataclasses import dataclass
from datetime import date

from django.utils import translation
from django.utils.translation import gettext as _

from apps.core.rules import amounts, calendar, pdf
from apps.core.services import language
from apps.core.services.parameters import Parameters
from apps.core.templatetags import portal
from apps.settlement import parameters
from apps.settlement.models import Balance, FormalNotice, Invoice
from apps.settlement.rules import series


@dataclass(frozen=True)
class Letterhead:
    """Names and languages are not versioned facts, so a run keeps those that its drafts show."""

    issuer: str
    party: str
    language: str


def _addresses(head: Letterhead, party_id: str, day: date, known: Parameters) -> list[tuple[str, str]]:
    issuer, address = known.find(parameters.ISSUER, day), known.find(parameters.ADDRESS, day, party_id)
    return [
        (_("Issued by"), "\n".join(filter(None, [head.issuer, issuer]))),
        (_("Addressed to"), "\n".join(filter(None, [head.party, address]))),
    ]


def invoice(
    balance: Balance, head: Letterhead, known: Parameters, issued: Invoice | None = None, replaces: str = ""
) -> bytes:
    """A draft, without `issued`. A credit note shows the lines that it cancels, with their signs reversed."""
    last = calendar.add_months(balance.month, 1) - calendar.DAY
    cancels = issued.cancels if issued else None
    sign, day = -1 if cancels else 1, issued.issued_on if issued else last
    with translation.override(head.language):
        title = (
            _("Draft invoice")
            if issued is None
            else f"{_('Credit note') if cancels else _('Invoice')} {issued.number}"
        )
        subtitle = f"{_('Adjustment energy')}, {language.say(calendar.month_name(balance.month))}"
        document = pdf.Document(
            title, subtitle=subtitle, author=head.issuer, draft=False if issued else _("DRAFT")
        )
        facts = [
            *_addresses(head, balance.party_id, day, known),
            (_("Perimeter"), balance.perimeter),
            (_("Period of supply"), f"{balance.month} – {last}"),
            (_("Date of issue"), str(issued.issued_on) if issued else ""),
            (_("Due date"), str(issued.due_on) if issued and not cancels else ""),
            (_("Cancels the invoice"), cancels.number if cancels else ""),
            (_("Replaces the invoice"), replaces),
        ]
        document.facts((label, value) for label, value in facts if value)
        _amounts(document, balance, sign)
        if issued is None:
            document.paragraph(_("This draft has no number, and nothing is due on it."))
        elif not cancels:
            _terms(document, issued, known.find(parameters.BANK_ACCOUNT, day), replaces)
        if not cancels:
            _accounts(document, balance)
        return document.render()


def _amounts(document: pdf.Document, balance: Balance, sign: int) -> None:
    def eur(cents: int) -> str:
        return portal.eur(sign * cents)

    rate = amounts.trimmed(balance.vat_rate, 2)
    document.heading(_("Amounts"))
    document.table(
        ["", "kWh", "EUR"],
        [
            [
                _("Short: energy supplied to the perimeter"),
                portal.kwh(sign * balance.short_wh),
                eur(balance.short_cents),
            ],
            [
                _("Long: energy taken from the perimeter"),
                portal.kwh(sign * balance.long_wh),
                eur(balance.long_cents),
            ],
            [_("Total before VAT"), "", eur(balance.total_cents)],
            [
                _("VAT at %(rate)s%%") % {"rate": rate.replace(".", ",") if language.is_french() else rate},
                "",
                eur(balance.vat_cents),
            ],
        ],
        figures=[1, 2],
        total=[_("Total with VAT"), "", eur(balance.gross_cents)],
    )
    if (balance.rates != 100).any():
        text = _("These lines include a penalty of %(amount)s EUR for abusive use (Balance Manual 8.4.6).")
        document.paragraph(text % {"amount": eur(balance.penalty_cents)})


def _terms(document: pdf.Document, issued: Invoice, account: str | None, replaces: str) -> None:
    values = {"amount": portal.eur(abs(issued.gross_cents)), "day": issued.due_on, "number": issued.number}
    if replaces:
        document.paragraph(_("What was paid on the invoice that this one replaces counts towards it."))
    if issued.gross_cents > 0:
        document.paragraph(_("Please pay %(amount)s EUR by %(day)s, with the reference %(number)s.") % values)
        document.facts([(_("Bank account"), account)] if account else [])
    elif issued.gross_cents < 0:
        document.paragraph(_("The coordinator pays you %(amount)s EUR by %(day)s.") % values)


def _accounts(document: pdf.Document, balance: Balance) -> None:
    rows = [
        (_("Actual consumption"), balance.consumption),
        (_("Less actual injection"), -balance.injection),
        (_("Nominated out"), balance.nominated_out),
        (_("Less nominated in"), -balance.nominated_in),
    ]
    document.heading(_("The four accounts"))
    document.table(
        ["", "kWh"],
        [[label, portal.kwh(series.wh(values))] for label, values in rows],
        figures=[1],
        total=[_("Net adjustment"), portal.kwh(series.wh(balance.adjustment))],
    )
    document.paragraph(
        _(
            "Each line adds up energy times price over its quarter-hours, and is rounded once. "
            "A positive amount is billed to you. The control data in the portal give every quarter-hour "
            "(Balance Manual 8.2.13, 8.3.2)."
        ),
        small=True,
    )


def formal_notice(notice: FormalNotice, head: Letterhead, known: Parameters) -> bytes:
    day = calendar.local(notice.sent_at).date()
    rates = {
        "paying": known.get(parameters.PAYING_PERCENT, notice.start),
        "paid": known.get(parameters.PAID_PERCENT, notice.start),
    }
    with translation.override(head.language):
        document = pdf.Document(
            _("Formal notice"), subtitle=_("Abusive use of adjustment energy"), author=head.issuer
        )
        document.facts(
            [
                *_addresses(head, notice.party_id, day, known),
                (_("Perimeter"), notice.perimeter),
                (_("Period of supply"), f"{notice.start} – {notice.last_day}"),
                (_("Date of issue"), day),
            ]
        )
        document.heading(_("Grounds"))
        document.paragraph(language.say(notice.grounds))
        document.heading(_("What may follow"))
        document.paragraph(
            _(
                "You are required to end this use at once. For the period above, the coordinator may bill "
                "%(paying)s%% of the price where you pay, and refund %(paid)s%% where you are paid. "
                "It may call "
                "on your guarantee for what you leave unpaid, and abuse may lead to a declaration of default "
                "(Balance Manual 8.4.4 to 8.4.7)."
            )
            % rates
        )
        return document.render()
