"""Copying a whole record: a backup in one SQLite file, or a move to another database."""

import os
import sqlite3
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, insert, select, update

from db import schema
from db.errors import RefusedError
from db.lease import is_being_recorded
from db.record import Record, open_record
from db.verification import verify
from db.verification.chains import stored_rows
from procedures.errors import InputError, WorkError

_BATCH_ROWS = 2000


def backup(record: Record, path: Path) -> None:
    """Write the record as it is at one instant, while benches go on recording. The file appears only when whole."""
    if os.path.lexists(path):
        what = "is a folder" if path.is_dir() else "exists already, and a backup never overwrites"
        raise InputError(f"{path} {what}. Give the name of a new file.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it first.")
    draft = path.absolute().with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        if record.database.is_sqlite:
            _copy_pages(record, draft)
        else:
            with (
                open_record(str(draft)) as copy,
                record.database.reading() as source,
                copy.database.writing() as target,
            ):
                _copy_rows(source, target)
        with closing(sqlite3.connect(draft)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")  # one file, which can be read on a read-only disk
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.rename(path)
    except sqlite3.Error as error:
        raise _cannot_write(path, error) from error
    finally:
        for suffix in ("", "-wal", "-shm", "-journal"):
            if (leftover := Path(f"{draft}{suffix}")).exists():
                leftover.unlink()


def transfer(record: Record, destination: Record) -> None:
    """Copy a record that verifies into an empty one, in one transaction, and verify the copy."""
    if findings := verify(record):
        raise RefusedError(
            f"The record does not verify, so it was not moved: {findings[0]}.\nRun `triplepoint verify`."
        )
    with record.database.reading() as source, destination.database.registering() as target:
        if any(target.scalars(select(schema.table_ends.c.length))):
            raise RefusedError(
                f"{destination.name} holds a record already, and two records cannot be merged. Use an empty database."
            )
        for state in list(stored_rows(source, schema.session_states)):
            if is_being_recorded(state, record.database.now()):
                raise RefusedError(f"Session {state['session_id']} is being recorded. Move the record when it ends.")
        _copy_rows(source, target)
        with record.database.reading() as latest:
            if _ends(latest) != _ends(source):
                raise RefusedError("The record grew while it was being copied. Close every console, and try again.")
    if findings := verify(destination):
        raise WorkError(f"The copy in {destination.name} does not verify: {findings[0]}.\nGo on using the old record.")


def _copy_pages(record: Record, draft: Path) -> None:
    with record.database.connected() as source:
        driver: Any = source.connection.driver_connection
        try:
            with closing(sqlite3.connect(draft)) as target:
                driver.backup(target)
        except sqlite3.Error as error:
            raise _cannot_write(draft.parent, error) from error


def _cannot_write(place: Path, error: sqlite3.Error) -> WorkError:
    return WorkError(f"No backup was written to {place}: {error}. Check the permissions and the free space there.")


def _copy_rows(source: Connection, target: Connection) -> None:
    ends = schema.table_ends
    for table in schema.metadata.sorted_tables:
        rows = stored_rows(source, table)
        while batch := list(islice(rows, 1 if table in (ends, schema.certificates) else _BATCH_ROWS)):
            if table is ends:
                target.execute(update(ends).where(ends.c.name == batch[0]["name"]), batch[0])
            else:
                target.execute(insert(table), batch)


def _ends(connection: Connection) -> list[str]:
    return [
        row["seal"] for table in (schema.table_ends, schema.session_states) for row in stored_rows(connection, table)
    ]
