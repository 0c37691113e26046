import pytest
from sqlalchemy.exc import DBAPIError

from db import schema
from db.verification import unguarded_tables
from tests.record.plain_sql import connect


@pytest.mark.parametrize("table", schema.metadata.tables)
def test_triggers_refuse_plain_sql(full, table):
    record, location = full
    replace = f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}"
    statements = [f"DELETE FROM {table}", replace if record.database.is_sqlite else f"TRUNCATE {table} CASCADE"]
    if table not in ("table_ends", "session_states"):
        statements.append(f"UPDATE {table} SET seal = ''")
    for statement in statements:
        with pytest.raises(DBAPIError, match="append-only"), connect(location) as connection:
            connection.exec_driver_sql(statement)


def test_a_dropped_trigger_is_a_warning(record, location, cli):
    assert unguarded_tables(record) == []
    with connect(location) as connection:
        connection.exec_driver_sql("DROP TRIGGER cells_no_update" + ("" if record.database.is_sqlite else " ON cells"))
    outcome = cli("verify", "--db", location)
    assert (outcome.code, "removed from: cells." in outcome.err) == (0, True)
