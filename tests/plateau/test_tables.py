"""Short tables and coarse readings, in kelvin from the point."""

from dataclasses import replace

import numpy as np
import pytest

from procedures.plateau import find_plateaus
from tests.plateau.curves import CELL, FREEZE, STEADY, logged

TAIL = [-1.5, -3.5, -6.5, -9, -12, -14.5, -17, -20, -22.5, -25]


def analyzed(values, interval_s=60.0, expectation=FREEZE):
    return find_plateaus(np.arange(len(values)) * interval_s, np.array(values, dtype=float), expectation)


@pytest.mark.parametrize("expectation", [FREEZE, None])
@pytest.mark.parametrize(
    "fall",
    [
        pytest.param([21.5, 18.5, 15.5, 12.5, 9.5, 6.5, 4, 0.5, -2.5, -5, -8, -1.5], id="three rows deep"),
        pytest.param([7, 3.5, 0, -3], id="in the first rows"),
    ],
)
def test_a_supercool_survives_the_screening(fall, expectation):
    (found,) = analyzed([*fall, *[0] * 7, -0.5, *TAIL], expectation=expectation).plateaus
    assert (found.kind, found.evidence) == ("freeze", "it follows a supercool and recalescence")
    assert found.value == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("interval_s", [30, 120, 400])
def test_a_fall_that_stops_between_two_rows_is_an_arrest(interval_s):
    (found,) = analyzed([11.5, 9, 6.5, 4, 1.5, *[0] * 14, -0.5, *TAIL], interval_s).plateaus
    assert (found.kind, found.value) == ("freeze", pytest.approx(0, abs=0.1))


def test_rows_minutes_apart_cannot_tell_a_hold_from_a_freeze_that_never_ends():
    analysis = analyzed([6, 5.52, 4.75, 3.95, 3.15, 2.36, 1.56, 0.76, 0.1, *[0, 0.01, 0] * 7], 420)
    assert not analysis.plateaus
    assert "too far apart" in analysis.closest


def test_the_window_stops_short_of_a_departure_in_the_last_rows():
    (found,) = analyzed([15.28, 15.28, 1.34, 0.02, *[0, 0, 0.01] * 8, 21.48, 21.99], 200, STEADY).plateaus
    assert found.end_s <= 27 * 200


def test_a_freeze_three_steps_of_the_resolution_above_the_furnace():
    times_s, values, (truth,) = logged(cell=replace(CELL, supercool_k=1.3))
    (found,) = find_plateaus(times_s, np.round(values * 2) / 2, None).plateaus
    assert found.value == 0
    assert truth.span_s[0] < found.start_s < truth.flat_s[1]


def test_readings_too_coarse_for_the_shape_are_not_said_to_be_a_hold():
    times_s, values, _ = logged(cell=replace(CELL, supercool_k=0))
    assert "too coarse" in find_plateaus(times_s, np.round(values * 4) / 4, FREEZE).closest
