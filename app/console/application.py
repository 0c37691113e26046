"""The console itself: the record, the theme, and the one session that it records or watches."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from app.console.themes import THEMES
from app.recording.snapshot import LiveSession
from app.settings import load_settings, save_settings
from db.record import Record
from procedures.errors import TriplepointError

_KEY_NAMES = {"escape": "Esc", "enter": "Enter", "space": "Space", "f1": "F1"}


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
