"""The fields that several of the office's forms have: a day, the user's name, a folder."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from app.console.fields import TextField
from app.settings import load_settings
from app.times import DATE_EXAMPLE, parse_day
from procedures.errors import InputError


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


def folder_field(memory_key: str = "folder") -> TextField:
    hint = "It is made if it is not there. A dot is the folder that you started in."
    return TextField("folder", "Folder", remembered(memory_key) or ".", required=True, hint=hint, parse=_parse_folder)
