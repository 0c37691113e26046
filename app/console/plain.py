"""Text for widgets. Textual and Rich read a bare string as markup, so whatever a user wrote goes through here."""

from collections.abc import Iterable, Sequence

from rich.table import Table
from rich.text import Text
from textual.content import Content

from app.text import printable

GOOD, BAD, CAUTION, QUIET = "$text-success", "bold $text-error", "bold $text-warning", "$foreground 65%"


def plain(text: str, style: str = "") -> Content:
    """For a Static, a title or an option. `style` may name the theme's colours."""
    return Content.styled(printable(text), style) if style else Content(printable(text))


def lines(parts: Iterable[Content]) -> Content:
    return Content("\n").join(parts)


def cell(text: str, style: str = "") -> Text:
    """For a DataTable or a Rich table."""
    return Text(printable(text), style)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], bold: Iterable[int] = ()) -> Table:
    """A table for a Static. Its cells wrap, so nothing is clipped. `bold` numbers the rows to stress."""
    made = Table(box=None, pad_edge=False, show_header=any(headings), header_style="underline")
    for heading in headings:
        made.add_column(cell(heading), overflow="fold")
    stressed = set(bold)
    for index, row in enumerate(rows):
        made.add_row(*map(cell, row), style="bold" if index in stressed else "")
    return made
