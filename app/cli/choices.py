"""The options that name who measures with what."""

from collections.abc import Callable
from typing import TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., object])

bench_option = click.option("--bench", required=True, metavar="FILE", help="A bench file, or a saved bench's name.")
check_option = click.option(
    "--check",
    "extra_checks",
    multiple=True,
    metavar="NAME",
    help="Add a guided check: annealing, immersion, homogeneity or second-freeze. Repeatable.",
)


def equipment_options(command: Command) -> Command:
    for name in ("barometer", "readout", "cell", "thermometer"):
        command = click.option(f"--{name}", metavar="SERIAL", help=f"The {name}, as registered.")(command)
    return click.option("--operator", default="", metavar="NAME", help="Who is at the bench.")(command)
