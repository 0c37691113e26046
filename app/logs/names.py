"""What the names of columns say, in English, Russian and German, and how a user picks one."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

from procedures.errors import InputError

TIME = re.compile(
    r"time|elapsed|stamp|clock|date|epoch|unix|^t\b|^t_|zeit|datum|dauer|врем|дата|\btemps\b|tiempo|时间|時間", re.I
)
COUNTER = re.compile(
    r"^(?:#|№.*|n|i|nr\.?|no\.?|id|idx|index|row|line|count(?:er)?|номер.*|unnamed: 0"
    r"|(?:scan|sweep|sample|record|point|reading|messung)[ _]*(?:#|no\.?|nr\.?|num(?:ber)?|index)"
    r"|scan|sweep|record|sample)$",
    re.I,
)
STATUS = re.compile(r"\b(?:alarm|status|flag|state|range|comment|notes?|статус|состояние)\b", re.I)
BY_PRODUCT = re.compile(r"\b(?:std|st\.? ?dev|sd|sigma|σ|unc|u\b|noise|err|ref|rs\b|standard|min|max|ско|эталон)", re.I)
CHANNEL = re.compile(r"^(?:ch|chan|channel|kanal|канал|sensor|probe|датчик)(?:[ _]*(?:id|no\.?|name|#))?$", re.I)
UNIT = re.compile(r"^(?:units?|einheit|ед\.?(?: ?изм\.?)?|единиц[аы].*)$", re.I)


def normal(text: str) -> str:
    """One spelling for Ω, µ, ℃, wide digits and the kinds of space."""
    with suppress(UnicodeError):
        text = text.encode("cp1252").decode()  # UTF-8 that a spreadsheet opened in the wrong encoding and saved
    return " ".join(unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).split())


def find_name(wanted: str, names: Sequence[str], option: str, by_number: bool = True) -> int | None:
    """The index of a name: as written, else in any letter case, else without its unit, else counted from 1."""
    folded = [normal(name).casefold() for name in names]
    key = normal(wanted).casefold()
    bare = [re.split(r"\s*[(\[,/]", name)[0] for name in folded]
    for candidates, sought in ((names, wanted), (folded, key), (bare, key)):
        found = [index for index, name in enumerate(candidates) if name and name == sought]
        if len(found) > 1:
            numbers = " or ".join(str(index + 1) for index in found[:8])
            raise InputError(f"'{wanted}' names more than one. Give {option} its number: {numbers}.")
        if found:
            return found[0]
    if by_number and re.fullmatch(r"[0-9]{1,6}", key) and 1 <= int(key) <= len(names):
        return int(key) - 1
    return None


def listing(names: Sequence[str]) -> str:
    """Names for a message, cut short where they are many or long."""
    shown = ", ".join(f"'{name[:40]}'" for name in names[:14])
    return shown + (f" and {len(names) - 14} more" if len(names) > 14 else "")
