"""Finding any row that was changed, removed or added, and computing every result again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from db.verification.findings import Finding
from db.verification.record import find_faults, find_unguarded

if TYPE_CHECKING:
    from db.record import Record

__all__ = ["Finding", "unguarded_tables", "verify"]


def verify(record: Record, session_ids: Sequence[int] | None = None) -> list[Finding]:
    """Check the whole record, or only those sessions with the supervisors, settings and reviews they depend on."""
    return find_faults(record.database, session_ids)


def unguarded_tables(record: Record) -> list[str]:
    """Tables that have lost a trigger. That alters nothing by itself, so it is no finding."""
    return find_unguarded(record.database)
