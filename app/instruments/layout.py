"""Notices a number that lost or gained characters on its way, and is still a number."""

import math
import re
from collections import Counter, deque
from typing import NamedTuple

_REMEMBERED = 15
_IN_A_ROW = 3
_FLOAT_DIGITS = 16  # no instrument resolves so many: a program is printing its floats in full


class _Layout(NamedTuple):
    whole: int  # digits before the point
    rest: str  # with each digit written as 9
    unit: str

    @classmethod
    def of(cls, number: str, unit: str) -> "_Layout":
        shape = re.sub(r"[0-9]", "9", re.sub(r"[+-]", "", number.upper()))
        rest = shape.lstrip("9")
        return cls(len(shape) - len(rest), rest, unit)

    @property
    def length(self) -> int:
        return self.whole + len(self.rest)


class LayoutCheck:
    """Instruments write their numbers in a fixed layout: `25.54` among many like `25.5412345` was cut short."""

    def __init__(self) -> None:
        self._recent: deque[_Layout] = deque(maxlen=_REMEMBERED)
        self._usual: _Layout | None = None
        self._last_value = 0.0
        self._pads = False  # it writes trailing zeros, so its layout does not vary with the digits

    def passes(self, number: str, unit: str = "") -> bool:
        layout, value = _Layout.of(number, unit), float(number)
        self._recent.append(layout)
        if self._usual and layout != self._usual and not self._is_change(self._usual, layout, value):
            return False
        self._usual, self._last_value = layout, value
        self._pads = self._pads or bool(re.search(r"\.[0-9]+0($|[eE])", number))
        return True

    def _is_change(self, usual: _Layout, layout: _Layout, value: float) -> bool:
        """Whether the instrument itself has moved on to this layout."""
        keeps_digits = layout.rest == usual.rest or layout.length >= usual.length
        if keeps_digits and list(self._recent)[-_IN_A_ROW:] == [layout] * _IN_A_ROW:
            return True
        if self._recent.count(layout) >= max(_IN_A_ROW, len(self._recent) // 2 + 1):
            return True
        if layout.unit != usual.unit:
            return False
        crosses_decade = layout.rest == usual.rest or layout.length == usual.length  # 999.99 to 1000.01 or 1000.0
        return (crosses_decade and math.isclose(value, self._last_value, rel_tol=0.05)) or self._varies()

    def _varies(self) -> bool:
        if self._pads:
            return False
        if sum(layout.length > _FLOAT_DIGITS for layout in self._recent) >= 2:
            return True
        commonest = max(Counter(self._recent).values())
        return len(self._recent) > _REMEMBERED / 2 and commonest <= len(self._recent) / 2
