"""What a certificate is asked for, with the particulars that the record does not hold."""

from dataclasses import dataclass
from datetime import date

from app.certificates.characters import typed_text
from app.certificates.language import LANGUAGES
from procedures.errors import InputError
from procedures.points import Scale

_LINE, _PARAGRAPH = 300, 3000  # characters
_TEXTS = {
    "customer": ("The customer's name", _LINE),
    "customer_address": ("The customer's address", _LINE),
    "order": ("The order's number", _LINE),
    "item_condition": ("The item's condition", _LINE),
    "place": ("The place of calibration", _LINE),
    "ambient": ("The text on the ambient conditions", _LINE),
    "remarks": ("The text of the remarks", _PARAGRAPH),
    "reason": ("The reason for the amendment", _PARAGRAPH),
}


@dataclass(frozen=True)
class Request:
    """With `thermometer`, its calibration, from `session_ids` if any are given. Without, one session's realization."""

    thermometer: str | None = None  # its serial number
    session_ids: tuple[int, ...] = ()
    scale: Scale | None = None  # default: that of the latest session
    subrange: str | None = None  # default: the widest that is complete
    language: str = "en"
    customer: str = ""
    customer_address: str = ""
    order: str = ""
    received_on: date | None = None
    item_condition: str = ""
    place: str = ""  # where the work was done, if not at the laboratory's address
    ambient: str = ""  # for the sessions that recorded none
    remarks: str = ""
    amends: str | None = None  # the number of the certificate that this one replaces
    reason: str = ""  # what the amendment changes, and why

    def __post_init__(self) -> None:
        for name, (label, longest) in _TEXTS.items():
            object.__setattr__(self, name, typed_text(label, getattr(self, name), longest))
        object.__setattr__(self, "session_ids", tuple(dict.fromkeys(self.session_ids)))
        if self.language not in LANGUAGES:
            raise InputError(f"Certificates are not written in '{self.language}'. Choose {' or '.join(LANGUAGES)}.")
        if self.thermometer is None and len(self.session_ids) != 1:
            raise InputError(
                "Say what to certify: one realization with --session ID, or a calibration with --thermometer SERIAL."
            )
        if self.thermometer is None and self.subrange is not None:
            raise InputError("A single realization has no range. Leave out --subrange, or give --thermometer.")
        if self.reason and self.amends is None:
            raise InputError("A reason belongs to an amendment. Name the old certificate with --amends.")
