"""Every check of the thermometer and of its sessions, passed or failed."""

import math
from collections.abc import Iterator
from decimal import Decimal

from app.certificates.content import Row, Section
from app.certificates.evidence import Evidence, Session
from app.certificates.figures import UNITS, Quantity, Unit, exact, significant, to_places
from app.certificates.language import Language
from procedures.checks import Check

_AT_LEAST_UNITS = ("", "min", "h", "degC")  # ratios, times and annealing temperatures; the rest are departures
_AT_MOST_IDS = ("w-hg",)
_FINEST_DECIMALS = 12


def all_checks(evidence: Evidence) -> Iterator[tuple[Session | None, Check]]:
    """Those of the whole calibration have no session."""
    yield from ((None, check) for check in (evidence.calibration.checks if evidence.calibration else ()))
    yield from ((session, check) for session in evidence.sessions for check in session.checks)


def check_name(check: Check, say: Language) -> str:
    name = say.term(check.name)
    return say("checks.departure", name=name) if check.unit == "uV" else name


def check_row(session: Session | None, check: Check, say: Language) -> Row:
    unit = UNITS.get(check.unit) or Unit(check.unit, "")
    value, limit = _figures(check)
    relation = "≤" if check.id in _AT_MOST_IDS else "≥" if check.unit in _AT_LEAST_UNITS else "±"
    return {
        "id": check.id,
        "session": session.id if session else None,
        "name": check_name(check, say),
        "value": None if value is None else Quantity(value, unit),
        "limit": None if limit is None else Quantity(limit, unit),
        "criterion": None if limit is None else f"{relation}\N{NO-BREAK SPACE}{say.number(limit)}",
        "unit": say.unit(unit),
        "passed": check.passed,
        "verdict": say("checks.passed" if check.passed else "checks.failed"),
        "source": say.source(check.source),
    }


def _figures(check: Check) -> tuple[Decimal | None, Decimal | None]:
    """With enough digits that a value which missed its limit is never printed as equal to it."""
    value, limit = (each if each is not None and math.isfinite(each) else None for each in (check.value, check.limit))
    if value is None or not limit:
        return None if value is None else significant(value, 4), None if limit is None else Decimal(0)
    decimals = max(0, (6 if check.unit == "" else 2) - Decimal(limit).adjusted())
    while not check.passed and round(abs(value), decimals) == round(limit, decimals) and decimals < _FINEST_DECIMALS:
        decimals += 1
    return to_places(value, decimals), exact(limit, decimals)


def checks(evidence: Evidence, say: Language) -> Section | None:
    alike: dict[str, list[Row]] = {}
    for session, check in all_checks(evidence):
        alike.setdefault(check.id, []).append(check_row(session, check, say))
    rows = tuple(row for group in alike.values() for row in group)
    if not rows:
        return None
    keys = ("session", "value", "criterion", "unit", "verdict", "source")
    headings = {"name": say("column.check")} | {key: say(f"column.{key}") for key in keys}
    return Section("checks", say("checks.title"), (say("checks.text"),), (), headings, rows)
