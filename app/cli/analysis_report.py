"""What `analyze` prints for people."""

import math
import shutil
import textwrap

from app.analysis import AnalyzedLog, SavedLog
from app.cli.curve import draw_plateau, draw_run
from app.cli.output import say
from app.text import format_elapsed, format_reading, unit_symbol
from procedures.plateau import Plateau, wording
from procedures.points import PlateauKind

_TITLES = {PlateauKind.FREEZE: "Freeze", PlateauKind.MELT: "Melt", PlateauKind.STEADY: "Steady level"}
_VALUES = {PlateauKind.FREEZE: "Top", PlateauKind.MELT: "Half-way", PlateauKind.STEADY: "Mean"}
_NAME_WIDTH = 12
_MOST_DRAWN, _MOST_HOLDS = 4, 10


def print_analysis(analyzed: AnalyzedLog) -> None:
    log, analysis, point = analyzed.log, analyzed.analysis, analyzed.request.point
    width = shutil.get_terminal_size().columns
    say(f"{analyzed.path}{' (SIMULATED)' if log.simulated else ''}{f': {point.name}' if point else ''}")
    stuck = f", {analysis.stuck} of them stuck on one value" if analysis.stuck else " as spikes"
    _paragraph(
        f"{len(log.values)} readings over {format_elapsed(log.elapsed_s[-1])}; {log.skipped} rows skipped, "
        f"{analysis.set_aside} readings set aside{stuck}."
    )
    for note in analyzed.notes:
        _paragraph(note)
    say()
    windows_s = [(plateau.start_s, plateau.end_s) for plateau in analysis.plateaus]
    times_s, values = analyzed.searched.elapsed_s, analyzed.searched.values
    for line in draw_run(times_s, values, log.unit, windows_s, width):
        say(line)
    per_kelvin = analyzed.expectation.per_kelvin if analyzed.expectation else None
    for plateau, window_s in zip(analysis.plateaus, windows_s, strict=True):
        say()
        _print_plateau(plateau, analyzed)
        if len(windows_s) <= _MOST_DRAWN:
            say()
            for line in draw_plateau(times_s, values, log.unit, window_s, plateau.value, per_kelvin, width):
                say(line)
    if analysis.closest:
        say()
        _paragraph(f"No plateau. {analysis.closest}")
    if analysis.holds:
        say()
        say("Holds: flat, but not shown to be a plateau")
        for hold in analysis.holds[:_MOST_HOLDS]:
            span = f"{format_elapsed(hold.start_s)} to {format_elapsed(hold.end_s)}"
            _paragraph(f"{span} at {format_reading(hold.value, log.unit)}: {hold.reason}.", "  ", "    ")
        if len(analysis.holds) > _MOST_HOLDS:
            say(f"  and {len(analysis.holds) - _MOST_HOLDS} more, which --json lists.")
    if point is None:
        say()
        _paragraph("With --point, melts and steady points are found too, and the point's limits are applied.")


def print_saved(saved: SavedLog) -> None:
    say()
    say(f"Saved as session {saved.session_id}. `triplepoint show {saved.session_id}` shows it.")
    for note in (*saved.notes, *(saved.result.warnings if saved.result else ())):
        _paragraph(note, "  ", "  ")


def _print_plateau(plateau: Plateau, analyzed: AnalyzedLog) -> None:
    unit, expectation, fit = analyzed.log.unit, analyzed.expectation, plateau.fraction_fit
    per_kelvin = expectation.per_kelvin if expectation else 1.0 if unit in ("K", "degC") else None

    def size(amount: float) -> str:
        return (
            wording.difference(amount / per_kelvin) if per_kelvin else f"{abs(amount):.2g} {unit_symbol(unit)}".strip()
        )

    def signed(amount: float) -> str:
        return ("−" if amount < 0 else "+") + size(amount)

    def measured(value: float, u: float) -> str:
        decimals = min(12, max(0, 1 - math.floor(math.log10(u or 1e-12))))
        return f"{value:.{decimals}f} {unit_symbol(unit)}".rstrip() + f", standard uncertainty {size(u)}"

    span = f"{format_elapsed(plateau.start_s)} to {format_elapsed(plateau.end_s)}"
    _paragraph(f"{_TITLES[plateau.kind]}, {span}: {plateau.evidence}.")
    rows = [
        (_VALUES[plateau.kind], measured(plateau.value, plateau.u_value)),
        ("Drift", f"{signed(plateau.drift_per_h)}/h; spread {size(plateau.spread)}; noise {size(plateau.noise)}"),
        ("Readings", f"{plateau.readings}, with {plateau.set_aside} set aside"),
    ]
    if fit is not None:
        rows.append(("Liquidus", measured(fit.liquidus, fit.u_liquidus)))
        rows.append(("Against 1/F", f"slope {signed(fit.slope)}; freezing range {size(fit.freezing_range)} to F = 0.2"))
    if expectation is not None and plateau.meets_limits:
        limits = expectation.limits
        flat = f"within ±{wording.difference(limits.band_k)} for {wording.duration(plateau.flat_s)}"
        rows.append(("Limits", f"✓ met: {flat} ({wording.duration(limits.duration_s)} needed)"))
    elif expectation is not None:
        rows.append(("Limits", f"✗ NOT met: {'; '.join(plateau.reasons)}"))
    for name, text in (*rows, *(("Note", note) for note in plateau.notes)):
        _paragraph(text, f"  {name:<{_NAME_WIDTH}} ", " " * (_NAME_WIDTH + 3))


def _paragraph(text: str, first: str = "", rest: str = "") -> None:
    width = max(40, shutil.get_terminal_size().columns - 1)
    say(textwrap.fill(text, width, initial_indent=first, subsequent_indent=rest, break_long_words=False))
