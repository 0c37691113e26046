"""The germanium resistance thermometer's scale: lg R = Σ Aᵢ(lg T)ⁱ, i = 0…5."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from procedures.errors import InputError
from procedures.scales.numerics import Inverse, Polynomial, Values, exp, log, slope, within

SOURCE = "GOST 8.157-75, 2.4, eq. (4)"
RANGE_K = (4.2, 13.81)

_TERMS = 6
_CALIBRATION_RANGE_K = (1.5, 30.0)  # points beyond the scale steady the fit at its ends
_END_MARGIN_K = 0.05  # helium boils at 4.215 K, and still serves as the scale's lower end
_LN10 = math.log(10)


@dataclass(frozen=True)
class GermaniumThermometer:
    """`coefficients` are A₀ to A₅, for R in ohms. `range_k` is the part of the scale that was calibrated."""

    coefficients: tuple[float, ...]
    range_k: tuple[float, float] = RANGE_K
    residuals_k: tuple[float, ...] = ()  # at each calibration point: the fit's temperature less the given one

    def __post_init__(self) -> None:
        if len(self.coefficients) != _TERMS:
            raise InputError(f"Eq. (4) takes {_TERMS} coefficients, A0 to A5, not {len(self.coefficients)}.")
        if not np.all(np.diff(self._log_resistance(np.linspace(*self.range_k, 1000))) < 0):
            raise InputError(
                "This resistance does not fall steadily with temperature, as germanium's does. "
                "Check the calibration points for a slip or for swapped columns."
            )

    def _log_resistance(self, temperature_k: Values) -> Values:
        return _LN10 * Polynomial(self.coefficients)(log(temperature_k) / _LN10)

    @functools.cached_property
    def _inverse(self) -> Inverse:
        return Inverse(lambda temperature_k: -self._log_resistance(temperature_k), *self.range_k)

    def resistance_ohm(self, temperature_k: Values) -> Values:
        name = "The temperature for this germanium thermometer"
        return exp(self._log_resistance(within(name, temperature_k, *self.range_k, "K")))

    def temperature_k(self, resistance_ohm: Values) -> Values:
        low_k, high_k = self.range_k
        name = f"The resistance for this germanium thermometer ({low_k:g} K to {high_k:g} K)"
        checked_ohm = within(name, resistance_ohm, self.resistance_ohm(high_k), self.resistance_ohm(low_k), "Ω")
        return self._inverse(-log(checked_ohm))


def fit_germanium(temperatures_k: Sequence[float], resistances_ohm: Sequence[float]) -> GermaniumThermometer:
    """Eq. (4) by least squares in lg R."""
    if len(set(temperatures_k)) < _TERMS or len(temperatures_k) != len(resistances_ohm):
        raise InputError(
            f"Eq. (4) needs at least {_TERMS} different temperatures, each with a resistance. "
            f"There are {len(set(temperatures_k))} and {len(resistances_ohm)}: add calibration points."
        )
    given_k = within("A calibration temperature", np.array(temperatures_k, dtype=float), *_CALIBRATION_RANGE_K, "K")
    measured_ohm = within("A germanium resistance", np.array(resistances_ohm, dtype=float), 1e-3, 1e9, "Ω")
    low_k = max(RANGE_K[0], float(given_k.min()) - _END_MARGIN_K)
    high_k = min(RANGE_K[1], float(given_k.max()) + _END_MARGIN_K)
    if low_k >= high_k:
        raise InputError(f"The calibration points miss the scale's range, {RANGE_K[0]} K to {RANGE_K[1]} K. Add some.")
    powers = np.vander(np.log10(given_k), _TERMS, increasing=True)
    coefficients, _, rank, _ = np.linalg.lstsq(powers, np.log10(measured_ohm))
    if rank < _TERMS:
        raise InputError("The calibration temperatures are too close together for eq. (4). Spread them over the range.")
    fitted = GermaniumThermometer(tuple(coefficients.tolist()), (low_k, high_k))
    misfit = np.log(measured_ohm) - fitted._log_resistance(given_k)
    return replace(fitted, residuals_k=tuple((misfit / slope(fitted._log_resistance, given_k, 1e-3)).tolist()))
