"""Help for the screen that is showing: its own words, then its keys."""

import inspect
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from app.console.base import BaseScreen, Dialog
from app.console.plain import plain, table


def _everywhere(binding: Binding) -> bool:
    return binding.action in ("back", "help", "quit", "switch_theme")


class HelpDialog(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,enter,q", "back", "Close"),
        Binding("question_mark,f1", "back", "Close", show=False),
    ]

    def __init__(self, about: BaseScreen[Any]) -> None:
        super().__init__(f"Help · {about.heading}")
        paragraphs = inspect.cleandoc(about.HELP).split("\n\n")
        self._text = "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)
        keys: dict[str, list[str]] = {}
        # The screen's own keys come first, and those that work everywhere last.
        for active in sorted(about.active_bindings.values(), key=lambda each: _everywhere(each.binding)):
            binding = active.binding
            if binding.tooltip or (binding.show and binding.description):
                shown = keys.setdefault(binding.tooltip or binding.description, [])
                shown.append(about.app.get_key_display(binding))
        self._keys = [(" ".join(dict.fromkeys(shown)), does) for does, shown in keys.items()]

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="fit") as scroll:
            if self._text:
                yield Static(plain(self._text), classes="paragraph")
            yield Static(table(("Key", "Does"), self._keys))
        scroll.focus()
