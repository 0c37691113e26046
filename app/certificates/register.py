"""Certificates that have been issued: how each stands today, and the request that amends one."""

from dataclasses import dataclass, replace
from datetime import date

from app.certificates.formats import read_content
from app.certificates.request import Request
from db.certificates import StoredCertificate
from db.record import Record
from db.sessions import APPROVED
from db.values import decoding
from procedures.serial import from_json


@dataclass(frozen=True)
class Summary:
    """`cautions` say what has happened since its issue that speaks against handing it out again."""

    number: str
    issued_on: date
    supervisor: str
    thermometer: str
    customer: str
    sessions: tuple[int, ...]
    marks: tuple[str, ...]
    amends: str | None
    amended_by: str | None
    cautions: tuple[str, ...]

    @property
    def status(self) -> str:
        amends = [f"Amends {self.amends}."] if self.amends else []
        return " ".join([*(f"{mark}." for mark in self.marks), *amends, *self.cautions]) or "In force."


def summarize(record: Record, stored: StoredCertificate) -> Summary:
    cautions = [f"Replaced by {stored.amended_by}."] if stored.amended_by else []
    for session_id, digest in stored.session_digests.items():
        review = record.reviews.latest(session_id)
        if review is None or review.verdict != APPROVED or review.digest != digest:
            cautions.append(f"Session {session_id} is no longer approved as it was at issue.")
    with decoding(f"certificate {stored.number}"):
        content = read_content(stored.content)
        return Summary(
            number=stored.number,
            issued_on=date.fromisoformat(content["authorization"]["issued_on"]),
            supervisor=stored.supervisor,
            thermometer=content["item"]["serial"],
            customer=content["request"]["customer"],
            sessions=tuple(sorted(stored.session_ids)),
            marks=tuple(content["marks"]),
            amends=stored.amends,
            amended_by=stored.amended_by,
            cautions=tuple(cautions),
        )


def amendment(record: Record, number: str, reason: str = "") -> Request:
    """The request that would issue that certificate again, as its amendment. Change it with `dataclasses.replace`."""
    stored = record.certificates.get(number)
    return replace(from_json(Request, read_content(stored.content)["request"]), amends=stored.number, reason=reason)
