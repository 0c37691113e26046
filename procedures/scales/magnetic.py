"""The magnetic scale of cerium magnesium nitrate: Curie's law, χ = C/T."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.errors import InputError
from procedures.scales.numerics import Values, within

SOURCE = "GOST 8.157-75, 2.1, eq. (2)"
RANGE_K = (0.01, 0.8)
_CALIBRATION_RANGE_K = (RANGE_K[0], 5.0)  # C is found against the helium scales, which lie above this one


@dataclass(frozen=True)
class MagneticThermometer:
    """χ may be in any unit. C is in that unit times kelvin."""

    curie_constant: float
    residuals_k: tuple[float, ...] = ()  # at each calibration point: the fit's temperature less the given one

    def __post_init__(self) -> None:
        if not 0 < self.curie_constant / RANGE_K[0] < math.inf:
            raise InputError(f"The Curie constant is {self.curie_constant:g}. It must be finite and above zero.")

    def susceptibility(self, temperature_k: Values) -> Values:
        return self.curie_constant / within("The temperature on the magnetic scale", temperature_k, *RANGE_K, "K")

    def temperature_k(self, susceptibility: Values) -> Values:
        low_k, high_k = RANGE_K
        name = f"The susceptibility on the magnetic scale ({low_k:g} K to {high_k:g} K)"
        return self.curie_constant / within(
            name, susceptibility, self.susceptibility(high_k), self.susceptibility(low_k)
        )


def fit_magnetic(temperatures_k: Sequence[float], susceptibilities: Sequence[float]) -> MagneticThermometer:
    """C by least squares in χ, from one calibration point or more."""
    if len(temperatures_k) == 0 or len(temperatures_k) != len(susceptibilities):
        raise InputError("The magnetic scale needs at least one temperature, and a susceptibility for each.")
    given_k = within("A calibration temperature", np.array(temperatures_k, dtype=float), *_CALIBRATION_RANGE_K, "K")
    measured = within("A susceptibility", np.array(susceptibilities, dtype=float), 1e-30, 1e30)
    constant = float(np.sum(measured / given_k) / np.sum(given_k**-2))
    return MagneticThermometer(constant, tuple((constant / measured - given_k).tolist()))
