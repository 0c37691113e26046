"""Verification, told in a dialog."""

from typing import Any

from app.console.base import BaseScreen
from db.verification import unguarded_tables, verify

_MOST_LISTED = 100


def verify_and_tell(screen: BaseScreen[Any], session_id: int | None = None) -> None:
    """One session, or the whole record."""
    record, what = screen.record, f"session {session_id}" if session_id else "the record"

    def check() -> tuple[str, str]:
        findings = verify(record, [session_id] if session_id else None)
        if findings:
            more = [f"…and {len(findings) - _MOST_LISTED} more."] if len(findings) > _MOST_LISTED else []
            advice = "Keep this record as evidence, and restore a backup that verifies."
            text, title = "\n".join([advice, "", *map(str, findings[:_MOST_LISTED]), *more]), "✗ Does not verify"
        else:
            text = f"No row of {what} was changed, removed or added, and every result computes again as stored."
            title = "✓ Verified"
        if unguarded := unguarded_tables(record):
            text += f"\n\nThe triggers that refuse changes were removed from: {', '.join(unguarded)}."
        return text, title

    screen.work(f"Verifying {what}", check, lambda told: screen.tell(*told))
