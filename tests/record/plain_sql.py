"""Altering a test's own record behind the program's back."""

from contextlib import contextmanager

from sqlalchemy import create_engine, insert, select, text

from db import schema
from db.location import parse_location
from db.seals import sealed

_engines = {}


def connect(location):
    if location not in _engines:
        disconnect()
        _engines[location] = create_engine(parse_location(location).url)
    return _engines[location].begin()


def disconnect():
    while _engines:
        _engines.popitem()[1].dispose()


@contextmanager
def unguarded(location):
    """A connection that no trigger or foreign key stops."""
    with connect(location) as connection:
        if connection.dialect.name == "sqlite":
            for name in connection.scalars(text("SELECT name FROM sqlite_master WHERE type = 'trigger'")).all():
                connection.exec_driver_sql(f"DROP TRIGGER {name}")
        else:
            connection.exec_driver_sql("SET LOCAL session_replication_role = replica")
        yield connection


def alter(location, *statements):
    with unguarded(location) as connection:
        for statement in statements:
            assert connection.execute(text(statement) if isinstance(statement, str) else statement).rowcount != 0


def rows(connection, table):
    return [dict(row) for row in connection.execute(select(table).order_by(*table.primary_key)).mappings()]


def contents(location):
    with connect(location) as connection:
        return {table: rows(connection, table) for table in schema.metadata.sorted_tables}


def restore(location, saved):
    with unguarded(location) as connection:
        for table, saved_rows in saved.items():
            connection.exec_driver_sql(f"DELETE FROM {table.name}")
            if saved_rows:
                connection.execute(insert(table), saved_rows)


def reseal(location):
    """Make every seal and end fit again, as someone with the source code could."""
    saved = contents(location)
    ends = []
    for table in schema.REGISTERS:
        last = ""
        for row in saved[table]:
            last = row["seal"] = sealed(table.name, row, last)["seal"]
        ends.append(sealed("table_ends", {"name": table.name, "length": len(saved[table]), "last_seal": last}))
    saved[schema.table_ends] = ends
    for session, state in zip(saved[schema.sessions], saved[schema.session_states], strict=True):
        for table in schema.SESSION_LOGS:
            last, own = session["seal"], [row for row in saved[table] if row["session_id"] == session["id"]]
            for row in own:
                last = row["seal"] = sealed(table.name, row, last)["seal"]
            state.update({table.name: len(own), f"{table.name}_seal": last})
        state.update(sealed("session_states", state))
    restore(location, saved)
