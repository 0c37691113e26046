"""What an operator can tell a realization, from any front end."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Answer:
    """Names its step, so that a key pressed as the step changes cannot confirm the next one."""

    step: str
    text: str = ""


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Repeat:
    """Go back to this step, or start the present one again."""

    step: str
    reason: str = ""


@dataclass(frozen=True)
class Override:
    """End the step although its condition is not met."""

    step: str
    reason: str


@dataclass(frozen=True)
class Abort:
    reason: str


@dataclass(frozen=True)
class Finish:
    """End a plain recording."""


@dataclass(frozen=True)
class TypedPressure:
    pressure_pa: float
    how: str = "typed"


@dataclass(frozen=True)
class Withdrawn:
    """The thermometer is taken out, or put back, outside any step that expects it."""

    out: bool


Command = Answer | Note | Repeat | Override | Abort | Finish | TypedPressure | Withdrawn
