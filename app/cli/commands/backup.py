"""`triplepoint backup`"""

from pathlib import Path

import click

from app.cli.options import chosen_record, db_option
from app.cli.output import say


@click.command("backup")
@click.argument("file", type=click.Path(path_type=Path))
@db_option
def command(file: Path, db: str | None) -> None:
    """Copy the record to a new SQLite file.

    The copy shows one instant, and benches go on recording meanwhile. To restore it, give it to --db.

    \b
    Example:
      triplepoint backup lab-2026-03-31.sqlite3
    """
    from db.copies import backup

    with chosen_record(db, create=False) as record:
        backup(record, file)
        say(f"Copied {record.name} to {file}.")
