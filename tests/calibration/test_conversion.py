import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from procedures.calibration import Observation, find_range, fit, from_coefficients
from procedures.errors import InputError, OutOfRangeError
from procedures.points import Scale, Sensor
from procedures.scales import ipts68, its90, type_s
from tests.calibration.thermometers import (
    ALL_RANGES,
    EXAMPLES,
    across,
    at_assigned,
    fitted,
    ipts68_warm_w,
    observations_of,
)

every_range = pytest.mark.parametrize("chosen", ALL_RANGES, ids=lambda each: f"{each.scale}-{each.id}")
impurities, bends = st.floats(-1e-4, 2e-3), st.floats(-2e-5, 2e-5)
WHOLE_IPTS68 = find_range(Scale.IPTS68, "13k-630c")
COLD_POINTS = ("h2-tp", "h2-17k", "h2-bp", "ne-bp", "o2-tp", "o2-bp")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda each: f"{each['scale']}-{each.get('subrange')}")
def test_worked_examples_agree_within_a_hundredth_of_a_millikelvin(example):
    converter = fit(observations_of(example), example["scale"], example.get("subrange")).converter
    for case in example["at"]:
        assert converter.temperature_k(case["ohm"]) == pytest.approx(case["temperature_k"], abs=1e-5)
    for name, value in example.get("coefficients", {}).items():
        assert converter.coefficients[name] == pytest.approx(value, rel=2e-8)


def test_isotechs_published_certificate():
    coefficients = {"a": -2.982376094442697e-4, "b": -2.347216136920800e-5, "c": 5.058518332814592e-6}
    converter = from_coefficients(Scale.ITS90, 7, {"r_tpw_ohm": 1.0, **coefficients})
    found_degc = converter.temperature_k(np.array([1.8925127, 2.5684113, 3.3752260])) - 273.15
    assert found_degc == pytest.approx([231.927, 419.527, 660.32], abs=2e-5)


def test_the_standard_thermometer_of_appendix_5_has_no_deviation():
    ratios = (0.00141206, 0.00253444, 0.00448517, 0.01221272, 0.09197252, 0.24379909, 1.39259668)
    observations = [Observation(*pair) for pair in zip((*COLD_POINTS, "water-bp"), ratios, strict=True)]
    water = Observation("water-tp", ipts68_warm_w(273.16, 3.9259668e-3, 1.496334))
    converter = fit([*observations, water], Scale.IPTS68).converter
    assert converter.coefficients["alpha"] == pytest.approx(3.9259668e-3, abs=1e-11)
    appendix_4 = {14: 0.00145973, 25: 0.00925504, 61: 0.11865789, 100: 0.28630201, 243: 0.87924660}
    assert [converter.reading(kelvins) for kelvins in appendix_4] == pytest.approx([*appendix_4.values()], abs=5e-8)


@every_range
def test_a_calibration_returns_its_own_points_wherever_they_really_lay(chosen):
    for sign in (-1, 1):
        result = fitted(chosen, offsets_k=dict.fromkeys(chosen.points, sign * 0.03) | {"water-tp": sign * 2e-4})
        assert len(result.points) == len(chosen.needs)
        for point, (temperature_k, reading) in result.points.items():
            if (point == "water-bp" and "zn" not in chosen.points) or (chosen.id, point) == ("2", "h2-tp"):
                continue  # these two calibrate a range that they lie outside
            # ITS-90's reference functions miss W = 1 at the water point by 0.0012 mK.
            within_k = 2e-6 if (point, chosen.scale) == ("water-tp", Scale.ITS90) else 1e-7
            assert result.converter.temperature_k(reading) == pytest.approx(temperature_k, abs=within_k), point


@given(st.sampled_from(ALL_RANGES), impurities, bends)
def test_round_trips_close_and_curves_rise(chosen, impurity, bend):
    converter = fitted(chosen, impurity, bend).converter
    joins = [each + step for each in (20.28, 54.361, 90.188, 273.15, 273.16, 933.473) for step in (-1e-5, 0, 1e-5)]
    temperatures_k = np.unique([*across(converter), *filter(converter.covers_k, joins)])
    readings = converter.reading(temperatures_k)
    assert np.abs(converter.temperature_k(readings) - temperatures_k).max() < 1e-6
    assert (np.diff(readings)[np.diff(temperatures_k) > 1e-6] > 0).all()


