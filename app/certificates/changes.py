"""What an amendment changes (ISO/IEC 17025, 7.8.8.1). The register may have moved on too, so all is compared."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from app.certificates.language import Language

Content = Mapping[str, Any]  # a certificate's JSON

# By the phrase that names each on the certificate.
_PARTICULARS = {
    "laboratory": ("laboratory.name", "laboratory.address", "laboratory.contact", "laboratory.country"),
    "accreditation": ("laboratory.accreditation",),
    "item": ("item.serial",),
    "item_condition": ("request.item_condition",),
    "customer": ("request.customer", "request.customer_address"),
    "order": ("request.order",),
    "received_on": ("request.received_on",),
    "place": ("request.place",),
    "language": ("request.language",),
}


def changed_parts(old: Content, new: Content, say: Language) -> Iterator[str]:
    for phrase, paths in _PARTICULARS.items():
        if any(old[group][key] != new[group][key] for group, key in (path.split(".") for path in paths)):
            yield say(f"cover.{phrase}")
    translated = old["request"]["language"] != new["request"]["language"]
    for id, section in (old["sections"] | new["sections"]).items():
        before, after = (_substance(each["sections"].get(id), translated) for each in (old, new))
        if before != after:
            yield section["title"]


def _substance(section: Content | None, translated: bool) -> object:
    """Between two languages only the numbers can be compared."""
    if section is None or not translated:
        return section
    return [[cell for cell in row.values() if isinstance(cell, Decimal | int)] for row in section["rows"]]
