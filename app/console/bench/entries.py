"""What the operator types at the bench."""

from collections.abc import Callable

from app.console.fields import ChoiceField, Field, FieldError, TextField
from app.console.form import FormDialog, Values
from app.recording.recorder import Request, TypedReading
from app.text import unit_symbol
from procedures.errors import InputError
from procedures.quantities import EMF_UV, ICE_POINT_K, NUMBER, RESISTANCE_OHM, parse_temperature_k
from procedures.realization import Guidance, Prompt, commands
from procedures.recipes.model import Entry

Store = Callable[[Request], object]
_EXAMPLES = {Entry.TEMPERATURE: "505degC", Entry.DURATION: "30min"}


class AnswerDialog(FormDialog[None]):
    """For a prompt that asks for a value."""

    HELP = "Type the value with its unit. It is stored with the session, and checked against the standard's limit."

    def __init__(self, title: str, prompt: Prompt, store: Store, suggestion: str = "") -> None:
        super().__init__(title, prompt.text)
        self._prompt, self._store, self._suggestion = prompt, store, suggestion

    def fields(self) -> list[Field]:
        entry = self._prompt.entry or Entry.DURATION
        hint = f"The simulated bench's log book says {self._suggestion}." if self._suggestion else ""
        example = f"such as {_EXAMPLES[entry]}"
        return [TextField("value", entry.name.title(), self._suggestion, required=True, placeholder=example, hint=hint)]

    def submit(self, values: Values) -> None:
        with FieldError.at("value"):
            self._store(commands.Answer(self._prompt.step, values["value"]))


def parse_reading(text: str, unit: str | None) -> float:
    """A bare number is in the unit that the bench file states and the field's label shows."""
    if text[-1].isdigit():
        return NUMBER.parse(text)
    if unit in ("K", "degC"):
        return parse_temperature_k(text) - (ICE_POINT_K if unit == "degC" else 0.0)
    return (RESISTANCE_OHM if unit == "ohm" else EMF_UV).parse(text)


class ReadingDialog(FormDialog[None]):
    HELP = "The reading is stamped with the moment at which you press Enter, so type each one as you read it."

    def __init__(self, unit: str | None, store: Store) -> None:
        super().__init__("Type a reading")
        self._unit, self._store = unit, store

    def fields(self) -> list[Field]:
        label = f"Reading, {unit_symbol(self._unit)}"
        return [TextField("value", label, required=True, parse=lambda text: parse_reading(text, self._unit))]

    def submit(self, values: Values) -> None:
        if values["value"] <= 0 and self._unit in ("ohm", "K"):
            raise InputError("The reading must be above zero. Check its sign.")
        self._store(TypedReading(values["value"]))


class RepeatDialog(FormDialog[None]):
    HELP = """
        The session goes back to the chosen step, and runs on from there. The readings so far are kept, but no plateau
        is accepted from before this moment.
    """

    def __init__(self, title: str, guidance: Guidance, store: Store) -> None:
        super().__init__(title, deed="Repeat")
        self._reached = guidance.steps[: guidance.prompt.number if guidance.prompt else 0]
        self._store = store

    def fields(self) -> list[Field]:
        steps = [(f"{number}. {step.title}", step.id) for number, step in enumerate(self._reached, 1)]
        return [
            ChoiceField("step", "From step", steps, self._reached[-1].id, hint="Enter opens the list."),
            TextField("reason", "Reason", hint="For the supervisor. It may be left empty."),
        ]

    def submit(self, values: Values) -> None:
        self._store(commands.Repeat(values["step"], values["reason"]))
