"""A small table as rows of text."""

import csv
from pathlib import Path


def read_table(
    path: Path, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> list[list[str]]:
    lines = path.read_text(encoding or "utf-8-sig").splitlines()
    separator = ";" if any(";" in line for line in lines) else ","
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    return [[cell.replace(",", ".") for cell in row] for row in rows if any(row)]
