"""Flat stretches joined across interruptions, each with the shape of the curve around it."""

import math
from dataclasses import dataclass
from functools import cached_property

from procedures.plateau import shape
from procedures.plateau.expectation import Expectation
from procedures.plateau.noise import resolution
from procedures.plateau.series import Series
from procedures.plateau.shape import Edge, Excursion
from procedures.plateau.stretches import FEWEST_FLAT, Stretch, describe, find_stretches

_LONGEST_INTERRUPTION_S = 900.0
_SAME_LEVEL_K = 0.02  # more than a change of measuring current or of depth moves a reading
_LEVEL_LOG_SIGMAS = 3.0
_LEVEL_LOG_BANDS = 10.0
_LONGEST_RECOVERY = 1.5  # in units of the prompt time


@dataclass(frozen=True)
class Supercool:
    dip: Excursion
    from_above: bool  # the curve fell through the level on its way to the dip
    settled: bool  # the bottom of the dip is itself flat


class Shelf:
    """One stay at one level. Its shape is measured only when asked for, since the live search seldom needs it all."""

    def __init__(self, series: Series, pieces: list[Stretch], earlier: list[Stretch], bound: int) -> None:
        self.series = series
        self.pieces = pieces
        self.main = max(pieces, key=lambda piece: piece.count)
        self.start_s = float(series.elapsed_s[pieces[0].first])
        self.end_s = float(series.elapsed_s[pieces[-1].last])
        self.flat_s = float(sum(series.elapsed_s[piece.last] - series.elapsed_s[piece.first] for piece in pieces))
        self.floor = max(piece.floor + 2 * abs(piece.level - self.main.level) for piece in pieces)
        self._earlier = earlier
        self._bound = bound

    @cached_property
    def prompt_s(self) -> float:
        return shape.prompt_s(self.series, self.main)

    @cached_property
    def arrival(self) -> Edge:
        return shape.edge(self.series, self.pieces[0], self.floor, -1, self._earlier[-1].last if self._earlier else 0)

    @cached_property
    def departure(self) -> Edge:
        if self.in_progress:
            return Edge()
        return shape.edge(self.series, self.pieces[-1], self.floor, 1, self._bound)

    @property
    def in_progress(self) -> bool:
        return self.pieces[-1].last == len(self.series) - 1

    @property
    def droops(self) -> bool:
        return self.departure.side < 0 and self.departure.creeps

    @property
    def has_ended(self) -> bool:
        """Whether the curve is now well clear of the shelf, and not just drooping or briefly disturbed."""
        piece = self.pieces[-1]
        if len(self.series) - 1 - piece.last < FEWEST_FLAT:
            return False
        return bool(abs(self.series.curve[-1] - piece.level) > 2 * piece.band)

    @property
    def leaves_on_a_ramp(self) -> bool:
        departure = self.departure
        return departure.side != 0 and shape.leaves_on_a_ramp(self.series, self.pieces[-1], departure, self._bound)

    @cached_property
    def supercool(self) -> Supercool | None:
        """The dip before the shelf, if the curve fell into it and sprang back as only released heat can make it."""
        series, piece, arrival = self.series, self.pieces[0], self.arrival
        if arrival.side >= 0:
            return None
        above = series.leaves_band(arrival.index, -1, -math.inf, piece.level + self.floor)
        dip = shape.excursion(series, above + 1, arrival.index + 1, piece.level, -1)
        if dip.return_s > _LONGEST_RECOVERY * self.prompt_s:
            return None
        passed = [old for old in self._earlier if old.last > above]
        if any(abs(old.level - piece.level) <= old.band + piece.band for old in passed):
            return None  # it had stayed at this level before: a melt after a freeze, or a thermometer put back
        if above < 0:
            fall = series.curve[series.extreme(0, dip.index + 1, 1)] - series.curve[dip.index]
            if fall < max(self.floor, dip.size / 10):
                return None
        settled = any(abs(old.level - series.curve[dip.index]) < dip.size / 10 for old in passed)
        return Supercool(dip, above >= 0, settled)


def find_shelves(series: Series, expectation: Expectation | None, recent_only: bool = False) -> list[Shelf]:
    stretches = find_stretches(series, recent_only) or _level_log(series, expectation)
    same_level = _SAME_LEVEL_K * expectation.per_kelvin if expectation else 0.0
    groups: list[list[Stretch]] = []
    for stretch in stretches:
        if groups and _resumes(series, groups[-1][-1], stretch, same_level):
            groups[-1].append(stretch)
        else:
            groups.append([stretch])
    shelves, seen = [], 0
    for group in groups:
        earlier, seen = stretches[:seen], seen + len(group)
        bound = stretches[seen].first if seen < len(stretches) else len(series) - 1
        shelves.append(Shelf(series, group, earlier, bound))
    return shelves


def _level_log(series: Series, expectation: Expectation | None) -> list[Stretch]:
    """A log that is flat from end to end has no edge to be found by."""
    if len(series) < FEWEST_FLAT:
        return []
    whole = describe(series, 0, len(series) - 1, resolution(series.values))
    allowed = max(_LEVEL_LOG_SIGMAS * whole.noise, _LEVEL_LOG_BANDS * expectation.band if expectation else 0.0)
    return [whole] if whole.wander <= allowed else []


def _resumes(series: Series, before: Stretch, after: Stretch, same_level: float) -> bool:
    """Whether only an interruption lies between: a burst of spikes, a change of current, a thermometer taken out."""
    times_s = series.elapsed_s
    tolerance = max(same_level, before.band + after.band)
    if abs(after.level - before.level) > tolerance:
        return False
    away = (shape.excursion(series, before.last, after.first + 1, after.level, side) for side in (-1, 1))
    farthest = max(away, key=lambda excursion: excursion.size)
    away_s = times_s[after.first] - times_s[before.last]
    flat_s = times_s[after.last] - times_s[before.first] - away_s
    if farthest.size <= 2 * tolerance:
        return bool(away_s <= max(_LONGEST_INTERRUPTION_S, flat_s))
    brief = away_s <= min(_LONGEST_INTERRUPTION_S, flat_s)
    return bool(brief and farthest.return_s <= shape.prompt_s(series, after))
