"""Choosing a demo."""

from app.console.choosing import check_fields, chosen_point, point_fields, show_checks, ticked_checks
from app.console.fields import ChoiceField, Field
from app.console.form import FormPage, Values
from app.settings import load_settings
from app.simulator.demo import Demo, begin_demo
from app.simulator.faults import faults_for
from procedures.points import POINTS, Method, Scale, usual_sensor

_NO_FAULT = ("none: all goes well", "")


class DemoScreen(FormPage[None]):
    TITLE = "SIMULATED · Demo"
    WAITING = "Starting the simulated bench"
    HELP = """
        A demo is a whole session on a simulated cell, furnace and bridge. Time runs fast, and slows when you are asked
        to act. Confirming a prompt does the deed on the simulated bench.

        A fault makes one thing go wrong, so that you can learn how it shows. The session is kept, marked as simulated,
        and is never mixed with measured ones.
    """

    def __init__(self) -> None:
        text = "A guided realization on the simulated bench. Press Enter to start, or ↑ to change the choices."
        super().__init__(text=text, deed="Start the demo")

    def fields(self) -> list[Field]:
        return [
            *point_fields("sn", load_settings().scale, lambda point: point.method is not Method.BY_HAND),
            ChoiceField("fault", "Fault", [_NO_FAULT], hint="For training: one thing goes wrong."),
            *check_fields(),
        ]

    def first_focus(self) -> None:
        return None

    def changed(self, key: str) -> None:
        if key in ("", "point", "scale"):
            point, scale = chosen_point(self)
            faults = [(fault.description, fault.id) for fault in faults_for(point, scale)]
            self.field("fault", ChoiceField).offer([_NO_FAULT, *faults])
            show_checks(self, usual_sensor(point, scale))

    def submit(self, values: Values) -> None:
        faults = (values["fault"],) if values["fault"] else ()
        demo = Demo(POINTS[values["point"]], Scale(values["scale"]), faults=faults, extra_checks=ticked_checks(values))
        self.console_app.follow(begin_demo(self.record, demo))

    def submitted(self, outcome: None) -> None:
        self.console_app.show_bench()