def ipts68_pieces(coefficients):
    """Eq. 10, 9, 8 and 7 as polynomials in T, from the reported constants."""
    t = Polynomial([-273.15, 1])
    cold = [Polynomial([coefficients.get(f"{letter}{number}", 0) for letter in "abcd"]) for number in (3, 2, 1)]
    return [coefficients["a4"] * t + coefficients["c4"] * t**3 * (t - 100), *cold]


@given(impurities, bends, st.lists(st.floats(-0.05, 0.05), min_size=6, max_size=6))
def test_value_and_slope_are_continuous_at_the_joins_of_ipts68(impurity, bend, offsets_k):
    converter = fitted(WHOLE_IPTS68, impurity, bend, dict(zip(COLD_POINTS, offsets_k, strict=True))).converter
    pieces = ipts68_pieces(converter.coefficients)
    for join_k, above, below in zip((90.188, 54.361, 20.28), pieces, pieces[1:], strict=False):
        assert above(join_k) == pytest.approx(below(join_k), abs=1e-13)
        assert above.deriv()(join_k) == pytest.approx(below.deriv()(join_k), abs=1e-13)
        for piece, temperature_k in ((above, join_k + 1), (below, join_k - 1)):
            w = ipts68.reference_w(temperature_k) + piece(temperature_k)
            assert converter.reading(temperature_k) == pytest.approx(w * converter.coefficients["r0_ohm"], abs=1e-11)
    lower, middle, upper = converter.reading(np.array([273.149, 273.15, 273.151]))
    assert upper - middle == pytest.approx(middle - lower, rel=1e-4)


def test_points_off_their_assigned_values_give_the_same_ipts68_thermometer():
    truth = fit(observations_of(EXAMPLES[0]), Scale.IPTS68).converter
    real_k = {"h2-tp": 13.8101, "h2-17k": 17.1, "h2-bp": 20.2, "ne-bp": 27.0, "o2-tp": 54.3612, "o2-bp": 89.77}
    real_k |= {"water-tp": 273.1598, "water-bp": 372.2, "zn": 692.7305}
    again = fit([Observation(point, truth.reading(k), k) for point, k in real_k.items()], Scale.IPTS68).converter
    assert again.temperature_k(truth.reading(across(truth))) == pytest.approx(across(truth), abs=1e-7)


@pytest.mark.parametrize("middle", ["water-bp", "sn"])
def test_steam_or_tin_recovers_r0_alpha_and_delta(middle):
    points = ("water-tp", middle, "zn")
    readings = [25.2 * ipts68_warm_w(at_assigned(point, Scale.IPTS68), 3.9262e-3, 1.4967) for point in points]
    coefficients = fit(map(Observation, points, readings), Scale.IPTS68).converter.coefficients
    assert coefficients == pytest.approx({"r0_ohm": 25.2, "alpha": 3.9262e-3, "delta": 1.4967}, rel=1e-10)


@pytest.mark.parametrize(("left_out", "expected"), [(2, "20k-630c"), (4, "54k-630c"), (5, "90k-630c"), (6, "0c-630c")])
def test_fewer_cold_points_give_part_of_the_same_curve(left_out, expected):
    whole = fit(observations_of(EXAMPLES[0]), Scale.IPTS68).converter
    part = fit(observations_of(EXAMPLES[0], **dict.fromkeys(COLD_POINTS[:left_out])), Scale.IPTS68).converter
    assert part.range.id == expected
    assert part.reading(across(part)) == pytest.approx(whole.reading(across(part)), abs=1e-11)
    with pytest.raises(OutOfRangeError, match=r"to 630\.74 °C"):
        part.temperature_k(whole.reading(part.low_k - 0.1))


def log(w, power):
    return np.log(w) ** power


DEVIATIONS = {
    1: lambda w, c: c["a"] * (w - 1) + c["b"] * (w - 1) ** 2 + sum(c[f"c{i}"] * log(w, i + 2) for i in range(1, 6)),
    2: lambda w, c: c["a"] * (w - 1) + c["b"] * (w - 1) ** 2 + sum(c[f"c{i}"] * log(w, i) for i in range(1, 4)),
    3: lambda w, c: c["a"] * (w - 1) + c["b"] * (w - 1) ** 2 + c["c1"] * log(w, 2),
    4: lambda w, c: c["a"] * (w - 1) + c["b"] * (w - 1) * log(w, 1),
    7: lambda w, c: c["a"] * (w - 1) + c["b"] * (w - 1) ** 2 + c["c"] * (w - 1) ** 3,
    **dict.fromkeys((5, 8, 9), lambda w, c: c["a"] * (w - 1) + c["b"] * (w - 1) ** 2),
    **dict.fromkeys((10, 11), lambda w, c: c["a"] * (w - 1)),
}


