"""Printing for scripts and for people."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import click

from app.text import printable


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, allow_nan=False))


def say(text: str = "") -> None:
    """A line of the command's result, on standard output."""
    click.echo(printable(text))


def tell(message: str) -> None:
    """A message about the work, on standard error."""
    click.echo(printable(message), err=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns. Every cell is plain text, never markup, and is never cut short."""
    lines = [list(headings), *([printable(cell).replace("\n", " ") for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(headings))]
    for number, line in enumerate(lines):
        text = "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        click.echo(click.style(text, bold=True) if number == 0 else text)
