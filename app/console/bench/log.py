"""All that has happened in a session so far."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from app.console.base import Page
from app.console.bench.wording import notices
from app.console.plain import lines, table
from app.recording.snapshot import Snapshot
from app.sessions import wording
from app.text import format_elapsed

_MOST_ENTRIES = 500


class LogScreen(Page[None]):
    HELP = """
        The alarms and failed checks that hold now, in full, and then the session's events with the latest first.
        Recording goes on meanwhile.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        super().__init__(f"{wording.title(snapshot.setup)} · log")
        self._snapshot = snapshot

    def body(self) -> ComposeResult:
        with VerticalScroll():
            yield Static(lines(notices(self._snapshot)), classes="paragraph")
            yield Static(id="events")

    def on_mount(self) -> None:
        self.work("Reading the log", self._rows, self._show)

    def _rows(self) -> list[tuple[str, str]]:
        events = self.record.sessions.events(self._snapshot.session_id)
        texts = [(each.elapsed_s, wording.event_text(self._snapshot.setup, each)) for each in events[::-1]]
        rows = [(format_elapsed(elapsed_s), text) for elapsed_s, text in texts if text]
        if len(rows) > _MOST_ENTRIES:
            rows[_MOST_ENTRIES:] = [("", f"…and {len(rows) - _MOST_ENTRIES} earlier ones, under Sessions.")]
        return rows

    def _show(self, rows: list[tuple[str, str]]) -> None:
        self.query_one("#events", Static).update(table(("Time", "Event"), rows))
