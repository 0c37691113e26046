"""The commands' ways into the console."""

from app.cli.unattended import has_terminal
from app.settings import database_location
from db.record import open_record
from procedures.errors import InputError


def open_console(db: str | None) -> None:
    if not has_terminal():
        raise InputError("The console needs a terminal. Run it in one, or see `triplepoint --help` for the commands.")
    from app.console.application import ConsoleApp

    location = database_location(db)
    with open_record(location) as record:
        ConsoleApp(record, location=location).run()
