"""Asking for a passphrase. It is never an argument or an environment variable, which others can read."""

import sys

import click

from app.text import printable
from procedures.errors import InputError


def ask_passphrase(name: str, *, new: bool = False) -> str:
    """A hidden prompt on a terminal, twice for a new passphrase. Otherwise the next line of standard input."""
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
