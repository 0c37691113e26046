"""Triggers that refuse to change or delete what is recorded.

They stop accidents. Someone who drops them is found out by the seals.
A batch migration on SQLite drops a table's triggers, so it must call `guard` again.
"""

from collections.abc import Sequence

from sqlalchemy import Connection

_MESSAGE = "the record is append-only: add a new entry instead"


def guard(connection: Connection, table: str, keys: Sequence[str], *, allow_update: bool = False) -> None:
    """`keys` are the table's unique columns; those that are unique together are joined by a space."""
    verbs = ["DELETE"] if allow_update else ["UPDATE", "DELETE"]
    run = connection.exec_driver_sql
    if connection.dialect.name == "sqlite":
        refuse = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
        for verb in verbs:
            run(f"CREATE TRIGGER {table}_no_{verb.lower()} BEFORE {verb} ON {table} {refuse}")
        # INSERT OR REPLACE deletes a row without firing the trigger for DELETE.
        taken = " OR ".join("(" + " AND ".join(f"{name} = NEW.{name}" for name in key.split()) + ")" for key in keys)
        run(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
            f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {taken}) {refuse}"
        )
        return
    run(
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_MESSAGE}'; END $$"
    )
    for verb in [*verbs, "TRUNCATE"]:
        run(f"CREATE TRIGGER {table}_no_{verb.lower()} BEFORE {verb} ON {table} EXECUTE FUNCTION refuse_change()")


def unguarded(connection: Connection, table: str, *, allow_update: bool = False) -> bool:
    """Whether any of the table's triggers was dropped or switched off."""
    if connection.dialect.name == "sqlite":
        last, query = "replace", "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    else:
        last, query = "truncate", "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'"
    verbs = ["delete", last] if allow_update else ["update", "delete", last]
    return not {f"{table}_no_{verb}" for verb in verbs} <= set(connection.exec_driver_sql(query).scalars())
