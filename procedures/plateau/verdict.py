"""Is a shelf a plateau, and of what kind? Only the curve's shape and the nominal value decide; limits do not."""

from dataclasses import dataclass, replace

from procedures.plateau import wording
from procedures.plateau.expectation import ROUGH_WITHIN_K, Expectation
from procedures.plateau.shape import PROMPT_S
from procedures.plateau.shelves import Shelf
from procedures.points import PlateauKind

_FEWEST_LAGS = 4  # a shelf shorter than this many of its own time constants is still only a bend
_LONGEST_RECOVERY = 1.5  # in units of the prompt time
_SLOW_RECOVERIES = 20
_PROMINENCE_PER_READING, _MOST_CHANCES = 2.0, 1000
_ROUNDED_LAGS = 3
_COARSE_FLOORS = 100
_LEAST_TRAVEL_K = 0.01  # a smaller fall or rise is a furnace wandering
_LEAST_SUPERCOOL_K = 0.002
_SAME_POINT_K = 0.1
_FREEZE, _MELT = PlateauKind.FREEZE, PlateauKind.MELT


@dataclass(frozen=True)
class Verdict:
    kind: PlateauKind | None  # None for a hold
    why: str
    proven: bool = False  # by the curve alone
    notes: tuple[str, ...] = ()
    complete: bool = False  # the curve goes on afterwards as only a change of phase does


def judge(shelves: list[Shelf], expectation: Expectation | None) -> list[Verdict]:
    if expectation is not None and expectation.kind is PlateauKind.STEADY:
        return _judge_steady(shelves, expectation)
    verdicts = [_judge_change_of_phase(shelf, expectation) for shelf in shelves]
    found = [(shelf.main, verdict) for shelf, verdict in zip(shelves, verdicts, strict=True) if verdict.kind]
    # A cell changes phase at one temperature, so the best evidence in the log sets the level for the rest.
    proven = [main for main, verdict in found if verdict.proven] or [
        main for main, verdict in found if verdict.complete
    ]
    if expectation is None or not proven:
        return verdicts
    for number, (shelf, verdict) in enumerate(zip(shelves, verdicts, strict=True)):
        same = _SAME_POINT_K * expectation.per_kelvin + shelf.main.band
        if verdict.kind and all(abs(shelf.main.level - known.level) > same + known.band for known in proven):
            verdicts[number] = Verdict(None, "it is not at the level at which the cell changes phase in this log")
    return verdicts


def _judge_change_of_phase(shelf: Shelf, expectation: Expectation | None) -> Verdict:
    # The longer the log, the more chances a wandering curve has to pause by accident.
    if shelf.prominence < _PROMINENCE_PER_READING * min(len(shelf.series), _MOST_CHANCES):
        return Verdict(None, "no clear fall or rise comes before or after it")
    if shelf.amid_wandering:
        return Verdict(None, "it is a brief pause in a curve that wanders up and down")
    proof = _recalescence(shelf, expectation)
    if expectation is None:
        return proof or Verdict(None, "no supercool and recalescence come before it")
    offset_k, trusted_k = expectation.offset_k(shelf.main.level), expectation.trusted_k(shelf.main.noise)
    if offset_k is None or abs(offset_k) <= trusted_k:
        verdict = proof or _arrest(shelf, expectation)
        return replace(verdict, notes=verdict.notes + _off_nominal(shelf, expectation))
    far = _far_from_nominal(offset_k, trusted_k)
    if proof is None or not proof.proven:
        return Verdict(None, far)
    if abs(offset_k) > trusted_k + ROUGH_WITHIN_K:
        return Verdict(None, f"{far}, though it is a freeze: check the point, the unit and R(tpw)", proven=True)
    return Verdict(_FREEZE, proof.why, True, (f"{far}: check the cell, the thermometer and R(tpw)",))


def _recalescence(shelf: Shelf, expectation: Expectation | None) -> Verdict | None:
    supercool = shelf.supercool
    if supercool is None or shelf.flat_s < _FEWEST_LAGS * supercool.dip.return_s:
        return None
    if expectation is not None and supercool.dip.size < _LEAST_SUPERCOOL_K * expectation.per_kelvin:
        return None
    droops = shelf.droops
    # A recovery that is slow by the clock still counts if the whole freeze is as slow, and ends as only a freeze does.
    to_scale = droops and supercool.from_above and _SLOW_RECOVERIES * supercool.dip.return_s < shelf.flat_s
    if supercool.dip.return_s > _LONGEST_RECOVERY * shelf.prompt_s and not to_scale:
        return None
    if (expectation is None or shelf.departure.side > 0) and shelf.overrun:
        return None
    if expectation is None and shelf.departure.side > 0:
        return None  # a freeze ends in a fall; this may be a quick controller's undershoot
    # A rise from a steady bottom, or from where the log begins, may be a step of the furnace or a thermometer moved.
    doubtful = supercool.settled or not supercool.from_above
    if doubtful and not droops and (expectation is None or shelf.departure.side > 0 or shelf.arrival.ramps):
        return None
    return Verdict(_FREEZE, "it follows a supercool and recalescence", proven=droops or not doubtful)


