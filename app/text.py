"""Numbers and users' text, as every screen, command and export writes them."""

import re

SIMULATED_SUFFIX = " (simulated)"  # of a channel's name in an export
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SYMBOLS = {"ohm": "Ω", "uV": "µV", "degC": "°C"}
_DECIMALS = {"ohm": 7, "uV": 3, "Pa": 1}


def printable(text: str) -> str:
    """Text that cannot command a terminal."""
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def csv_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def marked(title: str, simulated: bool) -> str:
    return f"SIMULATED · {title}" if simulated else title


def unit_symbol(unit: str | None) -> str:
    return _SYMBOLS.get(unit or "", unit or "")


def format_reading(value: float, unit: str | None) -> str:
    decimals = _DECIMALS.get(unit or "", 5) + (2 if unit == "ohm" and abs(value) < 1 else 0)
    return f"{value:.{decimals}f} {unit_symbol(unit)}".rstrip()


def format_elapsed(elapsed_s: float) -> str:
    minutes, seconds = divmod(int(elapsed_s), 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
