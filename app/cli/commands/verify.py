"""`triplepoint verify`"""

import click

from app.cli.options import chosen_record, db_option, json_option
from app.cli.output import print_json, say, tell
from procedures.errors import WorkError
from procedures.serial import to_json


@click.command("verify")
@click.argument("session_ids", metavar="[ID]...", type=int, nargs=-1)
@db_option
@json_option
def command(session_ids: tuple[int, ...], db: str | None, as_json: bool) -> None:
    """Check that nothing in the record was altered.

    Finds any row that was changed, removed or added, checks every signature, and computes every result again
    from its raw readings. Exits with 1 and names what differs. With IDs, checks only those sessions.

    \b
    Example:
      triplepoint verify
    """
    from db.verification import unguarded_tables, verify

    with chosen_record(db, create=False) as record:
        findings = verify(record, session_ids or None)
        if unguarded := unguarded_tables(record):
            tell(f"Warning: triggers that refuse changes were removed from: {', '.join(unguarded)}.")
        if as_json:
            print_json({"verified": not findings, "findings": to_json(findings)})
        else:
            for finding in findings:
                say(str(finding))
        if findings:
            raise WorkError(
                f"The record {record.name} does not verify. Keep it as evidence, and restore a backup that does."
            )
        if not as_json:
            count = len(set(session_ids) or record.sessions.list())
            say(f"Verified: {count} session{'' if count == 1 else 's'} in {record.name}. No alteration was found.")
