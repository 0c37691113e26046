"""The hash that each row carries. Stored records depend on every detail here, so none of it may change."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

Row = Mapping[str, Any]


def _binary(value: Any) -> dict[str, str]:
    return {"sha256": hashlib.sha256(value).hexdigest()}


_encode = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=_binary, check_circular=False).encode


def canonical(table: str, row: Row, previous: str = "") -> bytes:
    """The bytes that are hashed or signed. NULLs are left out, so that adding a column changes no old seal."""
    values = {name: value for name, value in row.items() if value is not None and name != "seal"}
    return _encode([table, previous, values]).encode("ascii")


def seal_of(table: str, row: Row, previous: str = "") -> str:
    """SHA-256 of the row and of the seal before it in its chain."""
    return hashlib.sha256(canonical(table, row, previous)).hexdigest()


def sealed(table: str, row: Row, previous: str = "") -> dict[str, Any]:
    return {**row, "seal": seal_of(table, row, previous)}


def is_intact(table: str, row: Row, previous: str = "") -> bool:
    return bool(row["seal"] == seal_of(table, row, previous))


def session_digest(session_seal: str, last_seals: Mapping[str, str]) -> str:
    """What a review signs: the set-up, and the last seal of each of the session's chains."""
    return seal_of("session", last_seals, session_seal)
