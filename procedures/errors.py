"""Errors meant for users. Each message names the cause and the remedy, in one or two lines."""

import math


class TriplepointError(Exception):
    """Any error whose message can be shown as it is."""


class InputError(TriplepointError, ValueError):
    """Bad input or usage. Commands exit with 2."""


class OutOfRangeError(InputError):
    """A value lies outside the range of an equation or table."""


class WorkError(TriplepointError, RuntimeError):
    """A check failed or the work could not be done. Commands exit with 1."""


def require_within(name: str, value: float, low: float, high: float, unit: str = "") -> float:
    """Return `value`, or refuse it when it is outside `low`..`high`, NaN or infinite."""
    if not (math.isfinite(value) and low <= value <= high):
        suffix = f" {unit}" if unit else ""
        raise OutOfRangeError(
            f"{name} is {value:.10g}{suffix}, outside the range {low:.10g} to {high:.10g}{suffix}. "
            "Check the value and its unit."
        )
    return value
