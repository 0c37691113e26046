"""Connections and transactions that behave alike on SQLite and PostgreSQL, with errors that users can act on."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, event, func, select
from sqlalchemy.exc import DBAPIError

from db.errors import RecordDamagedError, RecordUnavailableError
from db.location import Location
from procedures.errors import InputError, TriplepointError, WorkError

PATIENCE_S = 10.0
_REGISTER_LOCK = 0x7472_6970  # any number that every bench agrees on
_POSTGRESQL_DEFAULTS = {
    "connect_timeout": "5",
    "tcp_user_timeout": "10000",
    "keepalives_idle": "10",
    "application_name": "triplepoint",
    "client_encoding": "utf8",
}


class Database:
    """One record's connections. Any thread may use it."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self.is_sqlite = location.path is not None
        self._engine = _sqlite_engine(location, location.path) if location.path else _postgresql_engine(location)
        self._driver_error: type[Exception] = self._engine.dialect.loaded_dbapi.Error
        self._clock_offset = timedelta()

    def close(self) -> None:
        self._engine.dispose()

    def now(self) -> datetime:
        """By the server's clock where there is one, so that benches agree on how old a lease is."""
        return datetime.now(UTC) + self._clock_offset

    def read_server_clock(self, connection: Connection) -> None:
        if not self.is_sqlite:
            self._clock_offset = connection.execute(select(func.clock_timestamp())).scalar_one() - datetime.now(UTC)

    @contextmanager
    def connected(self, wait_s: float = PATIENCE_S) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                if self.is_sqlite and connection.info.get("wait_s") != wait_s:
                    connection.exec_driver_sql(f"PRAGMA busy_timeout = {round(wait_s * 1000)}")
                    connection.info["wait_s"] = wait_s
                yield connection
        except DBAPIError as error:
            raise self._explain(error.orig) from error
        except self._driver_error as error:
            raise self._explain(error) from error
        except UnicodeDecodeError as error:  # SQLite's own message quotes the damaged bytes
            raise RecordDamagedError("the definitions of its tables cannot be read") from error

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A snapshot, which writers neither wait for nor disturb."""
        with self.connected() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
            )
            yield connection

    @contextmanager
    def writing(self, wait_s: float = PATIENCE_S) -> Iterator[Connection]:
        """One durable transaction. On PostgreSQL it runs beside others, so it locks the rows it depends on."""
        with self.connected(wait_s) as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                # The last setting frees the locks of a bench that lost its network in mid-transaction.
                connection.exec_driver_sql(
                    "SET TRANSACTION ISOLATION LEVEL READ COMMITTED;"
                    f"SET LOCAL lock_timeout = {round(wait_s * 1000)};"
                    "SET LOCAL idle_in_transaction_session_timeout = '30s'"
                )
            yield connection
            connection.commit()

    @contextmanager
    def registering(self) -> Iterator[Connection]:
        """A transaction that may add to the registers. Only one runs at a time."""
        with self.writing() as connection:
            if not self.is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(_REGISTER_LOCK)))
            yield connection

    def use_write_ahead_log(self) -> None:
        """SQLite does not wait for the lock that this change needs, so two first users may have to try again."""
        deadline = time.monotonic() + PATIENCE_S
        while self.location.path and _is_writable(self.location.path):
            try:
                with self.connected() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            except _LockedError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _explain(self, error: BaseException | None) -> TriplepointError:
        name = self.location.name
        detail = self.location.without_password(str(error)).strip().partition("\n")[0].rstrip(".")
        code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED", "55P03", "40")):
            return _LockedError(f"The record {name} is locked by another program. Close that program, or wait.")
        if code.startswith(("SQLITE_FULL", "53100")):
            return RecordUnavailableError(f"The disk that holds the record {name} is full. Free some space.")
        if code.startswith("SQLITE_NOTADB"):
            return not_a_record(self.location)
        if code.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR", "SQLITE_CONSTRAINT", "23", "42P01", "42703", "XX00")):
            return RecordDamagedError(detail)
        if detail.startswith("Could not decode"):
            return RecordDamagedError("it holds text that is not UTF-8")
        if code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            return RecordUnavailableError(
                f"The record {name} or its folder is read-only or out of reach.\n"
                "Check their permissions, or choose another record with --db."
            )
        if self.is_sqlite:
            remedy = "Check the disk and its free space."
        elif code == "42501":
            remedy = "Ask the server's administrator to grant this user the right."
        else:
            remedy = "Check that the server is running, and the URL's host, database, user and password."
        return RecordUnavailableError(f"The record {name} cannot be used: {detail}.\n{remedy}")


class _LockedError(RecordUnavailableError):
    pass


def not_a_record(location: Location) -> InputError:
    return InputError(
        f"{location.name} is not a triplepoint record, and was left as it is. Give --db a record, or a new name."
    )


def _is_writable(path: Path) -> bool:
    return os.access(path.resolve().parent, os.W_OK) and (not path.exists() or os.access(path, os.W_OK))


def _sqlite_engine(location: Location, path: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        # SQLite cannot make its WAL files beside an archived record. With no WAL there, nobody is writing.
        archived = path.exists() and not _is_writable(path) and not Path(f"{path.resolve()}-wal").exists()
        connection = sqlite3.connect(
            f"{path.as_uri()}?immutable=1" if archived else path,
            uri=archived,
            timeout=PATIENCE_S,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            for setting in ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON"):
                connection.execute(f"PRAGMA {setting}")
        except BaseException:
            connection.close()
            raise
        return connection

    return create_engine(location.url, creator=connect, max_overflow=-1)


def _postgresql_engine(location: Location) -> Engine:
    try:
        import psycopg
    except ImportError as error:
        raise WorkError(
            "PostgreSQL needs the psycopg driver, which is not installed.\n"
            'In triplepoint\'s folder, run: pip install ".[postgresql]"'
        ) from error

    defaults = {name: value for name, value in _POSTGRESQL_DEFAULTS.items() if name not in location.url.query}
    engine = create_engine(location.url, connect_args=defaults, pool_pre_ping=True, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def insist_on_exact_and_durable(connection: psycopg.Connection[Any], _: Any) -> None:
        connection.execute("SET extra_float_digits = 3")
        connection.execute(
            "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
        )
        connection.commit()

    return engine
