"""Issued certificates, kept byte for byte. An amendment is a new certificate that cites the old one."""

import builtins
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, select

from db import schema
from db.chains import add_to_register, first_row, rows_of
from db.database import Database
from db.errors import RecordDamagedError, RefusedError
from db.reviews import reviews_of
from db.seals import Row
from db.sessions import APPROVED, UNREVIEWED
from db.supervisors import unlock
from db.values import decoding, json_text, stamp, storable_text
from db.verification.findings import refuse_on
from db.verification.record import find_faults
from db.verification.signatures import check_signature, check_supervisors
from procedures.errors import InputError

_TABLE = schema.certificates


class CertificateFiles(NamedTuple):
    content: str  # JSON
    pdf: bytes
    xml: bytes


@dataclass(frozen=True)
class StoredCertificate:
    number: str
    issued_at: datetime
    supervisor: str
    session_digests: Mapping[int, str]
    amends: str | None
    amended_by: str | None
    content: str
    pdf: bytes
    xml: bytes

    @property
    def session_ids(self) -> tuple[int, ...]:
        return tuple(self.session_digests)


class Certificates:
    def __init__(self, database: Database) -> None:
        self._database = database

    def issue(
        self,
        build: Callable[[str], tuple[str, bytes, bytes]],
        session_ids: Sequence[int],
        supervisor: str,
        passphrase: str,
        amends: str | None = None,
    ) -> StoredCertificate:
        """Allot the next number, and sign and store what `build(number)` makes of these approved sessions.

        `build` runs outside any lock, so it may read the record. It runs again if another desk took the number.
        """
        if not session_ids:
            raise InputError("A certificate needs at least one session. Name an approved one.")
        _, sign = unlock(self._database, supervisor, passphrase)
        with self._database.reading() as connection:
            digests = _approved_digests(connection, session_ids)
            amends = _amendable(connection, amends)
        refuse_on(find_faults(self._database, session_ids))
        while True:
            issued_at = self._database.now()
            with self._database.reading() as connection:
                number = _next_number(connection, issued_at.year)
            content, pdf, xml = build(number)
            with self._database.registering() as connection:
                if _approved_digests(connection, session_ids) != digests:
                    raise RefusedError("A session was amended while the certificate was being made. Issue it again.")
                if _next_number(connection, issued_at.year) != number:
                    continue
                values = {
                    "number": number,
                    "amends": _amendable(connection, amends),
                    "issued_at": stamp(issued_at),
                    "session_digests": json_text(digests),
                    "content": content,
                    "pdf": pdf,
                    "xml": xml,
                }
                return _certificate(connection, add_to_register(connection, _TABLE, values, sign))

    def get(self, number: str) -> StoredCertificate:
        """Refuses one whose signature does not match, so that an altered copy never reaches a customer."""
        with self._database.reading() as connection:
            row = _row_of(connection, number)
            for finding in check_signature(_TABLE, row, check_supervisors(connection)[0]):
                raise RecordDamagedError(str(finding))
            return _certificate(connection, row)

    def list(self) -> builtins.list[StoredCertificate]:
        """Oldest first."""
        with self._database.reading() as connection:
            return [_certificate(connection, row) for row in rows_of(connection, select(_TABLE).order_by(_TABLE.c.id))]

    def citing(self, session_id: int) -> builtins.list[str]:
        """The numbers of the certificates that rest on the session and have not been amended."""
        with self._database.reading() as connection:
            rows = connection.execute(
                select(_TABLE.c.number, _TABLE.c.amends, _TABLE.c.session_digests).order_by(_TABLE.c.id)
            ).all()
        amended = {row.amends for row in rows}
        with decoding("a row of certificates"):
            numbers = [row.number for row in rows if str(session_id) in json.loads(row.session_digests)]
        return [number for number in numbers if number not in amended]


def _approved_digests(connection: Connection, session_ids: Sequence[int]) -> dict[int, str]:
    digests = {}
    for session_id in session_ids:
        reviews = reviews_of(connection, session_id)
        verdict = reviews[-1].verdict if reviews else UNREVIEWED
        if verdict != APPROVED:
            raise RefusedError(
                f"Session {session_id} is {verdict}, and a certificate needs approved sessions. "
                f"A supervisor runs `triplepoint approve {session_id}`."
            )
        digests[session_id] = reviews[-1].digest
    return digests


def _next_number(connection: Connection, year: int) -> str:
    """The year, and the place in the register. A number is not used twice even if its row is removed."""
    ends = schema.table_ends
    length = connection.scalar(select(ends.c.length).where(ends.c.name == _TABLE.name))
    with decoding(f"the row of {ends.name} for {_TABLE.name}"):
        return f"{year}-{int(str(length)) + 1:04d}"


def _row_of(connection: Connection, number: str) -> Row:
    row = first_row(connection, select(_TABLE).where(_TABLE.c.number == storable_text(number.strip())))
    if row is None:
        raise InputError(f"There is no certificate '{number}' in this record. Check the number, such as 2026-0001.")
    return row


def _amendment_of(connection: Connection, number: str) -> str | None:
    later: str | None = connection.scalar(select(_TABLE.c.number).where(_TABLE.c.amends == number))
    return later


def _amendable(connection: Connection, number: str | None) -> str | None:
    if number is None:
        return None
    stored: str = _row_of(connection, number)["number"]
    if later := _amendment_of(connection, stored):
        raise RefusedError(f"Certificate {stored} was replaced by {later}. Amend that one instead.")
    return stored


def _certificate(connection: Connection, row: Row) -> StoredCertificate:
    with decoding(f"certificate {row['number']}"):
        return StoredCertificate(
            number=row["number"],
            issued_at=datetime.fromisoformat(row["issued_at"]),
            supervisor=row["signed_by"],
            session_digests={int(key): digest for key, digest in json.loads(row["session_digests"]).items()},
            amends=row["amends"],
            amended_by=_amendment_of(connection, row["number"]),
            content=row["content"],
            pdf=row["pdf"],
            xml=row["xml"],
        )
