"""The dark and the light theme, under the names that the settings use."""

from textual.theme import Theme

THEMES = (
    Theme(
        "dark",
        primary="#5aa9e6",
        secondary="#7d8ca3",
        accent="#f2b84b",
        warning="#f2b84b",
        error="#ef6461",
        success="#5fcf8f",
        foreground="#e4e8ee",
        background="#12161d",
        surface="#1c222c",
        panel="#283140",
        variables={"input-selection-background": "#c4dcf2", "input-selection-foreground": "#12161d"},
    ),
    Theme(
        "light",
        primary="#155f9e",
        secondary="#66748a",
        accent="#9a5200",
        warning="#b36b00",
        error="#b3261e",
        success="#17753f",
        foreground="#171b22",
        background="#fbfbf8",
        surface="#eceef0",
        panel="#d9dfe7",
        dark=False,
        variables={
            "block-cursor-foreground": "#ffffff",
            "input-selection-background": "#155f9e",
            "input-selection-foreground": "#ffffff",
        },
    ),
)
