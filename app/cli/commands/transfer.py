"""`triplepoint transfer`"""

import click

from app.cli.options import chosen_record, db_option
from app.cli.output import say


@click.command("transfer")
@click.argument("destination", metavar="URL")
@db_option
def command(destination: str, db: str | None) -> None:
    """Move the record to PostgreSQL, signatures intact.

    URL is an empty database. The record is verified before the move and after it, and the old one is left as it is.

    \b
    Example:
      triplepoint transfer postgresql://bench@localhost/lab
    """
    from db.copies import transfer
    from db.record import open_record

    with chosen_record(db, create=False) as record, open_record(destination) as copy:
        transfer(record, copy)
        say(f"Copied {record.name} to {copy.name}, and verified the copy.")
        say("Set TRIPLEPOINT_DB to the new record on every bench. The old one no longer follows it.")
