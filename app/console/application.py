"""The console itself: the record, the theme, and the one session that it records or watches."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

from rich.segment import Segment
from rich.style import Style
from textual.app import App
from textual.binding import Binding, BindingType
from textual.color import Color
from textual.filter import LineFilter
from textual.screen import Screen

from app.console.themes import THEMES
from app.recording.snapshot import LiveSession
from app.settings import home_folder, load_settings, save_settings
from db.record import Record
from procedures.errors import TriplepointError

_DEFAULT_AND_HOME = 2  # the screens at the bottom of the stack
_KEY_NAMES = {"escape": "Esc", "enter": "Enter", "space": "Space", "f1": "F1", "tab": "Tab", "shift+tab": "Shift+Tab"}


class _StyleForAll(LineFilter):
    """Under NO_COLOR, Textual's grey filter fails on text that has no style, such as a plot's blank lines."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [segment if segment.style else Segment(segment.text, Style.null()) for segment in segments]


_STYLE_FOR_ALL = _StyleForAll()


class ConsoleApp(App[str]):
    """Opens at the home screen, with `first` over it. Exits with words for the terminal, or None."""

    TITLE = "triplepoint"
    CSS_PATH = "console.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+q,ctrl+c", "quit", "Quit", show=False, priority=True, tooltip="Quit; a recording asks first"),
        Binding("ctrl+t", "switch_theme", "Theme", show=False, priority=True, tooltip="Light or dark"),
    ]

    def __init__(self, record: Record, first: Callable[[], Screen[Any]] | None = None, location: str = "") -> None:
        super().__init__()
        self.record = record
        self.location = location or record.name  # may hold a password: never show it
        self.session: LiveSession | None = None
        self.other_bench: str | None = None  # where the session was resumed on a bench that is not its own
        self.crash = ""
        self._first = first
        self.animation_level = "none"
        for theme in THEMES:
            self.register_theme(theme)
        self.theme = "light" if load_settings().theme == "light" else "dark"

    def on_mount(self) -> None:
        from app.console.home import HomeScreen

        self.push_screen(HomeScreen())
        if self._first is not None:
            self.push_screen(self._first())
        if self.session is not None:
            self.show_bench()

    def follow(self, session: LiveSession, other_bench: str | None = None) -> None:
        """Start recording or watching. Any thread may call it; the session then no longer depends on a screen."""
        before, self.session, self.other_bench = self.session, session, other_bench
        session.start()
        if before is not None:
            before.stop()

    def release(self) -> None:
        """Forget a session that is not being recorded here."""
        session, self.session = self.session, None
        if session is not None:
            self.run_worker(session.stop, thread=True)

    def show_bench(self) -> None:
        from app.console.bench.screen import BenchScreen

        assert self.session is not None
        self.go_home()
        self.push_screen(BenchScreen(self.session))

    def go_home(self) -> None:
        while len(self.screen_stack) > _DEFAULT_AND_HOME:
            self.pop_screen()

    def successor(self) -> "ConsoleApp":
        """A new console for the same session, after this one has failed."""
        app = ConsoleApp(self.record, location=self.location)
        app.session, app.other_bench = self.session, self.other_bench
        return app

    def _handle_exception(self, error: Exception) -> None:
        # Textual would print a traceback with every local variable, and those may hold a password.
        self._exception = self._exception or error
        self._exception_event.set()
        if not self.crash:
            self.crash = f"The screen failed: {error!r}"
            with suppress(OSError):
                path = home_folder() / "crash.txt"
                path.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
                self.crash += f"\nPlease report it, with {path}"
        self.panic()

    def get_line_filters(self) -> Sequence[LineFilter]:
        filters = super().get_line_filters()
        return [_STYLE_FOR_ALL, *filters] if self.no_color else filters

    def get_key_display(self, binding: Binding) -> str:
        if binding.key_display is None and binding.key.startswith("ctrl+"):
            return binding.key.title()
        return binding.key_display or _KEY_NAMES.get(binding.key) or super().get_key_display(binding)

    def remember(self, typed: Mapping[str, str]) -> None:
        """Keep what was typed for the next form. Failing to is no reason to stop a session."""
        with suppress(OSError, TriplepointError):
            settings = load_settings()
            save_settings(replace(settings, remembered={**settings.remembered, **typed}))

    def action_switch_theme(self) -> None:
        self.theme = "dark" if self.theme == "light" else "light"
        with suppress(OSError, TriplepointError):
            save_settings(replace(load_settings(), theme=self.theme))

    async def action_quit(self) -> None:
        for screen in reversed(self.screen_stack):
            if (ask := getattr(screen, "ask_before_quitting", None)) is not None and ask():
                return
        self.exit()
