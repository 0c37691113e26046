"""`triplepoint equipment`"""

from datetime import datetime
from typing import Any

import click

from app.cli.equipment_options import FORMS, Form, Item
from app.cli.options import db_option, json_option
from app.cli.output import print_json, print_table, say, tell
from app.cli.signing import by_option, chosen_record, local_time
from procedures.equipment import Cell, Thermometer
from procedures.errors import InputError
from procedures.serial import to_json

_UNITS = {
    "k": ("mK", 1e3),
    "m": ("cm", 1e2),
    "pa": ("Pa", 1),
    "ohm": ("Ω", 1),
    "uv": ("µV", 1),
    "relative": ("ppm", 1e6),
}


@click.group("equipment")
@db_option
def command(db: str | None) -> None:
    """Keep the register of thermometers, cells and instruments.

    \b
    Example:
      triplepoint equipment list
    """


@command.group("add")
@db_option
def add(db: str | None) -> None:
    """Register a thermometer, a cell or an instrument.

    \b
    Example:
      triplepoint equipment add cell Sn-07 --point sn --depth 18cm
    """


@command.group("change")
@db_option
def change(db: str | None) -> None:
    """Change an entry. Its earlier values stay in its history.

    \b
    Example:
      triplepoint equipment change cell Sn-07 --depth 17.5cm --reason "Measured again"
    """


def _help(sentence: str, example: str) -> str:
    note = "Each --u option is a standard uncertainty (k = 1) with its unit. One left out counts as not evaluated."
    return f"{sentence}\n\n{note}\n\n\b\nExample:\n  triplepoint equipment {example}"


def _define_commands(form: Form) -> None:
    noun = form.noun
    names = {form.flag(str(option.name)): str(option.name) for option in form.options}

    @add.command(noun, params=list(form.options), help=_help(f"Register a new {noun}.", f"add {noun} {form.to_add}"))
    @click.argument("serial")
    @by_option
    @db_option
    def add_item(serial: str, actor: str, db: str | None, **fields: Any) -> None:
        item = form.build(serial.strip(), fields)
        with chosen_record(db) as record:
            if record.equipment.find(form.kind, serial):
                raise InputError(
                    f"The {noun} '{serial}' is in the register already. Use `triplepoint equipment change {noun}`."
                )
            record.equipment.save(item, actor)
        say(f"Added {noun} {item.serial}: {_changes(form, None, item)}")

    @change.command(
        noun,
        params=list(form.options),
        help=_help(f"Change what is given of one {noun}, for later sessions.", f"change {noun} {form.to_change}"),
    )
    @click.argument("serial")
    @click.option("--clear", multiple=True, type=click.Choice(list(names)), metavar="OPTION", help="Empty that value.")
    @click.option("--reason", required=True, help="Why it changes.")
    @by_option
    @db_option
    def change_item(
        serial: str, clear: tuple[str, ...], reason: str, actor: str, db: str | None, **fields: Any
    ) -> None:
        if not reason.strip():
            raise InputError("The reason is empty. Say why the entry changes.")
        given = {name: value for name, value in fields.items() if value is not None}
        with chosen_record(db) as record:
            old = record.equipment.get(form.kind, serial)
            new = form.build(old.serial, form.fields(old) | {names[flag]: None for flag in clear} | given)
            record.equipment.save(new, actor, reason)
        say(f"Changed {noun} {new.serial}: {_changes(form, old, new)}" if new != old else "Nothing has changed.")


for _form in FORMS:
    _define_commands(_form)


@command.command("list")
@db_option
@json_option
def list_(db: str | None, as_json: bool) -> None:
    """List the register, and warn of overdue calibrations.

    \b
    Example:
      triplepoint equipment list
    """
    with chosen_record(db) as record:
        items = [(form, record.equipment.all(form.kind)) for form in FORMS]
        overdue = record.equipment.overdue(datetime.now().astimezone().date())
    if as_json:
        print_json(
            {
                f"{form.noun}s": [to_json(item) | {"overdue": item in overdue} for item in listed]
                for form, listed in items
            }
        )
    elif rows := [_row(form, item, item in overdue) for form, listed in items for item in listed]:
        print_table(("Kind", "Serial", "Type", "Maker", "Calibration due", "Uncertainties entered"), rows)
    else:
        say("The register is empty. Fill it with `triplepoint equipment add`.")
    for item in overdue:
        noun = type(item).__name__.lower()
        tell(f"Warning: the calibration of {noun} {item.serial} is overdue since {item.calibration_due}.")


@command.command("history")
@click.argument("serial")
@db_option
@json_option
def history(serial: str, db: str | None, as_json: bool) -> None:
    """Show every value of an entry, and who changed it, when and why.

    \b
    Example:
      triplepoint equipment history Sn-07
    """
    with chosen_record(db) as record:
        found = [(form, record.equipment.find(form.kind, serial)) for form in FORMS]
        histories = [(form, record.equipment.history(item)) for form, item in found if item]
    if not histories:
        raise InputError(f"Nothing in the register has the serial '{serial}'. See `triplepoint equipment list`.")
    if as_json:
        print_json([{"kind": form.noun, **to_json(each)} for form, revisions in histories for each in revisions])
        return
    for form, revisions in histories:
        say(f"{form.noun.capitalize()} {revisions[-1].item.serial}")
        old = None
        for revision in revisions:
            reason = revision.reason or ("changed" if old else "added")
            say(f"  {local_time(revision.recorded_at)}  {revision.actor}: {reason}")
            say(f"    {_changes(form, old, revision.item)}")
            old = revision.item


def _row(form: Form, item: Item, overdue: bool) -> tuple[str, ...]:
    kind = item.sensor if isinstance(item, Thermometer) else item.point if isinstance(item, Cell) else item.role
    maker = f"{item.maker} {getattr(item, 'model', '')}".strip()
    due = f"{getattr(item, 'calibration_due', None) or ''}{' OVERDUE' if overdue else ''}"
    entered = ", ".join(form.flag(f"u_{key}").removeprefix("u-") for key in item.uncertainties)
    return form.noun, item.serial, kind, maker, due, entered or "none"


def _changes(form: Form, old: Item | None, new: Item) -> str:
    before = form.fields(old) if old else {}
    parts = []
    for name, value in form.fields(new).items():
        was, now = _shown(name, before.get(name)), _shown(name, value)
        if old and value != before[name]:
            parts.append(f"{form.flag(name)} {was or 'none'} → {now or 'none'}")
        elif not old and now:
            parts.append(f"{form.flag(name)} {now}")
    return ", ".join(parts)


def _shown(name: str, value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, int | float):
        unit, factor = _UNITS.get(name.rpartition("_")[2], ("", 1))
        return f"{value * factor:.10g} {unit}".strip()
    return local_time(value) if isinstance(value, datetime) else str(value)
