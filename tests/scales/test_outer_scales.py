"""The scales below 13.81 K and above the gold point."""

import math

import numpy as np
import pytest

from procedures.errors import InputError, OutOfRangeError
from procedures.points import Scale
from procedures.scales import radiation
from procedures.scales.germanium import GermaniumThermometer, fit_germanium
from procedures.scales.helium import HELIUM3, HELIUM4
from procedures.scales.magnetic import MagneticThermometer, fit_magnetic

MMHG = 101325 / 760
GERMANIUM_K = [4.215, 5, 6, 7, 8.5, 10, 12, 13.81]


def germanium_ohm(temperature_k):
    lg = np.log10(temperature_k)
    return 10 ** (5.1 - 3 * lg + lg**2 - 0.6 * lg**3 + 0.2 * lg**4 - 0.03 * lg**5)


@pytest.mark.parametrize("helium", [*HELIUM3.values(), *HELIUM4.values()], ids=lambda helium: helium.name)
def test_helium_rises_returns_and_keeps_to_its_range(helium):
    temperatures_k = np.linspace(*helium.range_k, 20_001)
    pressures_pa = helium.pressure_pa(temperatures_k)
    assert np.all(np.diff(pressures_pa) > 0)
    assert np.abs(helium.temperature_k(pressures_pa) - temperatures_k).max() < 1e-6
    with pytest.raises(OutOfRangeError, match="helium"):
        helium.temperature_k(pressures_pa[-1] * 1.001)
    with pytest.raises(OutOfRangeError, match="helium"):
        helium.pressure_pa(temperatures_k[0] - 0.001)


@pytest.mark.parametrize(
    ("mmhg", "temperature_k"),
    [(2, 1.3863), (3, 1.4632), (38, 2.1741), (50, 2.2911), (570, 3.9230), (590, 3.9566), (660, 4.0684),
     (670, 4.0837), (700, 4.1287), (760, 4.2150), (790, 4.2564)],
)  # fmt: skip
def test_helium4_passes_through_appendix_1(mmhg, temperature_k):
    assert HELIUM4[Scale.IPTS68].temperature_k(mmhg * MMHG) == pytest.approx(temperature_k, abs=1e-9)


def test_helium4_differs_smoothly_from_its90_at_and_between_its_rows():
    pressures_pa = np.geomspace(2 * MMHG, 790 * MMHG, 5000)
    t58_k, t90_k = (HELIUM4[scale].temperature_k(pressures_pa) for scale in Scale)
    rows_pa = MMHG * np.array([*range(2, 50), *range(50, 791, 10)])
    at_rows_k = HELIUM4[Scale.ITS90].temperature_k(rows_pa) - HELIUM4[Scale.IPTS68].temperature_k(rows_pa)
    assert np.abs(np.diff(at_rows_k)).max() < 0.5e-3  # the smallest misprint in App. 1 is 2 mK
    assert np.abs(t90_k - t58_k - np.interp(pressures_pa, rows_pa, at_rows_k)).max() < 0.05e-3  # its rounding
    slopes = np.diff(t58_k) / np.diff(t90_k)
    assert np.abs(np.diff(slopes)).max() < 0.004  # straight lines between the rows would step by several per cent


def test_its90_helium_boiling_and_lambda_points():
    assert HELIUM4[Scale.ITS90].temperature_k(101325) == pytest.approx(4.2221, abs=5e-5)
    assert HELIUM4[Scale.ITS90].pressure_pa(2.1768) == pytest.approx(5041.8, abs=0.05)
    assert HELIUM3[Scale.ITS90].temperature_k(101325) == pytest.approx(3.1968, abs=5e-5)


def test_helium3_equation_at_one_kelvin():
    log_mmhg = -2.49174 + 4.80386 - 0.286001 + 0.198608 - 0.0502237 + 0.00505486
    assert HELIUM3[Scale.IPTS68].pressure_pa(1) == pytest.approx(math.exp(log_mmhg) * MMHG, rel=1e-12)


