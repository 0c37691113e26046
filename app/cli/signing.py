"""What the commands that change the registers, or sign, have in common."""

import getpass
import sys
from typing import TYPE_CHECKING

import click

from app.text import printable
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


def signing_supervisor(record: "Record", name: str | None) -> str:
    """The name as registered, so that a mistyped one is refused before the passphrase is asked for."""
    names = [supervisor.name for supervisor in record.reviews.supervisors()]
    if name is None and len(names) > 1:
        raise InputError(f"Say who signs, with --supervisor. The supervisors are: {', '.join(names)}.")
    return record.reviews.supervisor_name(next(iter(names), "") if name is None else name)


def ask_passphrase(name: str, *, new: bool = False) -> str:
    """A hidden prompt on a terminal, twice for a new passphrase. Otherwise the next line of standard input.

    It is never an argument or an environment variable, which others can read.
    """
    if sys.stdin is not None and sys.stdin.isatty():
        label = printable(f"{'New passphrase for' if new else 'Passphrase of'} {name}")
        return str(click.prompt(label, hide_input=True, confirmation_prompt=new, err=True))
    # Bytes, because a pipe on Windows would be read in a code page that the keyboard does not use.
    line = getattr(sys.stdin, "buffer", sys.stdin).readline() if sys.stdin is not None else ""
    try:
        passphrase = (line.decode("utf-8-sig") if isinstance(line, bytes) else line).rstrip("\r\n")
    except UnicodeDecodeError:
        raise InputError("The passphrase on standard input is not UTF-8. Save it so, or type it.") from None
    if not passphrase:
        raise InputError(
            f"The passphrase of {printable(name)} is needed. Run this in a terminal, "
            "or give it as a line on standard input."
        )
    return passphrase
