"""A copy of the record, in a folder of the user's choice."""

from datetime import datetime
from pathlib import Path

from app.console.fields import Field
from app.console.form import FormDialog, Values
from app.console.office.typed import folder_field
from db.copies import backup


class BackupDialog(FormDialog[Path]):
    """Dismisses with the file that it wrote."""

    WAITING = "Copying the record"
    HELP = "To work from a backup, start the console with `triplepoint --db FILE`."

    def __init__(self) -> None:
        text = "The copy is a new file, named by the date and time. Benches go on recording. Keep it on another disk."
        super().__init__("Back up the record", text, "Back up")

    def fields(self) -> list[Field]:
        return [folder_field("backups")]

    def submit(self, values: Values) -> Path:
        folder: Path = values["folder"]
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"lab-{datetime.now().astimezone():%Y-%m-%d-%H%M%S}.sqlite3"
        backup(self.record, path)
        self.console_app.remember({"backups": str(folder)})
        return path
