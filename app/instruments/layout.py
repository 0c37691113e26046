"""Notices a number that lost or gained characters on its way, and is still a number."""

import math
import re
from collections import Counter, deque

_REMEMBERED = 15
_IN_A_ROW = 3


class LayoutCheck:
    """Instruments write their numbers in a fixed layout: `25.54` among many of `25.5412345` was cut short."""

    def __init__(self) -> None:
        self._recent: deque[str] = deque(maxlen=_REMEMBERED)
        self._trusted = ""  # the last number that passed
        self._pads = False  # it writes trailing zeros, so its layout does not vary with the digits

    def passes(self, number: str) -> bool:
        layout = _layout(number)
        self._recent.append(layout)
        if self._trusted and layout != _layout(self._trusted) and not self._is_new_layout(number, layout):
            return False
        self._trusted = number
        self._pads = self._pads or bool(re.search(r"\.[0-9]+0($|[eE])", number))
        return True

    def _is_new_layout(self, number: str, layout: str) -> bool:
        usual = _layout(self._trusted)
        keeps_digits = _fraction(layout) == _fraction(usual) or len(layout) == len(usual)
        if keeps_digits and math.isclose(float(number), float(self._trusted), rel_tol=0.05):
            return True  # as from 999.99 to 1000.01
        if (keeps_digits or len(layout) > len(usual)) and list(self._recent)[-_IN_A_ROW:] == [layout] * _IN_A_ROW:
            return True
        counts = Counter(self._recent)
        if counts[layout] >= _IN_A_ROW and counts[layout] > len(self._recent) / 2:
            return True
        varies = len(self._recent) >= _IN_A_ROW and max(counts.values()) <= len(self._recent) / 2
        return varies and not self._pads


def _layout(number: str) -> str:
    return re.sub(r"[0-9]", "9", re.sub(r"[+-]", "", number.upper()))


def _fraction(layout: str) -> str:
    return layout.lstrip("9")
