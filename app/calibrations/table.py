"""The table that `fit` reads: one row for each fixed point."""

import re
from dataclasses import dataclass
from pathlib import Path

from app.logs import read_table
from app.text import printable
from procedures import quantities
from procedures.calibration import Observation
from procedures.errors import InputError
from procedures.points import Sensor, find_point

_READINGS = {
    "resistance_ohm": (Sensor.PLATINUM, quantities.RESISTANCE_OHM.parse, ""),
    "emf_uv": (Sensor.THERMOCOUPLE, quantities.EMF_UV.parse, "uV"),
}
_TEMPERATURES = {"temperature_k": "K", "temperature_degc": "degC"}
_SPELLINGS = (("ω", "ohm"), ("ohms", "ohm"), ("μ", "u"), ("°c", "degc"))
_LOOKS_LIKE_TEMPERATURE = re.compile(r"(temp|темп|[tт](68|90)?(_|$))")
_HEADER = "point,resistance_ohm (or emf_uv) and, where needed, temperature_k"


@dataclass(frozen=True)
class PointTable:
    sensor: Sensor
    observations: tuple[Observation, ...]
    warnings: tuple[str, ...]


def read_points(
    path: Path, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> PointTable:
    rows = read_table(path, encoding=encoding, decimal=decimal, sheet=sheet)
    try:
        return _parse(rows)
    except InputError as error:
        raise InputError(printable(f"{path}: {error}")) from None


def _column_name(cell: str) -> str:
    """`Resistance (Ω)` is resistance_ohm."""
    name = cell.casefold()
    for written, meant in _SPELLINGS:
        name = name.replace(written, meant)
    return re.sub(r"[\W_]+", "_", name).strip("_")


def _parse(rows: list[list[str]]) -> PointTable:
    if len(rows) < 2:
        raise InputError(f"the table has no points. It needs the header {_HEADER}, then a row for each point.")
    start = next((number for number, row in enumerate(rows) if "point" in map(_column_name, row)), None)
    if start is None:
        raise InputError(f"no row names the column 'point'. Begin the table with {_HEADER}.")
    names = [_column_name(cell) for cell in rows[start]]
    while not names[-1]:
        names.pop()
    readings, temperatures = ([name for name in names if name in known] for known in (_READINGS, _TEMPERATURES))
    if len(readings) != 1 or len(temperatures) > 1 or names.count("point") > 1:
        raise InputError(f"the columns are {', '.join(names)}. It needs one each of {_HEADER}.")
    others = [name for name in names if name and name not in ("point", *readings, *temperatures)]
    for name in others:
        if _LOOKS_LIKE_TEMPERATURE.match(name) and not temperatures:
            raise InputError(f"the column '{name}' has no clear unit. Name it {' or '.join(_TEMPERATURES)}.")
    body = [row for row in rows[start + 1 :] if row != rows[start]]
    observations = tuple(_observation(row, names, readings[0], next(iter(temperatures), None)) for row in body)
    warnings = tuple(f"The column '{name}' is not used." for name in others)
    return PointTable(_READINGS[readings[0]][0], observations, warnings)


def _observation(row: list[str], names: list[str], reading: str, temperature: str | None) -> Observation:
    cells = dict(zip(names, (cell.strip() for cell in row), strict=False))
    _, parse, unit = _READINGS[reading]
    try:
        if any(row[len(names) :]):
            raise InputError("It has more cells than the header. With decimal commas, separate cells by semicolons.")
        for name in ("point", reading):
            if not cells.get(name):
                raise InputError(f"Its {name} is empty. Fill it in, or delete the row.")
        temperature_k = None
        if temperature and cells.get(temperature):
            temperature_k = quantities.parse_temperature_k(_with_unit(cells[temperature], _TEMPERATURES[temperature]))
        return Observation(find_point(cells["point"]).id, parse(_with_unit(cells[reading], unit)), temperature_k)
    except InputError as error:
        raise InputError(f"in the row '{' | '.join(row)[:80]}':\n{error}") from None


def _with_unit(cell: str, unit: str) -> str:
    """A bare number is in its column's unit."""
    return f"{cell} {unit}".rstrip() if cell[-1] in "0123456789." else cell
