"""A certificate's words and numbers in one language. The words are in `languages/`."""

import functools
import re
import tomllib
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from app.certificates.figures import Unit, superscript
from procedures.points import POINTS

_FOLDER = Path(__file__).with_name("languages")
LANGUAGES = tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_PLAIN_DECIMALS = 10  # a number with more is written with a power of ten


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


class Language:
    """Call it for a phrase of the certificate's own. `term` translates what the metrology words in English."""

    def __init__(self, code: str) -> None:
        self.code = code
        self._words = _read(_FOLDER / f"{code}.toml")
        terms = _FOLDER / "terms" / f"{code}.toml"
        self._terms = [
            (re.compile(re.escape(english).replace(r"\{\}", "(.+?)")), translated)
            for english, translated in (_read(terms) if terms.exists() else {}).items()
        ]

    def __call__(self, key: str, **values: object) -> str:
        group, name = key.split(".")
        return str(self._words[group][name]).format(**{name: self.write(value) for name, value in values.items()})

    def write(self, value: object) -> str:
        if isinstance(value, date):
            return value.strftime(self._words["date"])
        return self.number(value) if isinstance(value, Decimal) else str(value)

    def number(self, value: Decimal) -> str:
        text = f"{value:f}"
        if len(text.partition(".")[2]) > _PLAIN_DECIMALS:
            text = f"{value.scaleb(-value.adjusted()):f} × 10{superscript(value.adjusted())}"
        return text.replace("-", "−").replace(".", self._words["decimal"])

    def unit(self, unit: Unit) -> str:
        symbols = self._words.get("units", {})
        return re.sub("[A-Za-zµΩ°]+", lambda found: symbols.get(found[0], found[0]), unit.symbol)

    def heading(self, symbol: str, unit: Unit) -> str:
        return self("column.with_unit", symbol=symbol, unit=self.unit(unit)) if unit.symbol else symbol

    def point(self, point_id: str) -> str:
        return str(getattr(POINTS[point_id], self._words["point_name"]))

    def source(self, english: str) -> str:
        """A standard and its clause, or a scale's name."""
        for fragment, translated in self._words.get("sources", {}).items():
            english = english.replace(fragment, translated)
        return english

    def entry(self, text: str, simulated: bool) -> str:
        """What the simulator wrote is translated. What a person typed never is."""
        return str(self._words.get("simulator", {}).get(text, text)) if simulated else text

    def term(self, english: str) -> str:
        """A name or a sentence. One that the language lacks stays in English, rather than being lost."""
        for pattern, translated in self._terms:
            if found := pattern.fullmatch(english):
                return str(translated).format(*map(self._inserted, found.groups()))
        return english

    def _inserted(self, text: str) -> str:
        if re.fullmatch(r"[-+]?[0-9.]+(e[-+]?[0-9]+)?", text):
            return text.replace(".", self._words["decimal"])
        if all(part in POINTS for part in text.split(", ")):
            return ", ".join(f"«{self.point(part)}»" for part in text.split(", "))
        return self.source(self.term(text))


def sentences(english: str) -> list[str]:
    """A full stop inside a clause, as in "App. 7", is followed by no capital."""
    return _SENTENCE_END.split(english)


language = functools.cache(Language)
