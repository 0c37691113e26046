"""Regenerates screenshots/ from the real screens: `python -m tests.screenshots [GROUP...]`.

A group is a module here with `async def scenes(record)`. Each gets an empty record and home folder.
It needs the fonts Fira Code and DejaVu. SCREENSHOTS names another folder to write to.
"""

import asyncio
import importlib
import os
import pkgutil
import sys
import tempfile
from pathlib import Path

from db.record import open_record


def main(wanted):
    os.environ.pop("NO_COLOR", None)
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    for name in wanted or [name for name in found if not name.startswith("_")]:
        scenes = getattr(importlib.import_module(f"tests.screenshots.{name}"), "scenes", None)
        if scenes is None:
            continue
        with tempfile.TemporaryDirectory() as home:
            os.environ["TRIPLEPOINT_HOME"] = home
            with open_record(str(Path(home) / "lab.sqlite3")) as record:
                record.name = "lab.sqlite3"  # keeps this computer's folders out of the pictures
                asyncio.run(scenes(record))


if __name__ == "__main__":
    main(sys.argv[1:])
