"""What the commands that change the registers, or sign, have in common."""

import getpass
from typing import TYPE_CHECKING

import click

from app.settings import database_location
from procedures.errors import InputError

if TYPE_CHECKING:
    from db.record import Record


def _given_or_login(context: click.Context, _: click.Parameter, value: str | None) -> str:
    if value and value.strip():
        return value.strip()
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        raise InputError("The record must say who made the change. Give your name with --by.") from None


by_option = click.option(
    "--by", "actor", metavar="NAME", callback=_given_or_login, help="Who makes the change. Default: your login name."
)
supervisor_option = click.option("--supervisor", metavar="NAME", help="Who signs. Needed if there are several.")


def chosen_record(db: str | None, *, create: bool = True) -> "Record":
    from db.record import open_record

    return open_record(database_location(db), create=create)


def signing_supervisor(record: "Record", name: str | None) -> str:
    """The name as registered, so that a mistyped one is refused before the passphrase is asked for."""
    names = [supervisor.name for supervisor in record.reviews.supervisors()]
    if name is None and len(names) > 1:
        raise InputError(f"Say who signs, with --supervisor. The supervisors are: {', '.join(names)}.")
    return record.reviews.supervisor_name(next(iter(names), "") if name is None else name)