def test_magnetic_fit_by_hand():
    thermometer = fit_magnetic([1.0, 2.0], [2.0, 1.1])
    assert thermometer.curie_constant == pytest.approx((2.0 + 0.55) / 1.25)
    assert thermometer.residuals_k == pytest.approx((0.02, 2.04 / 1.1 - 2))
    assert thermometer.temperature_k(20.4) == pytest.approx(0.1)
    assert thermometer.susceptibility(0.01) == pytest.approx(204)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: MagneticThermometer(2).temperature_k(2),
        lambda: MagneticThermometer(2).temperature_k(0),
        lambda: MagneticThermometer(2).susceptibility(0.009),
        lambda: MagneticThermometer(math.nan),
        lambda: fit_magnetic([], []),
        lambda: fit_magnetic([1], [-1]),
        lambda: fit_magnetic([300], [1]),
    ],
)
def test_magnetic_refuses(attempt):
    with pytest.raises(InputError):
        attempt()


def test_germanium_fit_recovers_a_known_thermometer():
    thermometer = fit_germanium(GERMANIUM_K, germanium_ohm(GERMANIUM_K))
    assert thermometer.coefficients == pytest.approx((5.1, -3, 1, -0.6, 0.2, -0.03), abs=1e-7)
    temperatures_k = np.linspace(4.2, 13.81, 1001)
    assert thermometer.temperature_k(germanium_ohm(temperatures_k)) == pytest.approx(temperatures_k, abs=1e-6)


def test_germanium_residual_is_the_fit_less_the_given_temperature():
    measured_ohm = germanium_ohm(GERMANIUM_K)
    measured_ohm[3] *= 1.001
    thermometer = fit_germanium(GERMANIUM_K, measured_ohm)
    assert thermometer.residuals_k[3] < -1e-3
    assert thermometer.residuals_k[3] == pytest.approx(thermometer.temperature_k(measured_ohm[3]) - 7, rel=1e-3)


def test_germanium_is_not_extrapolated_beyond_its_points():
    thermometer = fit_germanium(GERMANIUM_K[:6], germanium_ohm(GERMANIUM_K[:6]))
    with pytest.raises(OutOfRangeError, match=r"4\.2 K to 10\.05 K"):
        thermometer.temperature_k(germanium_ohm(11))


def test_germanium_refuses():
    with pytest.raises(InputError, match="at least 6"):
        fit_germanium([5, 5, 6, 7, 8, 9], germanium_ohm([5, 5, 6, 7, 8, 9]))
    with pytest.raises(InputError, match="does not fall"):
        fit_germanium(GERMANIUM_K, germanium_ohm(GERMANIUM_K)[::-1])
    with pytest.raises(InputError, match="6 coefficients"):
        GermaniumThermometer((5, -3))


@pytest.mark.parametrize(("scale", "gold_k"), [(Scale.IPTS68, 1337.58), (Scale.ITS90, 1337.33)])
@pytest.mark.parametrize("wavelength_m", [100e-9, 650e-9, 1e-3])
def test_planck(scale, gold_k, wavelength_m):
    ratio = (math.exp(0.014388 / (wavelength_m * gold_k)) - 1) / (math.exp(0.014388 / (wavelength_m * 2045)) - 1)
    assert radiation.planck_temperature_k(ratio, wavelength_m, scale) == pytest.approx(2045, abs=1e-6)
    temperatures_k = np.linspace(*radiation.planck_range_k(scale), 101)
    ratios = radiation.planck_ratio(temperatures_k, wavelength_m, scale)
    assert radiation.planck_temperature_k(ratios, wavelength_m, scale) == pytest.approx(temperatures_k, abs=1e-6)


def test_planck_begins_at_gold_on_ipts68_and_at_silver_on_its90():
    assert 1234.93 < radiation.planck_temperature_k(0.5, 650e-9, Scale.ITS90) < 1337.33
    with pytest.raises(OutOfRangeError, match=r"1337\.58 K to 6300 K"):
        radiation.planck_temperature_k(0.5, 650e-9, Scale.IPTS68)
    with pytest.raises(OutOfRangeError, match="wavelength"):
        radiation.planck_ratio(2000, 0.65)


def test_microwave():
    assert radiation.microwave_temperature_k(10) == pytest.approx(13375.8)
    assert radiation.microwave_ratio(13375.8) == pytest.approx(10)
    for ratio in (4.7, 74.8):
        with pytest.raises(OutOfRangeError, match="6300 K to 100000 K"):
            radiation.microwave_temperature_k(ratio)
