"""Dates, times, names and folders, as the office's forms take them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path

from app.console.fields import TextField
from app.settings import load_settings
from procedures.errors import InputError
from procedures.quantities import DURATION_S

DATE_EXAMPLE = "such as 2027-03-31"


def today() -> date:
    return datetime.now().astimezone().date()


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


def day_field(key: str, label: str, day: date | None = None, hint: str = "") -> TextField:
    return TextField(key, label, str(day or ""), hint=hint, placeholder=DATE_EXAMPLE, parse=parse_day)


def remembered(key: str) -> str:
    """What was last typed under this key. Damaged settings are no reason to refuse a form."""
    with suppress(InputError, OSError):
        return load_settings().remembered.get(key, "")
    return ""


def actor_field() -> TextField:
    """The form passes its value to `ConsoleApp.remember` under the same key."""
    name = remembered("actor") or remembered("operator")
    return TextField("actor", "Your name", name, required=True, hint="The record keeps who made each entry.")


def _parse_folder(text: str) -> Path:
    try:
        folder = Path(text).expanduser().resolve()
        if not folder.exists() or folder.is_dir():
            return folder
    except (OSError, RuntimeError, ValueError):
        raise InputError(f"'{text}' cannot be a folder. Check the path.") from None
    raise InputError(f"{folder} is a file. Give a folder.")


def folder_field() -> TextField:
    hint = "It is made if it is not there. A dot is the folder that you started in."
    return TextField("folder", "Folder", remembered("folder") or ".", required=True, hint=hint, parse=_parse_folder)
