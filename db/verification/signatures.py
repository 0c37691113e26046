"""Signatures, and what they vouch for. These hold against someone who can compute seals."""

import json
from collections.abc import Iterator, Mapping

from sqlalchemy import Connection, Table

from db import schema
from db.keys import is_signed_with
from db.seals import Row
from db.verification.chains import check_register, stored_rows
from db.verification.findings import Finding

Keys = Mapping[str, str]  # the public key of each supervisor who can be trusted


def check_supervisors(connection: Connection) -> tuple[Keys, list[Finding]]:
    """The first signs for themselves, and each later one is signed for by an earlier one."""
    table = schema.supervisors
    keys: dict[str, str] = {}
    findings = check_register(connection, table)
    for position, row in enumerate(stored_rows(connection, table)):
        faults = list(check_signature(table, row, keys if position else {row["name"]: row["public_key"]}))
        if not faults:
            keys.setdefault(row["name"], row["public_key"])
        findings += faults
    return keys, findings


def check_signature(table: Table, row: Row, keys: Keys) -> Iterator[Finding]:
    place, name = f"{table.name}, id {row['id']}", row["signed_by"]
    if name not in keys:
        yield Finding(place, f"signed by '{name}', who is not a valid supervisor" if name else "not signed")
    elif not is_signed_with(keys[name], table.name, row):
        yield Finding(place, f"the signature of {name} does not match")


def check_laboratory(connection: Connection, keys: Keys) -> Iterator[Finding]:
    yield from check_register(connection, schema.laboratory)
    one_person = 0
    for row in stored_rows(connection, schema.laboratory):
        if row["one_person"] != one_person or row["signature"] is not None:
            yield from check_signature(schema.laboratory, row, keys)
        one_person = row["one_person"]


def check_reviews(connection: Connection, keys: Keys) -> Iterator[Finding]:
    yield from check_register(connection, schema.reviews)
    one_person = {row["id"] for row in stored_rows(connection, schema.laboratory) if row["one_person"]}
    for row in stored_rows(connection, schema.reviews):
        yield from check_signature(schema.reviews, row, keys)
        if row["self_approved"] and row["laboratory_id"] not in one_person:
            yield Finding(f"reviews, id {row['id']}", "self-approved without the one-person setting")


def check_certificates(connection: Connection, keys: Keys) -> Iterator[Finding]:
    yield from check_register(connection, schema.certificates)
    approvals = stored_rows(connection, schema.reviews, "verdict = 'approved'")
    approved = {(str(row["session_id"]), row["digest"]) for row in approvals}
    numbers = set()
    for row in stored_rows(connection, schema.certificates):
        place = f"certificates, id {row['id']}"
        faults = list(check_signature(schema.certificates, row, keys))
        yield from faults
        if not faults:
            for session_id, digest in json.loads(row["session_digests"]).items():
                if (session_id, digest) not in approved:
                    yield Finding(place, f"{row['number']} rests on an approval of session {session_id} that is gone")
            if row["amends"] is not None and row["amends"] not in numbers:
                yield Finding(place, f"{row['number']} amends {row['amends']}, which is gone")
        numbers.add(row["number"])
