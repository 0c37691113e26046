"""`triplepoint points`: the fixed points."""

from typing import Any

import click

from app.cli.options import json_option, scale_option
from app.cli.output import print_json, print_table, say
from procedures.points import POINTS, FixedPoint, Method, Rank, Scale

_HEADINGS = {
    Rank.PRIMARY: "Primary points of IPTS-68",
    Rank.SECONDARY: "Secondary points of IPTS-68",
    Rank.ITS90: "Added by ITS-90",
    Rank.HELIUM: "Helium: the temperature follows from the pressure",
}


@click.command("points")
@scale_option
@json_option
def command(scale: Scale, as_json: bool) -> None:
    """List the fixed points and their temperatures.

    \b
    Example:
      triplepoint points --scale its90
    """
    entries = [_entry(point, scale) for point in POINTS.values()]
    if as_json:
        print_json(entries)
        return
    for rank, heading in _HEADINGS.items():
        say(heading)
        rows = [_row(entry) for entry in entries if entry["rank"] == rank]
        print_table(("Point", "Name", f"{scale.label}/K", "Notes"), rows)
        say()
    say(f"*     {scale.label} assigns no value, so this one is converted from {scale.other.label}.")
    say("h, p  `triplepoint temperature` corrects for depth (h) and pressure (p).")
    say("hand  Above the thermocouple's range, which ends at copper. There is no guided")
    say("      measurement: the reading is entered by hand.")


def _entry(point: FixedPoint, scale: Scale) -> dict[str, Any]:
    from procedures.corrections import takes_depth, takes_pressure
    from procedures.corrections.vapour import equations
    from procedures.scales.assigned import assigned_k, assigned_source

    helium = point.rank is Rank.HELIUM
    return {
        "id": point.id,
        "name": point.name,
        "rank": point.rank.value,
        "transition": point.transition.value,
        "scale": scale.value,
        "assigned_k": None if helium else assigned_k(point, scale),
        "converted": not helium and point.defined_k(scale) is None,
        "source": equations(point, scale)[0].source if helium else assigned_source(point, scale),
        "takes_depth": takes_depth(point, scale),
        "takes_pressure": takes_pressure(point, scale),
        "by_hand": point.method is Method.BY_HAND,
    }


def _row(entry: dict[str, Any]) -> tuple[str, ...]:
    value_k = entry["assigned_k"]
    if value_k is None:
        return entry["id"], entry["name"], "", "p"
    notes = [note for note, key in (("h", "takes_depth"), ("p", "takes_pressure"), ("hand", "by_hand")) if entry[key]]
    shown = f"{value_k:.3f}*" if entry["converted"] else f"{value_k:.10g}"
    return entry["id"], entry["name"], shown, " ".join(notes)
