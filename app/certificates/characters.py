"""Characters that a document cannot carry: controls, those that XML forbids, and those that reorder a line."""

import re

from procedures.errors import InputError

_UNFIT = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufdd0-\ufdef\ufeff\ufffe\uffff]"
)


def typed_text(label: str, text: str, longest: int) -> str:
    """Text that can still be typed again, so that what is unfit in it is refused."""
    text = text.replace("\r\n", "\n").strip(" \t\n")
    if found := _UNFIT.search(text):
        raise InputError(f"{label} holds U+{ord(found[0]):04X}, which cannot be printed. Type it again without that.")
    if len(text) > longest:
        raise InputError(f"{label} has {len(text)} characters, and a certificate takes {longest}. Shorten it.")
    return text.strip()


def recorded_text(text: str) -> str:
    """Text from a sealed session, which cannot be typed again. What is unfit in it is spelled out."""
    return _UNFIT.sub(lambda found: f"<U+{ord(found[0]):04X}>", text.replace("\r\n", "\n"))
