"""Extrapolation to zero power (GOST 8.157-75, App. 7, §1)."""

import math

from procedures.errors import InputError


def zero_power_reading(first: float, second: float, first_current_a: float, second_current_a: float) -> float:
    """The reading with no current, from readings at two currents. Self-heating goes as the current's square."""
    if not all(map(math.isfinite, (first, second, first_current_a, second_current_a))):
        raise InputError("Self-heating needs finite readings and currents. Measure at both currents again.")
    if min(first_current_a, second_current_a) <= 0 or math.isclose(first_current_a, second_current_a, rel_tol=0.01):
        raise InputError("Self-heating needs two different currents above zero, such as 1mA and 1.414mA.")
    return first - (second - first) / ((second_current_a / first_current_a) ** 2 - 1)
