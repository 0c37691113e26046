"""The operator of a demo that has no screen."""

from collections.abc import Set

from procedures.quantities import ICE_POINT_K
from procedures.realization import Realization, commands
from procedures.recipes.model import AtLeast, Entry, Step

_THINKING_S = 10.0
_COOLING_IN_AIR_S = 120.0
_HARMLESS_ALARMS = frozenset({"recovering", "storage"})


def suggested_entry(step: Step, faults: Set[str]) -> str:
    """What the simulated bench's log book says, where a step asks for a typed value."""
    if not isinstance(step.until, AtLeast):
        return ""
    if step.until.entry is Entry.DURATION:
        return f"{step.until.minimum / 60 + 10:g}min"
    return f"{step.until.minimum - ICE_POINT_K + (-50 if 'cool-annealing' in faults else 5):.0f}degC"


class Pilot:
    """Confirms each prompt after a moment, and gives up when an alarm says that the physics went wrong."""

    def __init__(self) -> None:
        self._asked: tuple[str, float] | None = None

    def __call__(self, realization: Realization, elapsed_s: float) -> commands.Command | None:
        for alarm in realization.alarms.values():
            if alarm.id not in _HARMLESS_ALARMS:
                return commands.Abort(f"{alarm.text} {alarm.advice}")
        step, prompt = realization.step, realization.prompt
        if step is None or prompt is None or not prompt.asks or step.current_factor is not None:
            self._asked = None
            return None
        if self._asked is None or self._asked[0] != step.id:
            self._asked = (step.id, elapsed_s)
        if elapsed_s - self._asked[1] < (_COOLING_IN_AIR_S if step.id == "reinsert" else _THINKING_S):
            return None
        return commands.Answer(step.id, suggested_entry(step, set(realization.setup.origin.get("faults", ()))))
