from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procedures.plateau import LiveDetector, LiveStatus, evaluate_window, find_plateaus
from procedures.plateau.series import Series
from tests.plateau.curves import FREEZE, MELT, STEADY, WARMING, logged, noise, withdrawn

TIMES_S, VALUES, (TRUTH,) = logged()


def watch(times_s, values, expectation, every=20):
    """The time and status after each batch."""
    detector = LiveDetector(expectation)
    for first in range(0, len(values), every):
        detector.extend(times_s[first : first + every], values[first : first + every])
        yield times_s[first : first + every][-1], detector.status()


def test_a_freeze_is_found_then_accepted_then_ended():
    seen = list(watch(TIMES_S, VALUES, FREEZE))
    found_s = [time_s for time_s, status in seen if status.found]
    assert TRUTH.span_s[0] < found_s[0] < TRUTH.span_s[0] + 600
    assert TRUTH.flat_s[1] < found_s[-1] < TRUTH.span_s[1] + 200
    assert all(status.found == (found_s[0] <= time_s <= found_s[-1]) for time_s, status in seen)
    assert all(status.ended == (time_s > found_s[-1]) for time_s, status in seen)
    accepted_s, accepted = next((time_s, status) for time_s, status in seen if status.meets_limits)
    assert 1800 < accepted_s - TRUTH.flat_s[0] < 2300
    result = evaluate_window(TIMES_S, VALUES, *accepted.window_s, FREEZE)
    assert (result.value, result.meets_limits) == (accepted.level, True)
    assert result.value == pytest.approx(TRUTH.value, abs=0.02e-3)


def test_a_furnace_hold_at_the_point_is_flat_but_never_found():
    times_s, values, _ = logged([(0, 3), (500, 3), (1500, 0.01), (9000, 0.01)])
    seen = [status for _, status in watch(times_s, values, FREEZE)]
    assert not any(status.found or status.meets_limits for status in seen)
    assert seen[-1].flat_s > 1800
    assert seen[-1].level == pytest.approx(0.01, abs=1e-4)


def test_a_melt_is_found_in_progress_with_no_nominal_value():
    times_s, values, _ = logged(WARMING)
    *_, (_, status) = watch(times_s[:600], values[:600], replace(MELT, nominal=None), every=600)
    assert status.found and status.meets_limits


def test_a_pause_early_in_a_melt_is_not_its_end():
    times_s = np.arange(0, 4000, 10.0)
    values = np.interp(times_s, [0, 2000, 3200, 3600, 3700], [-1, -1, -0.004, -0.004, -0.002]) + noise(400, 1e-5)
    seen = [status for _, status in watch(times_s[:375], values[:375], MELT, every=5)]
    assert seen[-1].found
    assert not any(status.ended for status in seen)


def test_a_supercool_hidden_in_a_gap():
    values = withdrawn(TIMES_S, VALUES, 2750, 2900)
    kept = ((TIMES_S < 2750) | (TIMES_S > 2930)) & (TIMES_S < 5500)
    *_, (_, status) = watch(TIMES_S[kept], values[kept], FREEZE, every=600)
    assert status.found and status.meets_limits
    assert status.level == pytest.approx(TRUTH.value, abs=0.02e-3)


def test_a_stuck_instrument_is_reported_until_it_moves_again():
    values = noise(400)
    values[200:300] = values[200]
    seen = dict(watch(TIMES_S[:400], values, STEADY))
    assert [time_s for time_s, status in seen.items() if status.stuck] == [2190, 2390, 2590, 2790, 2990]
    assert not any(status.stuck and status.meets_limits for status in seen.values())
    assert seen[3990].meets_limits


def test_before_any_reading():
    assert LiveDetector(FREEZE).status() == LiveStatus()


@settings(max_examples=15)
@given(st.lists(st.integers(0, len(VALUES)), max_size=8), st.integers(30, 1400), st.integers(1, 60))
def test_batches_make_no_difference(cuts, sticks_at, sticks_for):
    values = VALUES.copy()
    values[sticks_at : sticks_at + sticks_for] = values[sticks_at]
    whole, batched = LiveDetector(FREEZE), LiveDetector(FREEZE)
    whole.extend(TIMES_S, values)
    cuts = sorted([*cuts, sticks_at + 5, sticks_at + 12, sticks_at + 13])
    for times_s, part in zip(np.split(TIMES_S, cuts), np.split(values, cuts), strict=True):
        batched.extend(times_s, part)
    assert batched.status() == whole.status()
    assert batched.analysis() == find_plateaus(TIMES_S, values, FREEZE)


def test_single_readings_give_the_saved_result():
    detector = LiveDetector(FREEZE)
    for time_s, value in zip(TIMES_S[:700], VALUES[:700], strict=True):
        detector.add(time_s, value)
    (saved,) = find_plateaus(TIMES_S[:700], VALUES[:700], FREEZE).plateaus
    assert (detector.status().window_s, detector.status().level) == ((saved.start_s, saved.end_s), saved.value)


@given(st.integers(0, 1999), st.sampled_from([-1, 1]), st.floats(0, 40))
def test_walking_by_blocks_agrees_with_walking_by_readings(start, direction, reach):
    series = Series()
    series.extend(np.arange(2000.0), noise(2000, 1.0).cumsum())
    low, high = series.curve[start] - reach, series.curve[start] + reach
    index = start
    while 0 <= index < 2000 and low <= series.curve[index] <= high:
        index += direction
    assert series.leaves_band(start, direction, low, high) == index
    assert series.extreme(start, 2000, direction) == start + np.argmax(direction * series.curve[start:])
