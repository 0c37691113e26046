import sys

import click

from app.cli.options import db_option
from procedures.errors import InputError


@click.command()
@click.argument("session_id", metavar="ID", type=int)
@click.option("--format", "form", default="csv", show_default=True, metavar="csv|json", help="The format to write.")
@click.option("--marks", is_flag=True, help="Add why each reading, if any, stays out of the plateau value.")
@db_option
def command(session_id: int, form: str, marks: bool, db: str | None) -> None:
    """Write a session's raw readings to standard output.

    \b
    Example:
      triplepoint export 12 --format csv > zinc.csv
    """
    from app.sessions.export import FORMATS
    from app.settings import database_location
    from db.record import open_record

    if form.lower() not in FORMATS:
        raise InputError(f"There is no format '{form}'. Choose {' or '.join(FORMATS)}.")
    with open_record(database_location(db)) as record:
        FORMATS[form.lower()](record, session_id, sys.stdout, marks)
