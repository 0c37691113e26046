"""The fields that a real session's set-up and a demo's have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from app.console.fields import CheckField, ChoiceField, Field
from app.console.form import Form, Values
from procedures.points import POINTS, FixedPoint, Rank, Scale, Sensor
from procedures.recipes import optional_checks

_CHECK, _LABEL = "check.", "Also check"
_EVERY_CHECK = {
    check.id: check
    for point in POINTS.values()
    if point.rank is not Rank.HELIUM
    for sensor in Sensor
    for check in optional_checks(point, Scale.IPTS68, sensor)
}


def point_fields(point_id: str, scale: Scale, offered: Callable[[FixedPoint], bool]) -> list[Field]:
    points = [point for point in POINTS.values() if point.rank is not Rank.HELIUM and offered(point)]
    return [
        ChoiceField(
            "point",
            "Point",
            [(f"{point.name} ({point.id})", point.id) for point in points],
            point_id,
            hint="Enter opens the list. Type a part of a name to jump to it.",
        ),
        ChoiceField("scale", "Scale", [(each.label, each.value) for each in Scale], scale.value),
    ]


def chosen_point(form: Form[Any]) -> tuple[FixedPoint, Scale]:
    return POINTS[form.field("point", ChoiceField).value], Scale(form.field("scale", ChoiceField).value)


def check_fields(ticked: Sequence[str] = ()) -> list[Field]:
    hint = "An optional check of Appendix 7. It adds its own steps to the session."
    return [CheckField(_CHECK + check_id, _LABEL, check_id in ticked, hint=hint) for check_id in _EVERY_CHECK]


def show_checks(form: Form[Any], sensor: Sensor) -> None:
    offered = {check.id: check for check in optional_checks(*chosen_point(form), sensor)}
    label = _LABEL
    for check_id in _EVERY_CHECK:
        form.show(_CHECK + check_id, check_id in offered)
        if check_id in offered:
            form.field(_CHECK + check_id, CheckField).reword(label, offered[check_id].name)
            label = ""


def ticked_checks(values: Values) -> tuple[str, ...]:
    return tuple(check_id for check_id in _EVERY_CHECK if values[_CHECK + check_id])
