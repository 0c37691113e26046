"""The certificates that have been issued: saving their files, and amending them."""

from collections.abc import Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.visual import VisualType

from app import certificates
from app.certificates import Summary
from app.certificates.content import SIMULATED
from app.console.office.certificate import start_certificate
from app.console.office.certificate_forms import ask_to_save
from app.console.office.listing import ListPage
from app.console.plain import CAUTION, GOOD, lines, plain
from app.text import marked


def _state(summary: Summary) -> str:
    state = (
        f"replaced by {summary.amended_by}" if summary.amended_by else "IN DOUBT" if summary.cautions else "in force"
    )
    return ", ".join([state, *summary.marks])


class IssuedScreen(ListPage[Summary]):
    TITLE = "Issued certificates"
    HELP = """
        The record keeps each certificate's files as they were signed. An issued certificate never changes: an amendment
        gets a new number and cites the old one. IN DOUBT means that a session's approval was withdrawn after the issue.
    """
    HEADINGS = ("Number", "Issued", "Item", "Customer", "Signed by", "State")
    SPARE = ("Signed by", "Issued")
    WHOLE = ("State",)
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,s", "chosen_save", "Save", priority=True, tooltip="Save its files: PDF, XML, JSON or CSV"),
        Binding("a", "chosen_amend", "Amend", tooltip="Draft a certificate that replaces it"),
    ]

    def __init__(self, just_issued: str | None = None) -> None:
        super().__init__()
        self._just_issued = self.wanted = just_issued

    def read(self) -> list[Summary]:
        return [certificates.summarize(self.record, each) for each in reversed(self.record.certificates.list())]

    def identity(self, entry: Summary) -> object:
        return entry.number

    def row(self, entry: Summary) -> Sequence[str]:
        return entry.number, str(entry.issued_on), entry.thermometer, entry.customer, entry.supervisor, _state(entry)

    def above(self) -> VisualType:
        if self._just_issued:
            return plain(f"✓ Certificate {self._just_issued} is issued. Enter saves it for the customer.", GOOD)
        return "" if self.entries else "None is issued yet. Start from a calibration, or from one session's screen."

    def details(self, entry: Summary) -> VisualType:
        facts = [
            f"Thermometer {entry.thermometer}, for {entry.customer}",
            f"Signed on {entry.issued_on} by {entry.supervisor}",
            f"From session{'s' * (len(entry.sessions) > 1)} {', '.join(map(str, entry.sessions))}",
            *([f"It replaces {entry.amends}."] if entry.amends else []),
        ]
        heading = plain(marked(f"Certificate {entry.number}", SIMULATED in entry.marks), "bold")
        return lines([heading, *(plain(f"! {each}", CAUTION) for each in entry.cautions), *map(plain, facts)])

    def action_chosen_save(self) -> None:
        if (entry := self.chosen) is not None:
            title = marked(f"Save certificate {entry.number}", SIMULATED in entry.marks)
            cautions = "\n".join(f"! {each}" for each in entry.cautions)
            ask_to_save(self, title, lambda: self.record.certificates.get(entry.number), cautions)

    def action_chosen_amend(self) -> None:
        if (entry := self.chosen) is None or self.busy:
            return
        if entry.amended_by:
            self.tell(f"Certificate {entry.number} was replaced by {entry.amended_by}. Amend that one instead.")
            return
        self._just_issued = None
        self.work(
            "Reading",
            lambda: certificates.amendment(self.record, entry.number),
            lambda request: start_certificate(self, request, SIMULATED in entry.marks),
        )
