"""One pass over the rows. NumPy parses runs of regular rows; the few lines around a bad one are read singly."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.logs import names
from app.logs.cells import Kind, is_comment, kind_of, number_text, precision_of
from app.logs.dialect import SPACES, split
from app.logs.layout import Column, Layout
from app.logs.source import CUT
from app.logs.units import Unit, header_unit
from procedures.errors import InputError

# In a number's place, NaN stands for an empty cell and infinity for one that cannot be used.
Rows = NDArray[Any]

_FEW_LINES = 32
_TEXT_BYTES = 64
_SWAP_MARKS = bytes.maketrans(b".,", b",.")


@dataclass(frozen=True)
class Field:
    """A column to read: as numbers if it has a decimal mark, else as UTF-8 text."""

    column: Column
    mark: str | None = None
    unit: Unit | None = None  # a cell with another prefix is brought to this one

    @property
    def key(self) -> str:
        return str(self.column.index)

    @cached_property
    def precisions(self) -> set[tuple[int, int]]:
        return {precision_of(cell) for cell in self.column.cells[1:-1] if kind_of(cell) is Kind.NUMBER}

    def looks_whole(self, cell: str) -> bool:
        """Whether a number has as many digits as the others in its column."""
        if len(self.column.cells) < 5 or not self.precisions or kind_of(cell) is not Kind.NUMBER:
            return True
        decimals = [count for count, _ in self.precisions]
        trimmed = len(self.precisions) > 1 or not any(each.endswith("0") for each in self.column.cells)
        count, exponent = precision_of(cell)
        return min(decimals) - trimmed <= count <= max(decimals) and any(
            exponent == each for _, each in self.precisions
        )

    def number(self, cell: str) -> float:
        if not cell:
            return math.nan
        if cell.isascii() and "_" not in cell and (self.mark == "." or "." not in cell):
            try:
                value = float(cell if self.mark == "." else cell.replace(",", "."))
            except ValueError:
                pass
            else:
                return value if math.isfinite(value) else math.inf
        number = number_text(cell, self.mark or ".")
        if number is None:
            return math.inf
        value, unit = float(number[0]), number[1]
        if unit is None or unit == self.unit:
            return value
        if self.unit is None or unit.base != self.unit.base:
            raise InputError(
                f"'{cell[:40]}' is not in the unit of the rest of '{self.column.label}'. Split the file there."
            )
        return (value * unit.factor + unit.offset - self.unit.offset) / self.unit.factor


class Scanner:
    def __init__(self, layout: Layout, value: Field, time: Sequence[Field], others: Sequence[Field]) -> None:
        self._layout = layout
        self._value = value
        self._time = time[0] if time else None
        self._fields = list({field.key: field for field in (*others, *time, value)}.values())
        self._types = {field.key: "f8" if field.mark else f"S{_TEXT_BYTES}" for field in self._fields}
        self._dtype = np.dtype(list(self._types.items()))
        # Every column is named, so that NumPy refuses a row of another width.
        self._full_dtype = np.dtype([(str(index), self._types.get(str(index), "S1")) for index in range(layout.width)])
        marks = {field.mark for field in self._fields if field.mark}
        self._swap = marks == {","}
        self._in_bulk = (
            len(marks) == 1
            and not (self._swap and layout.separator == ",")
            and (layout.separator != SPACES or layout.plain_spaces)
            and all(field.column.index < layout.width for field in self._fields)
        )
        self._new_header: str | None = None

    def scan(self, blocks: Iterable[str]) -> Iterator[Rows]:
        """The rows of each block, as records whose fields are named by `Field.key`."""
        skip = self._layout.first_line
        first = not self._layout.headings
        for block in blocks:
            lines = block.split("\n")
            lines, skip = lines[skip:], max(0, skip - len(lines))
            if first and lines:
                lines[0] += CUT  # a capture may begin in the middle of a line
            if any(sign in block for sign in "#%!") or "//" in block:
                lines = [line for line in lines if not is_comment(line)]
            if lines:
                parts = list(self._parts(lines, first or CUT in block, block.isascii()))
                first = False
                yield parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _parts(self, lines: list[str], any_cut: bool, is_ascii: bool) -> Iterator[Rows]:
        cut = any_cut and any(CUT in line for line in lines)
        rows = self._bulk(lines, is_ascii) if self._in_bulk and not cut and not self._new_header else None
        if rows is not None:
            yield rows
        elif len(lines) <= _FEW_LINES or not self._in_bulk:
            yield np.array([row for line in lines if (row := self._single(line))], self._dtype)
        else:
            size = max(_FEW_LINES, len(lines) // 12 + 1)
            for start in range(0, len(lines), size):
                yield from self._parts(lines[start : start + size], cut, is_ascii)

    def _bulk(self, lines: list[str], is_ascii: bool) -> Rows | None:
        separator = self._layout.separator
        if self._swap or not is_ascii:
            # NumPy stores text as Latin-1, so UTF-8 passes through it byte for byte.
            data = "\n".join(lines).encode(errors="replace")
            lines = (data.translate(_SWAP_MARKS) if self._swap else data).decode("latin-1").split("\n")
        try:
            with warnings.catch_warnings(action="ignore"):  # of lines that are all empty
                table = np.loadtxt(
                    lines,
                    self._full_dtype,
                    comments=None,
                    delimiter=None if separator == SPACES else separator,
                    quotechar='"',
                    ndmin=1,
                )
        except ValueError:
            return None
        if len(table) != len(lines) and len(table) != len(lines) - lines.count(""):
            return None  # an open quote has swallowed lines
        rows = np.empty(len(table), self._dtype)
        for field in self._fields:
            cells = table[field.key]
            if field.mark:
                rows[field.key] = np.where(np.isfinite(cells), cells, np.inf)
            else:
                swapped = self._swap and len(cells)
                rows[field.key] = (
                    np.frombuffer(cells.tobytes().translate(_SWAP_MARKS), cells.dtype) if swapped else cells
                )
        return rows

    def _single(self, line: str) -> tuple[float | bytes, ...] | None:
        """One line's fields, or None if it was never meant as a reading."""
        doubtful = CUT in line
        line = line.replace(CUT, "")
        cells = split(line, self._layout.separator)
        if not any(cells):
            return None
        width = len(cells)
        cells += [""] * (len(self._layout.columns) - width)
        reading = cells[self._value.column.index]
        row = {
            field.key: field.number(cell) if field.mark else cell.encode(errors="replace")
            for field in self._fields
            for cell in (cells[field.column.index],)
        }
        if self._is_remark(cells, reading):
            self._watch_header(line, cells)
            return None
        if self._new_header:
            raise InputError(f"the columns change at the header '{self._new_header[:60]}'. Split the file there.")
        if (doubtful or width != self._layout.width) and not self._is_sound(reading, width):
            row[self._value.key] = math.inf
        return tuple(row.values())

    def _is_remark(self, cells: list[str], reading: str) -> bool:
        """Titles, headers and totals have words, or nothing, where a row has its time."""
        if self._time:
            cell = cells[self._time.column.index]
            if cell[:1].isdigit():
                return False
            kind = kind_of(cell)
            return kind is Kind.TEXT or (kind is Kind.EMPTY and kind_of(reading) in (Kind.TEXT, Kind.EMPTY))
        leading = next(column for column in self._layout.columns if column.kind in (Kind.NUMBER, Kind.STAMP))
        return kind_of(cells[leading.index]) is Kind.TEXT and not cells[leading.index][:1].isdigit()

    def _is_sound(self, reading: str, width: int) -> bool:
        """Whether the reading of a short, long or unfinished row can be trusted."""
        if self._layout.separator == SPACES and width < self._layout.width:
            # Between spaces an empty cell leaves no trace, so a later number may have moved into its place.
            later = self._layout.columns[self._value.column.index + 1 :]
            if any(column.kind is Kind.NUMBER and self._value.looks_whole(column.cells[0]) for column in later):
                return False
        return self._value.looks_whole(reading)

    def _watch_header(self, line: str, cells: list[str]) -> None:
        """Remembers a header that moves the readings or changes a unit: rows after it would be misread."""
        if line.strip() in self._layout.headings:
            return
        for field in (self._value, *([self._time] if self._time else [])):
            column = field.column
            moved = column.name in cells and column.name not in ("", cells[column.index])
            unit = header_unit(cells[column.index])
            is_header = all(kind_of(cell) not in (Kind.NUMBER, Kind.STAMP) for cell in cells) and (
                self._time is None
                or bool(names.TIME.search(cells[self._time.column.index]))
                or header_unit(cells[self._time.column.index]) is not None
            )
            rescaled = unit is not None and field.unit is not None and unit != field.unit
            if (moved and sum(each.name in cells for each in self._layout.columns if each.name) > 1) or (
                is_header and rescaled
            ):
                self._new_header = line.strip()
