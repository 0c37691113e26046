"""What verification reports."""

from collections.abc import Sequence
from dataclasses import dataclass

from db.errors import RefusedError


@dataclass(frozen=True)
class Finding:
    place: str  # the table and row, such as "readings, session 3, number 17"
    problem: str

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}"


def refuse_on(findings: Sequence[Finding]) -> None:
    if findings:
        more = f" (and {len(findings) - 1} more)" if len(findings) > 1 else ""
        raise RefusedError(
            f"The record does not verify, so nothing was signed: {findings[0]}{more}.\nRun `triplepoint verify`."
        )
