import click

from app.cli.options import DURATION, chosen_record, db_option, json_option
from procedures.errors import InputError


@click.command()
@click.argument("session_id", metavar="ID", type=int)
@click.option("--by", "actor", required=True, metavar="NAME", help="Who makes the addition.")
@click.option("--note", required=True, metavar="TEXT", help="The note, or the reason for moving the window.")
@click.option("--window", "window_s", type=(DURATION, DURATION), metavar="START END", help="Move the window here.")
@json_option
@db_option
def command(
    session_id: int, actor: str, note: str, window_s: tuple[float, float] | None, as_json: bool, db: str | None
) -> None:
    """Add a note to an ended session, or move its window. The earlier result is kept.

    \b
    Example:
      triplepoint amend 12 --by "Operator 1" --window 130min 155min --note "The door was opened"
    """
    from app.cli.session_report import print_session
    from app.sessions.amend import add_note, move_window

    if not actor.strip():
        raise InputError("--by is empty. Give your name.")
    with chosen_record(db) as record:
        if window_s is None:
            add_note(record, session_id, note, actor)
        else:
            move_window(record, session_id, window_s, actor, note)
        print_session(record, session_id, as_json)
