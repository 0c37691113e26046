import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from procedures.errors import OutOfRangeError
from procedures.points import POINTS
from procedures.scales import ipts68, its90, type_s

MICROKELVIN = 1e-6

ROUND_TRIPS = {
    "ipts68": (ipts68.reference_w, ipts68.reference_temperature_k, 13.0, 274.15),
    "its90": (its90.reference_w, its90.reference_temperature_k, 13.0, 1236.93),
    "eq-11": (ipts68.t68_from_t_prime, ipts68.t_prime_from_t68, -2.0, 632.74),
    "type-s": (type_s.emf_uv, type_s.temperature_k, 223.15, 2041.25),
}
each_function = pytest.mark.parametrize(("forward", "back", "low", "high"), ROUND_TRIPS.values(), ids=ROUND_TRIPS)


def table(name):
    return np.loadtxt(Path(__file__).with_name(name), delimiter=",", unpack=True, encoding="utf-8")


def standard_w_above_zero(t68_degc):
    """Eq. (12b) for App. 3's α and δ."""
    alpha, delta, t = ipts68.STANDARD_ALPHA, ipts68.STANDARD_DELTA, ipts68.t_prime_from_t68(t68_degc)
    return 1 + alpha * (1 + delta / 100) * t - 1e-4 * alpha * delta * t**2


def test_appendix_4():
    temperatures_k, w = table("appendix_4.csv")
    assert len(w) == 261
    assert ipts68.reference_w(temperatures_k) == pytest.approx(w, abs=5e-8)


def test_appendix_5():
    temperatures_k, w = table("appendix_5.csv")
    assert ipts68.reference_w(temperatures_k[:-1]) == pytest.approx(w[:-1], abs=5e-8)
    assert standard_w_above_zero(temperatures_k[-1] - 273.15) == pytest.approx(w[-1], abs=5e-8)


@pytest.mark.parametrize("w", [0.00124, 0.00141206, 0.0025, 0.012, 0.24, 0.9, 1.0])
def test_centred_form_equals_appendix_3_in_exact_arithmetic(w):
    exact_k = sum(Fraction(a) * Fraction(math.log(w)) ** i for i, a in enumerate(ipts68._A))
    assert ipts68.reference_temperature_k(w) == pytest.approx(float(exact_k), abs=1e-9)


@pytest.mark.parametrize("t68_degc", [0.0, 0.01, 1.0])
def test_appendix_3_runs_into_equation_12_through_its_margin(t68_degc):
    assert ipts68.reference_w(273.15 + t68_degc) == pytest.approx(standard_w_above_zero(t68_degc), abs=4e-9)


def test_equation_11():
    assert ipts68.t_prime_from_t68(231.9681) == pytest.approx(231.92916, abs=5e-6)
    for unchanged_degc in (0, 100, 419.58, 630.74):
        assert ipts68.t68_from_t_prime(unchanged_degc) == pytest.approx(unchanged_degc, abs=1e-10)


@pytest.mark.parametrize(
    ("point", "w"),
    {"h2-tp": 0.00119007, "ne-tp": 0.00844974, "o2-tp": 0.09171804, "ar-tp": 0.21585975, "hg-tp": 0.84414211,
     "water-tp": 1, "ga": 1.11813889, "in": 1.60980185, "sn": 1.89279768, "zn": 2.56891730, "al": 3.37600860,
     "ag": 4.28642053}.items(),
)  # fmt: skip
def test_its90_table_1(point, w):
    assert its90.reference_w(POINTS[point].t90_k) == pytest.approx(w, abs=5.1e-9)


def test_its90_has_no_hole_between_its_two_functions():
    temperatures_k = its90.reference_temperature_k(np.linspace(1 - 3e-8, 1 + 3e-8, 61))
    assert np.all(np.diff(temperatures_k) >= 0)
    assert temperatures_k == pytest.approx(273.16, abs=10 * MICROKELVIN)


@pytest.mark.parametrize(
    ("point", "emf_uv"),
    {"sn": 1715.002, "zn": 3446.888, "al": 5860.128, "ag": 9148.382, "au": 10334.204, "cu": 10574.801}.items(),
)
def test_type_s_at_the_fixed_points(point, emf_uv):
    assert type_s.emf_uv(POINTS[point].t90_k) == pytest.approx(emf_uv, abs=6e-4)


def test_type_s_ends_match_the_published_table():
    assert type_s.emf_uv(np.array([223.15, 1973.15, 2041.15])) == pytest.approx([-236, 17947, 18693], abs=0.5)


@each_function
def test_whole_range_rises_and_returns(forward, back, low, high):
    x = np.linspace(low, high, 50_001)
    y = forward(x)
    assert np.all(np.diff(y) > 0)
    assert np.abs(back(y) - x).max() < MICROKELVIN


@each_function
@given(fraction=st.floats(0, 1))
def test_a_number_returns_and_agrees_with_an_array(forward, back, low, high, fraction):
    x = low + fraction * (high - low)
    assert type(back(forward(x))) is float
    assert back(forward(x)) == pytest.approx(x, abs=MICROKELVIN)
    assert forward(np.array([x]))[0] == pytest.approx(forward(x), rel=1e-12, abs=1e-12)


@each_function
def test_arrays_keep_their_shape_and_are_not_changed(forward, back, low, high):
    x = np.linspace(low + 1, high - 1, 6, dtype=np.float32).reshape(2, 3).T
    y = forward(x)
    kept = y.copy()
    assert back(y) == pytest.approx(x.astype(float), abs=MICROKELVIN)
    assert np.array_equal(y, kept)
    assert back(forward(np.empty(0))).shape == (0,)


@each_function
def test_out_of_range_is_refused_both_ways(forward, back, low, high):
    for bad in (low - 0.01, high + 0.01, math.nan, math.inf):
        for value in (bad, np.array([low, bad])):
            with pytest.raises(OutOfRangeError, match="outside the range"):
                forward(value)
    for bad in (forward(high) * 1.0001, -1e4, math.nan):
        with pytest.raises(OutOfRangeError, match="outside the range"):
            back(bad)
