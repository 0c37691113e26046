"""A log of readings against time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from app.logs.table import read_table
from procedures.errors import InputError
from procedures.traces import Floats


@dataclass(frozen=True)
class Log:
    elapsed_s: Floats
    values: Floats
    unit: str | None
    skipped: int
    column: str
    started_at: datetime | None = None
    notes: tuple[str, ...] = ()
    simulated: bool = False


def read_log(
    path: Path,
    *,
    column: str | None = None,
    unit: str | None = None,
    interval_s: float | None = None,
    time_column: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Log:
    """Read a plain table: a header, seconds in the first column."""
    try:
        header, *rows = read_table(path, encoding=encoding)
        index = 1 if column is None else header.index(column) if column in header else int(column) - 1
        table = np.array([(float(row[0]), float(row[index] or "nan")) for row in rows])
    except (ValueError, IndexError):
        raise InputError(f"{path} is not a plain table of seconds and readings.") from None
    table = table[np.isfinite(table[:, 1])]
    named = re.search(r"(ohm|uV|degC|K)\)?$", header[index])
    return Log(
        table[:, 0] - table[0, 0],
        table[:, 1].copy(),
        named[1] if named else unit,
        len(rows) - len(table),
        header[index],
    )
