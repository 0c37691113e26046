"""The line of keys at the foot of a screen."""

from textual.content import Content
from textual.widgets import Static


class KeyLine(Static):
    """Textual's Footer makes a widget for each key at every change of focus, which takes longer than a key may."""

    DEFAULT_CSS = """
    KeyLine { dock: bottom; height: 1; padding: 0 1; background: $panel; text-wrap: nowrap; text-overflow: ellipsis; }
    """

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self._list_keys())
        self._list_keys()

    def _list_keys(self) -> None:
        shown: dict[str, tuple[str, str]] = {}
        for active in self.screen.active_bindings.values():
            if active.binding.show and active.enabled:
                binding = active.binding
                shown.setdefault(binding.action, (self.app.get_key_display(binding), binding.description))
        keys = list(shown.values())
        # Help comes first, so that a narrow terminal never cuts it off.
        keys.sort(key=lambda key: key[1] != "Help")
        parts = [Content.assemble((key, "bold $text-accent"), f" {does}") for key, does in keys]
        roomy = sum(len(part) + 2 for part in parts) <= self.app.size.width
        self.update(Content("  " if roomy else " ").join(parts), layout=False)
