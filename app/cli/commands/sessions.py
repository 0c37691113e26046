from datetime import datetime
from typing import Any

import click

from app.cli.options import db_option, json_option
from app.cli.output import print_json, print_table, say
from procedures.events import Source

_DATE = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.option("--since", type=_DATE, metavar="YYYY-MM-DD", help="From this day on.")
@click.option("--until", type=_DATE, metavar="YYYY-MM-DD", help="Up to and including this day.")
@click.option("--point", metavar="POINT", help="At this fixed point.")
@click.option("--operator", metavar="NAME", help="By this operator.")
@click.option("--thermometer", metavar="SERIAL", help="Of this thermometer.")
@click.option("--cell", metavar="SERIAL", help="In this cell.")
@click.option("--status", metavar="STATUS", help="running, completed, aborted, unreviewed, approved or rejected.")
@click.option("--source", type=click.Choice([source.value for source in Source]), help="Where the readings came from.")
@json_option
@db_option
def command(since: datetime | None, until: datetime | None, as_json: bool, db: str | None, **wanted: Any) -> None:
    """List the sessions, oldest first.

    \b
    Example:
      triplepoint sessions --point zn --status unreviewed
    """
    from app.sessions.describe import summary_json
    from app.sessions.wording import SESSION_HEADINGS, session_row
    from app.settings import database_location
    from db.record import open_record
    from db.sessions import SessionFilter

    days = [moment.date() if moment else None for moment in (since, until)]
    with open_record(database_location(db)) as record:
        found = record.sessions.list(SessionFilter(days[0], days[1], **wanted))
    if as_json:
        print_json([summary_json(session) for session in found])
    elif found:
        print_table(SESSION_HEADINGS, map(session_row, found))
    elif any((*days, *wanted.values())):
        say("No session matches. Leave a filter out to see more.")
    else:
        say("There are no sessions yet. `triplepoint demo` makes a simulated one.")
