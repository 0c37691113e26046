"""Temperature from the ratio of a black body's spectral radiance to that at the gold point."""

import numpy as np

from procedures.points import POINTS, Scale
from procedures.scales.assigned import assigned_k
from procedures.scales.differences import HIGHEST_T68_K
from procedures.scales.numerics import Values, log, within

PLANCK_SOURCES = {Scale.IPTS68: "GOST 8.157-75, 2.5.5, eq. (17)", Scale.ITS90: "ITS-90, eq. (15)"}
MICROWAVE_SOURCE = "GOST 8.157-75, 2.6, eq. (18)"
MICROWAVE_RANGE_K = (HIGHEST_T68_K, 100_000.0)

_C2_M_K = 0.014388  # the same on both scales
_WAVELENGTH_RANGE_NM = (100.0, 1e6)  # ours, to catch a wrong unit; microwaves begin at 1 mm


def _gold_k(scale: Scale) -> float:
    return assigned_k(POINTS["au"], scale)


def planck_range_k(scale: Scale) -> tuple[float, float]:
    """IPTS-68 uses Planck's law from the gold point, and ITS-90 from the silver point."""
    return assigned_k(POINTS["au" if scale == Scale.IPTS68 else "ag"], scale), HIGHEST_T68_K


def _inverse_radiance(temperature_k: Values, wavelength_m: float) -> Values:
    result = np.expm1(_C2_M_K / (wavelength_m * temperature_k))
    return np.asarray(result) if isinstance(temperature_k, np.ndarray) else float(result)


def planck_ratio(temperature_k: Values, wavelength_m: float, scale: Scale = Scale.IPTS68) -> Values:
    """L(T)/L(gold) at a wavelength in vacuum."""
    within("The wavelength", wavelength_m * 1e9, *_WAVELENGTH_RANGE_NM, "nm")
    checked_k = within("The temperature for Planck's law", temperature_k, *planck_range_k(scale), "K")
    return _inverse_radiance(_gold_k(scale), wavelength_m) / _inverse_radiance(checked_k, wavelength_m)


def planck_temperature_k(ratio: Values, wavelength_m: float, scale: Scale = Scale.IPTS68) -> Values:
    """The inverse of `planck_ratio`."""
    low_k, high_k = planck_range_k(scale)
    low, high = planck_ratio(low_k, wavelength_m, scale), planck_ratio(high_k, wavelength_m, scale)
    checked = within(f"The radiance ratio for Planck's law ({low_k:g} K to {high_k:g} K)", ratio, low, high)
    return _C2_M_K / (wavelength_m * log(1 + _inverse_radiance(_gold_k(scale), wavelength_m) / checked))


def microwave_ratio(temperature_k: Values) -> Values:
    """L(T)/L(gold) at any wavelength above 1 mm."""
    return within("The temperature on the microwave scale", temperature_k, *MICROWAVE_RANGE_K, "K") / _gold_k(
        Scale.IPTS68
    )


def microwave_temperature_k(ratio: Values) -> Values:
    """The inverse of `microwave_ratio`."""
    low_k, high_k = MICROWAVE_RANGE_K
    name = f"The radiance ratio on the microwave scale ({low_k:g} K to {high_k:g} K)"
    return within(name, ratio, microwave_ratio(low_k), microwave_ratio(high_k)) * _gold_k(Scale.IPTS68)
