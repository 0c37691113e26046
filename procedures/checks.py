"""The verdict of one comparison with a limit."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """`value` and `limit` are in `unit`. `detail` says what was compared and, on failure, what to do."""

    id: str
    name: str
    passed: bool
    value: float | None
    limit: float | None
    unit: str
    source: str
    detail: str = ""
    series: tuple[tuple[float, float], ...] = ()  # the points behind the value, where there is a plot to draw


def within(value: float, limit: float) -> bool:
    """Whether |value| ≤ limit. NaN and infinity pass no check."""
    return math.isfinite(value) and math.isfinite(limit) and abs(value) <= limit