@pytest.mark.parametrize("number", sorted(DEVIATIONS))
def test_its90_coefficients_belong_to_the_published_deviation_functions(number):
    converter = fitted(find_range(Scale.ITS90, number)).converter
    w = converter.reading(across(converter)) / converter.coefficients["r_tpw_ohm"]
    deviation = DEVIATIONS[number](w, converter.coefficients)
    assert w - deviation == pytest.approx(its90.reference_w(across(converter)), abs=1e-11)


def test_sub_range_6_is_sub_range_7_up_to_aluminium():
    to_silver, to_aluminium = (fit(observations_of(EXAMPLES[2]), Scale.ITS90, n).converter for n in (6, 7))
    assert to_silver.coefficients["d"] != 0
    assert to_silver.reading(across(to_aluminium)) == pytest.approx(
        to_aluminium.reading(across(to_aluminium)), abs=1e-9
    )


def test_water_and_aluminium_off_their_assigned_values_on_its90():
    truth = fit(observations_of(EXAMPLES[2]), Scale.ITS90).converter
    real_k = {"water-tp": 273.1598, "sn": 505.0784, "zn": 692.6775, "al": 937.0, "ag": 1234.931}
    again = fit([Observation(point, truth.reading(k), k) for point, k in real_k.items()], Scale.ITS90).converter
    assert again.coefficients["r_tpw_ohm"] == pytest.approx(25.36518177, abs=2e-7)  # 0.2 mK would be 2e-5
    assert again.temperature_k(truth.reading(937.0)) == pytest.approx(937.0, abs=1e-8)


def test_thermocouples_recover_their_polynomials():
    def emfs(scale, points, curve):
        return [Observation(point, curve(at_assigned(point, scale))) for point in points]

    parabola = emfs(Scale.IPTS68, ("sb", "ag", "au"), lambda k: Polynomial([-290, 8.2, 0.00166])(k - 273.15))
    found = fit(parabola, Scale.IPTS68, sensor=Sensor.THERMOCOUPLE).converter.coefficients
    assert found == pytest.approx({"a": -290, "b": 8.2, "c": 0.00166}, rel=1e-9)
    shifted = emfs(
        Scale.ITS90, ("zn", "al", "cu"), lambda k: type_s.emf_uv(k) + Polynomial([1, -4e-3, 2e-6])(k - 273.15)
    )
    found = fit(shifted, Scale.ITS90, sensor=Sensor.THERMOCOUPLE).converter.coefficients
    assert found == pytest.approx({"a": 1, "b": -4e-3, "c": 2e-6}, rel=1e-8)


@every_range
def test_out_of_range_input_is_refused_by_name(chosen):
    converter = fitted(chosen).converter
    low, high = converter.reading(np.array([converter.low_k, converter.high_k]))
    for bad in (0.95 * low, 1.01 * high, np.nan, np.inf, np.array([low, -1.0])):
        with pytest.raises(OutOfRangeError, match=chosen.span):
            converter.temperature_k(bad)
    with pytest.raises(OutOfRangeError, match=chosen.span):
        converter.reading(converter.high_k + 0.3)


def test_numbers_and_arrays_keep_their_form():
    converter = fit(observations_of(EXAMPLES[0]), Scale.IPTS68).converter
    assert type(converter.temperature_k(30)) is float
    assert converter.temperature_k(np.empty(0)).shape == (0,)
    many = np.linspace(0.04, 80, 40_000).reshape(2, -1)
    assert converter.reading(converter.temperature_k(many)) == pytest.approx(many, abs=1e-9)
    assert converter.sensitivity(273.15) == pytest.approx(25.27713279 * 0.003925542021 * 1.0149627, rel=1e-3)


@every_range
def test_coefficients_alone_rebuild_the_converter(chosen):
    converter = fitted(chosen).converter
    rebuilt = from_coefficients(chosen.scale, chosen.id, converter.coefficients)
    assert (rebuilt.reading(across(converter, 9)) == converter.reading(across(converter, 9))).all()


@pytest.mark.parametrize("coefficients", [{"r_tpw_ohm": 25.0}, {"r_tpw_ohm": 25.0, "a": np.nan}])
def test_incomplete_coefficients_are_refused(coefficients):
    with pytest.raises(InputError, match="takes the coefficients r_tpw_ohm, a"):
        from_coefficients(Scale.ITS90, 11, coefficients)
