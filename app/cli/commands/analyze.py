"""`triplepoint analyze`: the plateaus of saved logs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click

from app.cli.log_options import log_options
from app.cli.options import LENGTH, POINT, PRESSURE, RESISTANCE, chosen_record, db_option, json_option, scale_option
from app.cli.output import print_json, say, tell
from procedures.errors import InputError, TriplepointError, require_within
from procedures.points import FixedPoint, Scale

_LONG_FILE_BYTES = 4_000_000


def _moment(_: click.Context, __: click.Parameter, text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError, OSError) as error:
        raise click.BadParameter(f"'{text}' is not a date and time. Write it like 2026-03-14T09:30.") from error


@click.command("analyze")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(readable=False, path_type=Path))
@click.option("--point", type=POINT, help="The fixed point. Without it, only a freeze after recalescence is reported.")
@click.option(
    "--r-tpw", "r_tpw_ohm", type=RESISTANCE, help="R at the water triple point, to tell where the point lies."
)
@log_options
@click.option("--save", is_flag=True, help="Store each log in the record as an imported session.")
@click.option("--thermometer", metavar="SERIAL", help="With --save: the thermometer, from the register.")
@click.option("--cell", metavar="SERIAL", help="With --save: the cell, from the register.")
@click.option("--operator", metavar="NAME", help="With --save: who made the measurement.")
@click.option(
    "--depth", "depth_m", type=LENGTH, help="With --save: the sensor's depth, like 18cm. Default: the cell's."
)
@click.option("--pressure", "pressure_pa", type=PRESSURE, help="With --save: the pressure in the cell, like 99.8kPa.")
@click.option(
    "--started",
    metavar="WHEN",
    callback=_moment,
    help="With --save: the time of the first reading, like 2026-03-14T09:30, in local time unless it has an offset.",
)
@scale_option
@db_option
@json_option
def command(
    files: tuple[Path, ...],
    point: FixedPoint | None,
    r_tpw_ohm: float | None,
    save: bool,
    thermometer: str | None,
    cell: str | None,
    operator: str | None,
    depth_m: float | None,
    pressure_pa: float | None,
    started: datetime | None,
    scale: Scale,
    db: str | None,
    as_json: bool,
    **reading: Any,
) -> int:
    """Find the plateaus in saved logs.

    Each plateau gets a value, an uncertainty and a verdict against the point's limits. Flat stretches that show no
    change of phase are listed apart, as holds. With --json there is one line for each file.

    \b
    Example:
      triplepoint analyze zinc.csv --point zn --r-tpw 25.5123
    """
    from app import analysis
    from app.settings import load_settings

    if not save and any(given is not None for given in (thermometer, cell, operator, depth_m, pressure_pa, started)):
        raise InputError(
            "--thermometer, --cell, --operator, --depth, --pressure and --started describe a saved session. "
            "Add --save, or leave them out."
        )
    if point is None and any(given is not None for given in (depth_m, pressure_pa, cell)):
        raise InputError("--cell, --depth and --pressure belong to a fixed point. Add --point.")
    if r_tpw_ohm is not None:
        require_within("--r-tpw", r_tpw_ohm, 0.1, 2000, "ohm")

    with ExitStack() as stack:
        record, registered, circumstances = None, None, analysis.Circumstances()
        if save:
            record = stack.enter_context(chosen_record(db))
            registered = record.equipment.thermometer(thermometer) if thermometer else None
            circumstances = analysis.Circumstances(
                operator=operator or "",
                cell=record.equipment.cell(cell) if cell else None,
                depth_m=depth_m,
                pressure_pa=pressure_pa,
                started_at=started,
            )
        limits = load_settings().limits.get(point.id) if point else None
        request = analysis.Request(point, scale, r_tpw_ohm, limits, registered, reading)
        worst = 0
        for number, path in enumerate(files):
            try:
                with _progress(path) as progress:
                    analyzed = analysis.analyze_file(path, request, progress, for_saving=save)
                saved = analysis.save_session(record, analyzed, circumstances) if record else None
            except (TriplepointError, OSError) as error:
                tell(f"Error: {error}" if path.name in str(error) else f"Error: {path}: {error}")
                worst = max(worst, 2 if isinstance(error, InputError) else 1)
                continue
            if as_json:
                print_json(analysis.describe(analyzed, saved))
                continue
            from app.cli.analysis_report import print_analysis, print_saved

            if number:
                say()
            print_analysis(analyzed)
            if saved:
                print_saved(saved)
    return worst


@contextmanager
def _progress(path: Path) -> Iterator[Callable[[float], None] | None]:
    """A bar on standard error, for a long file and a person to see it."""
    try:
        wanted = sys.stderr.isatty() and path.stat().st_size >= _LONG_FILE_BYTES
    except OSError:  # the reader says what is wrong with the path
        wanted = False
    if not wanted:
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    with Progress("Reading", BarColumn(), TaskProgressColumn(), console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share: bar.update(task, completed=share)
