"""Documents as PDF. All text stays text, and the same content always gives the same bytes.

document = pdf.Document("Invoice 2025-0012", subtitle="December 2025", draft=True)
document.facts([("Perimeter", "11XALPHA-------X")])
document.heading("Amounts")
document.table(["Line", "MWh", "EUR"], rows, figures=[1, 2], total=["Total", "12.000", "960.00"])
content = document.render()
"""

import io
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from importlib.resources import files
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors, pagesizes
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, LongTable, PageBreak, Paragraph, SimpleDocTemplate

REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
INK, MUTED, RULE, TINT = (colors.HexColor(code) for code in ("#1b2733", "#5b6875", "#ccd4dc", "#eef2f6"))
MARGIN, PADDING, CELL_SIZE = 20 * mm, 4, 9
FRAME_PADDING = 6  # reportlab's own, on each side of the text


@cache
def _letters() -> frozenset[int]:
    """Registers the fonts, and says which characters they can draw."""
    fonts = [
        TTFont(name, str(files("font_source_sans_pro") / "files" / f"{name}.ttf")) for name in (REGULAR, BOLD)
    ]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph)


def _drawable(value: object) -> str:
    """A character that the font lacks shows as a question mark rather than as nothing."""
    known = _letters()
    text = unicodedata.normalize("NFC", "" if value is None else str(value))
    text = text.replace("\N{NARROW NO-BREAK SPACE}", "\N{NO-BREAK SPACE}")
    return "".join(
        letter
        if letter == "\n" or (letter >= " " and ord(letter) in known)
        else "?"
        if letter.isprintable()
        else " "
        for letter in text
    )


def _paragraph(value: object, size: float, font: str = REGULAR, **style: Any) -> Paragraph:
    markup = escape(_drawable(value)).replace("\n", "<br/>")
    style = {"fontName": font, "fontSize": size, "leading": size * 1.3, "textColor": INK} | style
    return Paragraph(markup, ParagraphStyle("text", **style))


def _width(text: str) -> float:
    return max(pdfmetrics.stringWidth(line, BOLD, CELL_SIZE) for line in text.split("\n")) + 2 * PADDING + 1


def _share(wanted: list[float], room: float) -> list[float]:
    """Narrow columns get what they need, and the wide ones share the rest and wrap."""
    if sum(wanted) <= room:
        return [width * room / sum(wanted) for width in wanted]
    widths = list(wanted)
    for done, column in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[column] = min(wanted[column], room / (len(wanted) - done))
        room -= widths[column]
    return widths