def _arrest(shelf: Shelf, expectation: Expectation) -> Verdict:
    """The signs of latent heat other than recalescence. They count only because a point was named."""
    arrival, departure, supercool = shelf.arrival, shelf.departure, shelf.supercool
    if supercool and supercool.from_above and supercool.dip.size < _LEAST_SUPERCOOL_K * expectation.per_kelvin:
        # A gap may leave only the last trace of a supercool. The fall behind it still tells.
        arrival = shelf.arrival_beyond(shelf.floor + supercool.dip.size)
    least = _LEAST_TRAVEL_K * expectation.per_kelvin
    kind, motion = (_FREEZE, "fall") if arrival.side > 0 else (_MELT, "rise")
    lasts = shelf.flat_s >= _FEWEST_LAGS * arrival.lag_s and arrival.reach >= least
    abrupt = lasts and arrival.lag_s <= shelf.prompt_s
    # Impurity rounds the start of a melt just as it does the end of a freeze; the last solid thinning rounds its end.
    creeps = arrival.creeps or (departure.side > 0 and departure.creeps and arrival.ramps)
    rounded = kind is _MELT and lasts and creeps and arrival.lag_s <= _ROUNDED_LAGS * shelf.prompt_s
    if shelf.droops and departure.reach >= least and not (kind is _MELT and abrupt and arrival.ramps):
        notes = () if arrival.side else ("the log begins on the plateau, so its top may have been missed",)
        return Verdict(_FREEZE, "it ends in the droop of the last liquid freezing", notes=notes, complete=True)
    if arrival.side == 0:
        return Verdict(None, "the log begins on it, and nothing shows a change of phase")
    if abrupt and not (arrival.ramps or rounded):
        return Verdict(None, f"the reading steps to it, with no supercool or steady {motion} before")
    if not (rounded or (abrupt and not (arrival.creeps and arrival.tail_s > shelf.prompt_s))):
        if arrival.reach < _COARSE_FLOORS * shelf.floor and arrival.lag_s >= arrival.tail_s:
            return Verdict(None, f"the readings are too coarse or noisy to show whether its {motion} stops abruptly")
        return Verdict(None, "the curve settles to it gradually, as to a furnace hold, with no supercool or arrest")
    return _arrest_by_what_follows(shelf, expectation, kind, abrupt, rounded)


def _arrest_by_what_follows(
    shelf: Shelf, expectation: Expectation, kind: PlateauKind, abrupt: bool, rounded: bool
) -> Verdict:
    """A furnace can stop abruptly too. The less the curve shows afterwards, the more the level must agree."""
    arrival, departure = shelf.arrival, shelf.departure
    motion, offset_k = "fall" if kind is _FREEZE else "rise", expectation.offset_k(shelf.main.level)
    at_nominal = offset_k is not None and not _off_nominal(shelf, expectation)
    why = f"a steady {motion} is arrested at it"
    if departure.side == arrival.side and not (at_nominal and abrupt):
        return Verdict(None, f"the curve turns back after it instead of going on with its {motion}")
    if departure.side != -arrival.side:
        if shelf.prompt_s > PROMPT_S and arrival.lag_s > PROMPT_S:
            return Verdict(None, f"the readings are too far apart to tell an arrested {motion} from a furnace hold")
        doubt = f"the log does not show the {motion} going on after it: make sure it is not a furnace hold"
        return Verdict(kind, why, notes=() if rounded else (doubt,))
    impure = rounded or departure.side * shelf.tilt > 1
    if not impure and shelf.leaves_on_a_ramp:
        if offset_k is None:
            return Verdict(None, "it lies between two even ramps, as in a furnace programme")
        return Verdict(kind, why, notes=("it lies between two even ramps: make sure it is not a furnace hold",))
    return Verdict(kind, why, complete=impure)


def _judge_steady(shelves: list[Shelf], expectation: Expectation) -> list[Verdict]:
    """A steady point has no shape of its own. Of the shelves that could be it, the steadiest sets the level."""
    refusals = {}
    for shelf in shelves:
        offset_k, trusted_k = expectation.offset_k(shelf.main.level), expectation.trusted_k(shelf.main.noise)
        if offset_k is not None and abs(offset_k) > trusted_k:
            refusals[shelf] = _far_from_nominal(offset_k, trusted_k)
    possible = [shelf for shelf in shelves if shelf not in refusals]
    if possible:
        best = max(possible, key=lambda s: s.flat_s / max(s.main.floor, expectation.band)).main
        for shelf in possible:
            same = max(best.floor + shelf.main.floor, 20 * expectation.band)
            if abs(shelf.main.level - best.level) > same:
                refusals[shelf] = "the log has a steadier stretch at another level"
    return [
        Verdict(None, refusals[shelf])
        if shelf in refusals
        else Verdict(PlateauKind.STEADY, "the reading has settled", notes=_off_nominal(shelf, expectation))
        for shelf in shelves
    ]


def _off_nominal(shelf: Shelf, expectation: Expectation) -> tuple[str, ...]:
    """A note for a level that only a rough thermometer could show at this point."""
    offset_k = expectation.offset_k(shelf.main.level)
    allowed_k = expectation.nominal_within_k + 2 * shelf.main.noise / expectation.per_kelvin
    if offset_k is None or abs(offset_k) <= allowed_k:
        return ()
    return (f"{_offset(offset_k)}, which is more than a standard thermometer would be off",)


def _far_from_nominal(offset_k: float, trusted_k: float) -> str:
    return f"{_offset(offset_k)}, which is trusted to {wording.difference(trusted_k)}"


def _offset(offset_k: float) -> str:
    return f"it lies {wording.difference(offset_k)} {'above' if offset_k > 0 else 'below'} the nominal value"
