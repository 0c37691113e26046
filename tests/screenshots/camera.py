"""Turns the running console's screen into a PNG."""

import os
import re
from pathlib import Path

import resvg_py

FOLDER = Path(os.environ.get("SCREENSHOTS", Path(__file__).resolve().parents[2] / "screenshots"))


async def shoot(user, name):
    """Save the screen as screenshots/NAME.png."""
    await user.settle()
    await user.pilot.pause(0.3)
    svg = re.sub(r"@font-face\s*{[^}]*}", "", user.app.export_screenshot(title="triplepoint"))
    png = resvg_py.svg_to_bytes(svg_string=svg, font_family="Fira Code", sans_serif_family="DejaVu Sans")
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / f"{name}.png").write_bytes(bytes(png))
    print(f"{name}.png")
