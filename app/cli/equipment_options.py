"""The options that describe a thermometer, a cell or an instrument."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

import click

from app.cli.options import LENGTH, NUMBER, PRESSURE, RESISTANCE, Quantity
from procedures import equipment
from procedures.equipment import Cell, Instrument, InstrumentRole, Thermometer, UncertaintyEntry
from procedures.errors import InputError
from procedures.points import Sensor

Item = Thermometer | Cell | Instrument
_UNCERTAINTY = "u_"


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise click.BadParameter(f"'{text}' is not a date. Write it like 2027-03-31.") from None


def _past_time(text: str) -> datetime:
    try:
        moment = datetime.now(UTC) if text == "now" else datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError, OSError):
        raise click.BadParameter(f"'{text}' is not a time. Write it like '2026-03-31 14:30', or now.") from None
    if moment > datetime.now(UTC):
        raise click.BadParameter(f"'{text}' is in the future. Check the date and the time zone.")
    return moment


def _option(flags: str, field: str, help: str, **more: Any) -> click.Option:
    return click.Option([flags, field], default=None, help=help, **more)


def _uncertainty_option(entry: UncertaintyEntry) -> click.Option:
    flag = "--u-" + re.sub("_[a-z]+$", "", entry.key).replace("_", "-")
    kind = Quantity(entry.dimension.name.split()[-1], entry.dimension.parse)
    return _option(flag, _UNCERTAINTY + entry.key, f"{entry.label} ({entry.key}).", type=kind)


_MAKER = _option("--maker", "maker", "Who made it.")
_MODEL = _option("--model", "model", "The maker's name for it.")
_CALIBRATION = (
    _option("--traceability", "traceability", "Its own certificate, and who issued that."),
    _option(
        "--calibration-due",
        "calibration_due",
        "When its calibration runs out, as 2027-03-31.",
        type=_day,
        metavar="DATE",
    ),
)


@dataclass(frozen=True)
class Form:
    """An option's name is the field that it sets."""

    kind: type[Item]
    options: tuple[click.Option, ...]
    to_add: str  # examples
    to_change: str

    @property
    def noun(self) -> str:
        return self.kind.__name__.lower()

    def flag(self, field: str) -> str:
        return next(option.opts[0].removeprefix("--") for option in self.options if option.name == field)

    def fields(self, item: Item) -> dict[str, Any]:
        """What the item holds, by the names of the options."""
        uncertainties = {_UNCERTAINTY + key: value for key, value in item.uncertainties.items()}
        held = vars(item) | uncertainties
        return {str(option.name): held.get(str(option.name)) for option in self.options}

    def build(self, serial: str, fields: Mapping[str, Any]) -> Item:
        given = {name: value for name, value in fields.items() if value is not None}
        if self.kind is Cell and "point" not in given:
            raise InputError("A cell needs its fixed point. Give --point; `triplepoint points` lists them.")
        keys = [name for name in given if name.startswith(_UNCERTAINTY)]
        uncertainties = {name.removeprefix(_UNCERTAINTY): given.pop(name) for name in keys}
        return self.kind(serial, **given, uncertainties=uncertainties)


FORMS = (
    Form(
        Thermometer,
        (
            _option("--sensor", "sensor", "At first platinum.", type=click.Choice(Sensor, case_sensitive=False)),
            _MAKER,
            _MODEL,
            _option("--r-tpw", "r_tpw_ohm", "R at the water triple point, from its certificate.", type=RESISTANCE),
            _option("--best-grade/--no-best-grade", "best_grade", "Hold it to the stricter limits of App. 7 §1."),
            _option("--platinum-leg-w100", "platinum_leg_w100", "W(100 °C) of a thermocouple's leg.", type=NUMBER),
            *map(_uncertainty_option, equipment.THERMOMETER_UNCERTAINTIES),
        ),
        "1842 --r-tpw 25.5ohm --u-drift 0.1mK",
        '1842 --u-drift 0.2mK --reason "Control chart"',
    ),
    Form(
        Cell,
        (
            _option("--point", "point", "Its fixed point, such as sn.", metavar="POINT"),
            _MAKER,
            _option("--depth", "depth_m", "From the surface to the middle of the sensor.", type=LENGTH),
            _option("--sealed-pressure", "sealed_pressure_pa", "In a sealed cell, at the point.", type=PRESSURE),
            _option("--deuterium", "deuterium_mol_per_100", "Of water: mol ²H per 100 mol ¹H.", type=NUMBER),
            _option(
                "--mantle-made",
                "mantle_made_at",
                "When the ice mantle was made: local time, or now.",
                type=_past_time,
                metavar="TIME",
            ),
            *_CALIBRATION,
            *map(_uncertainty_option, equipment.CELL_UNCERTAINTIES),
        ),
        "Sn-07 --point sn --depth 18cm --u-impurities 0.3mK --u-depth 5mm",
        'Sn-07 --depth 17.5cm --reason "Measured again"',
    ),
    Form(
        Instrument,
        (
            _option("--role", "role", "At first readout.", type=click.Choice(InstrumentRole, case_sensitive=False)),
            _MAKER,
            _MODEL,
            *_CALIBRATION,
            *map(_uncertainty_option, equipment.INSTRUMENT_UNCERTAINTIES),
        ),
        "B-1 --u-bridge 0.02ppm --u-resistor 0.1ppm --calibration-due 2030-03-31",
        'B-1 --calibration-due 2031-03-31 --reason "Calibrated again"',
    ),
)