class Document:
    """An A4 document. `draft` is True, or the word to print across each page."""

    def __init__(
        self,
        title: str,
        *,
        subtitle: str = "",
        author: str = "",
        footer: str = "",
        draft: bool | str = False,
        landscape: bool = False,
    ) -> None:
        self.title, self.author, self.footer = _drawable(title), _drawable(author), _drawable(footer or title)
        self.mark = "DRAFT" if draft is True else _drawable(draft or "")
        self.size = pagesizes.landscape(pagesizes.A4) if landscape else pagesizes.A4
        self.room = self.size[0] - 2 * MARGIN
        # Laying out uses up a flowable, and counting the pages takes a layout of its own.
        self._parts: list[Callable[[], Flowable]] = [lambda: _paragraph(title, 19, BOLD, spaceAfter=4)]
        if subtitle:
            self._parts.append(lambda: _paragraph(subtitle, 11, textColor=MUTED, spaceAfter=10))

    def heading(self, text: str) -> None:
        self._parts.append(lambda: _paragraph(text, 12.5, BOLD, spaceBefore=12, spaceAfter=5, keepWithNext=1))

    def paragraph(self, text: str, *, small: bool = False) -> None:
        colour = MUTED if small else INK
        self._parts.append(lambda: _paragraph(text, 8.5 if small else 10, textColor=colour, spaceAfter=6))

    def page_break(self) -> None:
        self._parts.append(PageBreak)

    def facts(self, pairs: Iterable[tuple[object, object]]) -> None:
        """A block of labels, each with its value."""
        rows = [(_drawable(label), value) for label, value in pairs]
        if not rows:
            return
        labels = min(max(_width(label) for label, _ in rows) * 1.15 + 10, self.room / 2)
        style = [
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("FONT", (0, 0), (-1, -1), REGULAR),
            ("LEFTPADDING", (0, 0), (-1, -1), 0),
            ("TOPPADDING", (0, 0), (-1, -1), 1),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 1),
        ]
        self._parts.append(
            lambda: LongTable(
                [[_paragraph(label, 10, textColor=MUTED), _paragraph(value, 10)] for label, value in rows],
                colWidths=[labels, self.room - labels],
                style=style,
                splitInRow=1,
                spaceAfter=8,
            )
        )

    def table(
        self,
        header: Sequence[object],
        rows: Iterable[Sequence[object]],
        *,
        figures: Collection[int] = (),
        total: Sequence[object] | None = None,
    ) -> None:
        """`figures` are the positions of the right-aligned columns. The header repeats on each page."""
        lines = [[_drawable(cell) for cell in row] for row in (header, *rows, *([total] if total else []))]
        needed = [[_width(text) for text in line] for line in lines]
        widths = _share([max(column) for column in zip(*needed, strict=True)], self.room)
        bold = {0, len(lines) - 1} if total else {0}
        style: list[Any] = [
            ("FONT", (0, 0), (-1, -1), REGULAR, CELL_SIZE, CELL_SIZE * 1.3),
            ("TEXTCOLOR", (0, 0), (-1, -1), INK),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LEFTPADDING", (0, 0), (-1, -1), PADDING),
            ("RIGHTPADDING", (0, 0), (-1, -1), PADDING),
            ("BACKGROUND", (0, 0), (-1, 0), TINT),
            ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE),
            *[("FONT", (0, row), (-1, row), BOLD, CELL_SIZE, CELL_SIZE * 1.3) for row in sorted(bold)],
            *[("ALIGN", (column, 0), (column, -1), "RIGHT") for column in figures],
            *([("LINEABOVE", (0, -1), (-1, -1), 0.8, INK)] if total else []),
        ]

        def cell(row: int, column: int) -> str | Paragraph:
            """A plain string is never read as markup, and is much quicker than a paragraph."""
            if needed[row][column] <= widths[column]:
                return lines[row][column]
            font, alignment = BOLD if row in bold else REGULAR, TA_RIGHT if column in figures else 0
            return _paragraph(lines[row][column], CELL_SIZE, font, alignment=alignment)

        self._parts.append(
            lambda: LongTable(
                [[cell(row, column) for column in range(len(widths))] for row in range(len(lines))],
                colWidths=widths,
                style=style,
                repeatRows=1,
                splitInRow=1,
                spaceAfter=8,
            )
        )

    def render(self) -> bytes:
        content, pages = self._lay_out(1)
        return content if pages == 1 else self._lay_out(pages)[0]

    def _lay_out(self, pages: int) -> tuple[bytes, int]:
        def decorate(canvas: Any, template: Any) -> None:
            canvas.saveState()
            canvas.setFont(REGULAR, 8)
            canvas.setFillColor(MUTED)
            canvas.drawString(MARGIN, 12 * mm, " ".join(self.footer.split())[:120])
            canvas.drawRightString(self.size[0] - MARGIN, 12 * mm, f"{template.page} / {pages}")
            if self.mark:
                canvas.translate(self.size[0] / 2, self.size[1] / 2)
                canvas.rotate(40)
                canvas.setFont(BOLD, 110)
                canvas.setFillGray(0.9)
                canvas.drawCentredString(0, -35, self.mark)
            canvas.restoreState()

        target = io.BytesIO()
        template = SimpleDocTemplate(
            target,
            pagesize=self.size,
            leftMargin=MARGIN - FRAME_PADDING,
            rightMargin=MARGIN - FRAME_PADDING,
            topMargin=MARGIN,
            bottomMargin=MARGIN,
            title=self.title,
            author=self.author,
            creator="marketportal",
            initialFontName=REGULAR,
            invariant=True,
        )
        template.build([part() for part in self._parts], onFirstPage=decorate, onLaterPages=decorate)
        return target.getvalue(), template.page
