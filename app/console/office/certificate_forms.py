"""A certificate's particulars, its signing, and saving its files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from app import certificates
from app.certificates import Request
from app.certificates.formats import Files
from app.console.base import BaseScreen
from app.console.fields import CheckField, ChoiceField, Field, FieldError, TextField
from app.console.form import FormDialog, FormPage, Values
from app.console.office.signing import SigningDialog
from app.console.office.typed import day_field, folder_field
from app.files import FileTakenError
from app.text import marked
from db.certificates import StoredCertificate
from procedures.errors import InputError

_LANGUAGES = {"en": "English", "ru": "Russian"}
_TEXTS = {
    "customer": ("Customer", "Needed for issue."),
    "customer_address": ("Customer's address", "Needed for issue."),
    "order": ("Order", "The customer's or your own order number."),
    "item_condition": ("Condition of the item", "As it was received."),
    "place": ("Place of calibration", "If it was not at the laboratory's address."),
    "ambient": ("Ambient conditions", "Needed only where a session recorded none, like 23 °C, 40 % humidity."),
    "remarks": ("Remarks", "Printed on the certificate."),
}


class ParticularsForm(FormPage[Request]):
    """Dismisses with the request as it was filled in."""

    HELP = "These are the facts that the record does not hold. A draft can be made with any of them left empty."
    WAITING = "Checking"

    def __init__(self, request: Request, simulated: bool) -> None:
        title = f"Amendment of certificate {request.amends}" if request.amends else "The certificate's particulars"
        super().__init__(marked(title, simulated), deed="Make the draft")
        self._request = request

    def fields(self) -> list[Field]:
        request = self._request
        languages = [(_LANGUAGES.get(code, code), code) for code in certificates.LANGUAGES]
        texts = [TextField(key, label, getattr(request, key), hint=hint) for key, (label, hint) in _TEXTS.items()]
        hint = "What changes, and why. It is printed on the certificate."
        reason = TextField("reason", "Reason", request.reason, required=True, hint=hint)
        used = ", ".join(map(str, request.session_ids))
        hint = "Computes anew from the thermometer's latest sessions, such as after a rejection."
        latest = CheckField("latest", "Sessions", text=f"take the latest in place of {used}", hint=hint)
        return [
            *([reason] if request.amends else []),
            *texts[:3],
            day_field("received_on", "Item received on", request.received_on),
            *texts[3:],
            ChoiceField("language", "Language", languages, request.language),
            *([latest] if request.thermometer and used else []),
        ]

    def submit(self, values: Values) -> Request:
        request = replace(self._request, session_ids=()) if values.pop("latest", False) else self._request
        for key, value in values.items():
            with FieldError.at(key):
                request = replace(request, **{key: value})
        return request


class IssueDialog(SigningDialog[StoredCertificate]):
    WAITING = "Verifying, typesetting and signing"

    def __init__(self, supervisors: Sequence[str], request: Request, simulated: bool) -> None:
        text = "It gets the next number and can never be changed, only replaced by an amendment."
        super().__init__(supervisors, marked("Issue the certificate", simulated), text, "Issue")
        self._request = request

    def sign(self, values: Values, supervisor: str, passphrase: str) -> StoredCertificate:
        return certificates.issue(self.record, self._request, supervisor, passphrase)


class SaveDialog(FormDialog[list[Path]]):
    """Dismisses with the files that it wrote. `files` runs in a thread."""

    WAITING = "Writing"

    def __init__(self, title: str, files: Callable[[], Files], text: str = "") -> None:
        super().__init__(title, text)
        self._files = files

    def fields(self) -> list[Field]:
        forms = [(form.upper(), form) for form in certificates.FORMATS]
        hint = "The XML is the digital calibration certificate, which is also inside the PDF."
        return [
            ChoiceField("format", "Format", [*forms, ("all of these", "")], forms[0][1], hint=hint),
            CheckField("replace", "Replace", text="files of the same name"),
            folder_field(),
        ]

    def submit(self, values: Values) -> list[Path]:
        folder: Path = values["folder"]
        folder.mkdir(parents=True, exist_ok=True)
        files = self._files()
        path = folder / certificates.file_name(files, values["format"]) if values["format"] else folder
        try:
            written = certificates.save(files, path, overwrite=values["replace"])
        except FileTakenError as error:
            raise InputError(f"{error.problem} Choose another folder, or tick Replace.") from error
        self.console_app.remember({"folder": str(folder)})
        return written


def ask_to_save(screen: BaseScreen[Any], title: str, files: Callable[[], Files], text: str = "") -> None:
    def saved(paths: list[Path] | None) -> None:
        if paths:
            screen.tell("\n".join(map(str, paths)), "Saved")

    screen.app.push_screen(SaveDialog(title, files, text), saved)
