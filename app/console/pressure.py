"""A pressure that the operator gives: typed, or from a mercury column (App. 7 §3)."""

from collections.abc import Callable, Mapping
from typing import Any

from app.console.fields import CheckField, ChoiceField, Field, FieldError, QuantityField, TextField
from app.console.form import Form, FormDialog, Values
from app.settings import load_settings
from procedures.corrections import mercury_column_pressure_pa
from procedures.errors import InputError
from procedures.quantities import ICE_POINT_K, LENGTH_M, PRESSURE_PA, Dimension, parse_temperature_k
from procedures.realization.commands import TypedPressure

HOW, LATER, TYPED, COLUMN = "pressure_from", "later", "typed", "column"
_GRAVITY = Dimension("gravity", {"": 1, "m/s2": 1, "m/s²": 1}, "9.81550")
_FIELDS = {TYPED: ("pressure",), COLUMN: ("height", "mercury", "gravity", "potsdam")}


def pressure_fields(remembered: Mapping[str, str], later: bool = False, typed_pa: float | None = None) -> list[Field]:
    ways = [("typed, from a barometer or gauge", TYPED), ("from a mercury column", COLUMN)]
    if later:
        ways.insert(0, ("asked for when the plateau is accepted", LATER))
    how = TYPED if typed_pa is not None else LATER if later else remembered.get(HOW, TYPED)
    return [
        ChoiceField(HOW, "Pressure", ways, how, hint="The pressure of the gas over the cell."),
        QuantityField("pressure", "  Value", PRESSURE_PA, typed_pa, "kPa", required=True),
        QuantityField(
            "height",
            "  Height",
            LENGTH_M,
            required=True,
            example="748.2mm",
            hint="The column's true height, already corrected for its scale and the meniscus.",
        ),
        TextField(
            "mercury",
            "  Temperature",
            required=True,
            placeholder="such as 21.5degC",
            parse=parse_temperature_k,
            hint="Of the mercury.",
        ),
        TextField(
            "gravity",
            "  Gravity, m/s²",
            remembered.get("gravity", ""),
            required=True,
            placeholder=f"such as {_GRAVITY.example}",
            parse=_GRAVITY.parse,
            hint="The laboratory's local gravity. It is remembered.",
        ),
        CheckField("potsdam", "", remembered.get("potsdam") == "yes", text="that gravity is on the Potsdam system"),
    ]


def show_pressure_fields(form: Form[Any], shown: bool = True) -> None:
    form.show(HOW, shown)
    for how, keys in _FIELDS.items():
        for key in keys:
            form.show(key, shown and form.field(HOW, ChoiceField).value == how)


def given_pressure(values: Values) -> TypedPressure | None:
    if values[HOW] == TYPED:
        return TypedPressure(values["pressure"])
    if values[HOW] != COLUMN:
        return None
    height_m, temperature_k, gravity, potsdam = (values[key] for key in _FIELDS[COLUMN])
    how = (
        f"mercury column of {height_m * 1e3:.10g} mm at {temperature_k - ICE_POINT_K:.6g} °C, "
        f"g = {gravity:.10g} m/s²{' (Potsdam)' if potsdam else ''}"
    )
    return TypedPressure(mercury_column_pressure_pa(height_m, temperature_k, gravity, potsdam), how)


def refusal_of_pressure(values: Values, error: InputError) -> FieldError:
    return FieldError("pressure" if values[HOW] == TYPED else "height", str(error))


def pressure_to_remember(values: Values) -> dict[str, str]:
    if values[HOW] != COLUMN:
        return {HOW: TYPED} if values[HOW] == TYPED else {}
    return {HOW: COLUMN, "gravity": f"{values['gravity']:.10g}", "potsdam": "yes" if values["potsdam"] else "no"}


class PressureDialog(FormDialog[TypedPressure]):
    TITLE = "Pressure"
    HELP = """
        The result uses the typed pressure nearest in time to the end of the plateau. A barometer that is being read,
        or a sealed cell's own pressure, comes before it. To correct a mistake, type the pressure again at once.
    """

    def __init__(self, store: Callable[[TypedPressure], object], title: str | None = None, text: str = "") -> None:
        super().__init__(title, text)
        self._store = store

    def fields(self) -> list[Field]:
        return pressure_fields(load_settings().remembered)

    def changed(self, key: str) -> None:
        show_pressure_fields(self)

    def first_focus(self) -> str:
        return _FIELDS[self.field(HOW, ChoiceField).value][0]

    def submit(self, values: Values) -> TypedPressure:
        pressure = given_pressure(values)
        assert pressure is not None
        try:
            self._store(pressure)
        except InputError as error:
            raise refusal_of_pressure(values, error) from error
        self.console_app.remember(pressure_to_remember(values))
        return pressure
