"""Refusals are worded for the command line. In the console, each command that they name has a place instead."""

import re

_PLACES = {
    "analyze": "Import a log (i at home)",
    "approve": "Approve (under Sessions)",
    "bench": "Benches (b at home)",
    "equipment": "Equipment (e at home)",
    "laboratory": "Laboratory (l at home)",
    "profiles": "Benches (b at home)",
    "reject": "Reject (under Sessions)",
    "resume": "Resume (r at home)",
    "sessions": "Sessions (s at home)",
    "show": "Sessions (s at home)",
    "supervisor": "Laboratory (l at home)",
    "verify": "Verify (under Sessions)",
}
_COMMAND = re.compile(r"`triplepoint ([a-z]+)[^`]*`")


def with_places(text: str) -> str:
    """A command that the console has no place for stays as it is."""
    return _COMMAND.sub(lambda found: _PLACES.get(found[1], found[0]), text)
