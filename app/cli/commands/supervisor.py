"""`triplepoint supervisor`"""

import click

from app.cli.options import chosen_record, db_option, json_option
from app.cli.output import print_json, print_table, say
from app.cli.signing import ask_passphrase, signing_supervisor, supervisor_option
from app.times import local_time
from procedures.serial import to_json


@click.group("supervisor")
@db_option
def command(db: str | None) -> None:
    """Register the people who approve sessions.

    \b
    Example:
      triplepoint supervisor add "Supervisor 1"
    """


@command.command("add")
@click.argument("name")
@supervisor_option
@db_option
def add(name: str, supervisor: str | None, db: str | None) -> None:
    """Add a supervisor, who chooses a passphrase.

    After the first, a registered supervisor signs for each new one. Where standard input is not a terminal,
    it gives the signer's passphrase on one line, then the new one on the next. A lost passphrase cannot be reset.

    \b
    Example:
      triplepoint supervisor add "Supervisor 2" --supervisor "Supervisor 1"
    """
    with chosen_record(db) as record:
        signer = signing_supervisor(record, supervisor) if supervisor or record.reviews.supervisors() else None
        signer_passphrase = ask_passphrase(signer) if signer else None
        added = record.reviews.add_supervisor(name, ask_passphrase(name, new=True), signer, signer_passphrase)
    say(f"{added.name} is a supervisor. Note the key's fingerprint outside the record: {added.fingerprint}")


@command.command("list")
@db_option
@json_option
def list_(db: str | None, as_json: bool) -> None:
    """List the supervisors and their keys' fingerprints.

    \b
    Example:
      triplepoint supervisor list
    """
    with chosen_record(db) as record:
        supervisors = record.reviews.supervisors()
    if as_json:
        print_json(to_json(supervisors))
    elif supervisors:
        rows = [
            (each.name, local_time(each.added_at, zone=True), each.added_by, each.fingerprint) for each in supervisors
        ]
        print_table(("Name", "Added", "By", "Fingerprint"), rows)
    else:
        say("There is no supervisor yet. Add one with `triplepoint supervisor add NAME`.")
