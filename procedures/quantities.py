"""Quantities as people type them: a number with a point or a comma, then its unit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from procedures.errors import InputError

STANDARD_PRESSURE_PA = 101325.0  # GOST 8.157-75, App. 2
PA_PER_MMHG = STANDARD_PRESSURE_PA / 760
ICE_POINT_K = 273.15  # GOST 8.157-75, eq. (1)

_QUANTITY = re.compile(r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?)\s*(.*)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity, with the factor from each of its units to the one the program uses."""

    name: str
    factors: Mapping[str, float]
    example: str

    def parse(self, text: str) -> float:
        number, unit = _split(text, self.name, self.example)
        if unit not in self.factors:
            problem = f"'{unit}' is not a unit of {self.name}" if unit else f"'{text}' has no unit, so it is ambiguous"
            units = ", ".join(name for name in self.factors if name and not re.search("[а-яА-Я]", name))
            raise InputError(f"{problem}. Write it like {self.example} (units: {units}).")
        if unit == "Pa" and _THOUSANDS.fullmatch(text.removesuffix(unit).strip()):
            raise InputError(f"In '{text}' the comma could mark thousands or decimals. Write it like 101325Pa.")
        value = number * self.factors[unit]
        if not math.isfinite(value):
            raise InputError(f"'{text}' is too large for a {self.name}. Write it like {self.example}.")
        return value

    def write(self, value: float, unit: str) -> str:
        """What a user would type for this value."""
        return f"{value / self.factors[unit]:.12g}{unit}"


def _split(text: str, name: str, example: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text.strip().replace("−", "-"))
    number = float(match[1].replace(",", ".")) if match else math.nan
    if match is None or not math.isfinite(number):
        raise InputError(f"'{text}' is not a {name}. Write it like {example}.")
    return number, match[2].replace("μ", "µ").replace("\N{OHM SIGN}", "Ω")


LENGTH_M = Dimension("length", {"m": 1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "um": 1e-6, "nm": 1e-9,
                                "м": 1, "см": 1e-2, "мм": 1e-3}, "18cm")  # fmt: skip
PRESSURE_PA = Dimension(
    "pressure",
    {"Pa": 1, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": 1e5, "atm": STANDARD_PRESSURE_PA,
     "mmHg": PA_PER_MMHG, "Torr": PA_PER_MMHG, "torr": PA_PER_MMHG, "кПа": 1e3, "гПа": 1e2},
    "99.8kPa",
)  # fmt: skip
DURATION_S = Dimension("time", {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}, "30min")
TEMPERATURE_DIFFERENCE_K = Dimension("temperature difference", {"K": 1, "mK": 1e-3, "µK": 1e-6, "uK": 1e-6}, "0.1mK")
CURRENT_A = Dimension("current", {"A": 1, "mA": 1e-3, "µA": 1e-6, "uA": 1e-6}, "1mA")
RESISTANCE_OHM = Dimension("resistance", {"": 1, "ohm": 1, "Ω": 1, "Ом": 1, "kohm": 1e3, "kΩ": 1e3}, "25.5ohm")
EMF_UV = Dimension("voltage", {"V": 1e6, "mV": 1e3, "µV": 1, "uV": 1}, "10334.2uV")
NUMBER = Dimension("plain number", {"": 1, "ppm": 1e-6}, "0.016")

_TEMPERATURE_OFFSETS_K = {"K": 0.0, "degC": ICE_POINT_K, "°C": ICE_POINT_K, "C": ICE_POINT_K}


def parse_temperature_k(text: str) -> float:
    """Kelvin from `505.1K` or `231,9 °C`."""
    number, unit = _split(text, "temperature", "505.1K or 231.9degC")
    if unit not in _TEMPERATURE_OFFSETS_K:
        raise InputError(f"'{text}' needs the unit K or degC. Write it like 505.1K or 231.9degC.")
    temperature_k = number + _TEMPERATURE_OFFSETS_K[unit]
    if temperature_k <= 0:
        raise InputError(f"'{text}' is not above absolute zero. Check the sign and the unit.")
    return temperature_k
