"""Dates and times as people type and read them, in this computer's time zone."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime

from procedures.errors import InputError
from procedures.quantities import DURATION_S

DATE_EXAMPLE = "such as 2027-03-31"


def today() -> date:
    return datetime.now().astimezone().date()


def local_time(moment: datetime, *, zone: bool = False) -> str:
    return moment.astimezone().strftime("%Y-%m-%d %H:%M %Z" if zone else "%Y-%m-%d %H:%M")


def parse_day(text: str) -> date:
    with suppress(ValueError):
        return today() if text.lower() == "today" else date.fromisoformat(text)
    raise InputError(f"'{text}' is not a date. Write year-month-day, {DATE_EXAMPLE}, or today.")


def parse_past_time(text: str) -> datetime:
    try:
        moment = datetime.now(UTC) if text.lower() == "now" else datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError, OSError):
        raise InputError(f"'{text}' is not a time. Write it like 2026-03-31 14:30, or now.") from None
    if moment > datetime.now(UTC):
        raise InputError(f"'{text}' is in the future. Check the date and the time zone.")
    return moment


def parse_elapsed_s(text: str) -> float:
    if clock := re.fullmatch(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])", text):
        return int(clock[1]) * 3600.0 + int(clock[2]) * 60 + int(clock[3])
    with suppress(InputError):
        return DURATION_S.parse(text)
    raise InputError(f"'{text}' is not a time from the start. Write it like 02:10:00, or with a unit like 130min.")
