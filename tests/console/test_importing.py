"""Taking a saved log into the record, and refusals in the console's own words."""

import json
from pathlib import Path

import pytest

from app.console.base import explain
from app.console.importing import ImportScreen
from app.console.remedies import in_console_terms
from db.errors import RecordDamagedError
from procedures.errors import InputError
from tests.console.benches import register
from tests.console.driver import console

DATA = Path(__file__).parents[1] / "data"


async def test_a_log_is_seen_before_it_is_stored(record):
    register(record)
    label = json.loads((DATA / "curves/labels.json").read_text(encoding="utf-8"))["tin-1.csv"]
    async with console(record) as user:
        await user.press("i")
        await user.fill(file=str(DATA / "curves/tin-1.csv"), operator="[bold]Оператор")
        await user.press("ctrl+s")
        await user.sees("Choose the point")
        await user.fill(point="Tin", thermometer="1842", cell="Sn-07")
        await user.press("ctrl+s")
        await user.sees("The log has no date")
        await user.fill(started="2026-03-31 14:30", r_tpw="-25ohm")
        await user.press("ctrl+s")
        await user.sees("outside the range")
        await user.fill(r_tpw="")
        await user.press("ctrl+s")
        await user.sees("✓ within the limits")
        assert record.sessions.list() == []
        await user.press("s")
        await user.sees("No. 1 · Tin freezing point · cell Sn-07 · 1842")
    session = record.sessions.get(1)
    assert (session.setup.operator, session.setup.depth_m) == ("[bold]Оператор", 0.18)
    assert session.result.plateau.value == pytest.approx(label["plateaus"][0]["value"], abs=label["tolerance"])


async def test_what_a_file_leaves_open_is_asked_by_field_and_esc_loses_no_typing(record):
    async with console(record, ImportScreen) as user:
        await user.fill(file=str(DATA / "forms/values-only.txt"), point="Zinc", operator="A", started="2026-03-31")
        await user.press("ctrl+s")
        await user.sees("Give “Interval”")
        await user.type("10s")
        await user.press("escape", "enter", "ctrl+s")
        await user.sees("Give “Unit”")
        await user.type("ohm")
        await user.press("ctrl+s")
        await user.sees("nothing shows that this level is that of this point")
        await user.press("escape", "escape", "y")
        await user.sees("New session")
    assert record.sessions.list() == []


def test_a_refusal_names_a_place_in_the_console_for_a_command():
    assert "Run Verify (under Sessions), and restore" in explain(RecordDamagedError("a row is missing"))
    assert explain(InputError("Use `triplepoint temperature he4`.")) == "Use `triplepoint temperature he4`."
    assert in_console_terms("Enter depth_m for cell 7.") == "Enter uncertainty “Depth of the sensor” for cell 7."
