"""A realization: one recipe, run by events."""

from procedures.realization.guidance import Guidance, Prompt, StepState, StepView
from procedures.realization.machine import Realization
from procedures.realization.progress import Alarm

__all__ = ["Alarm", "Guidance", "Prompt", "Realization", "StepState", "StepView"]
