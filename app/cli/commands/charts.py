"""`triplepoint charts`"""

import click

from app.cli.options import chosen_record, db_option, json_option
from app.cli.output import print_json, print_table, say, tell
from procedures.errors import InputError


@click.command("charts")
@click.option("--thermometer", metavar="SERIAL", help="Only what this thermometer measured.")
@click.option("--cell", metavar="SERIAL", help="Only this cell's W.")
@click.option("--check", is_flag=True, help="Exit with 1 if the latest value of any chart is out of limits.")
@db_option
@json_option
def command(thermometer: str | None, cell: str | None, check: bool, db: str | None, as_json: bool) -> None:
    """Show the control charts of thermometers and cells.

    Lists each thermometer's R at the water triple point and each cell's W over time, and flags what is out of
    limits. Rejected sessions are left out, and simulated ones are charted apart.

    \b
    Example:
      triplepoint charts --thermometer 1842
    """
    from app.sessions import charts

    with chosen_record(db) as record:
        found = charts.record_charts(record, thermometer, cell)
    if not found and (thermometer or cell):
        raise InputError(
            "No chart matches. Check the serial number, or leave it out to see all.\n"
            "A water cell has no chart of its own: its values are on the thermometer's."
        )
    if as_json:
        print_json([charts.chart_json(chart) for chart in found])
    elif not found:
        say(f"There are no charts yet. {charts.NO_CHARTS}")
    else:
        for number, chart in enumerate(found):
            say("\n" * bool(number) + f"{charts.title(chart)}: {charts.verdict(chart)}")
            if chart.values:
                print_table(*charts.value_table(chart))
            for note in charts.notes(chart):
                say(note)
    if check and (out := [chart for chart in found if chart.values and chart.values[-1].out_of_limits]):
        tell(f"Out of limits now: {', '.join(map(charts.subject, out))}. Review the latest session of each.")
        raise click.exceptions.Exit(1)
