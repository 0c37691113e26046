import json
import subprocess
import sys
from pathlib import Path

import pytest

from app.settings import Settings, save_settings
from procedures.points import Scale

EXAMPLES = json.loads((Path(__file__).parents[1] / "data" / "examples.json").read_text("utf-8"))["temperature"]


@pytest.mark.parametrize("case", EXAMPLES, ids=lambda case: case["point"])
def test_worked_examples_within_a_hundredth_of_a_millikelvin(cli, case):
    options = [f"--depth={case['depth_m']}m"] if "depth_m" in case else []
    options += [f"--pressure={case['pressure_pa']}Pa"] if "pressure_pa" in case else []
    result = cli("temperature", case["point"], *options, "--json").json
    assert result["temperature_k"] == pytest.approx(case["temperature_k"], abs=1e-5)
    total_k = sum(correction["delta_k"] for correction in result["corrections"])
    assert result["assigned_k"] + total_k == pytest.approx(result["temperature_k"], abs=1e-10)


@pytest.mark.parametrize("case", [case for case in EXAMPLES if "depth_m" not in case], ids=lambda case: case["point"])
def test_pressure_is_the_inverse(cli, case):
    result = cli("pressure", case["point"], "--temperature", f"{case['temperature_k']}K", "--json").json
    assert result["pressure_pa"] == pytest.approx(case["pressure_pa"], abs=0.01)


def test_text_names_the_scale_each_term_and_each_warning(cli):
    text = cli("temperature", "TIN", "--depth", "0,18 m").out
    for words in ("IPTS-68", "+0.000396 K", "App. 7, Table 1", "505.118496 K", "505.078396 K", "Warning: No pressure"):
        assert words in text


def test_helium_is_not_called_ipts68(cli):
    assert "the 1962 helium-3 scale" in cli("temperature", "he3-vp", "--pressure", "2kPa").out


def test_the_laboratory_s_scale_is_the_default(cli):
    save_settings(Settings(scale=Scale.ITS90))
    assert cli("temperature", "sn", "--json").json["assigned_k"] == 505.078


def test_mercury_column(cli):
    line = "pressure --mercury-column 760mm --temperature 0degC --gravity 9.80679m/s2 --potsdam --json"
    assert cli(*line.split()).json["pressure_pa"] == pytest.approx(101325, abs=0.5)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("temperature sn --depth 18", "ambiguous"),
        ("temperature sn --depth 18m", "outside the range"),
        ("temperature water-bp --pressure 80kPa", "90 to 110 kPa"),
        ("temperature s-bp --pressure 105kPa", "90 to 104 kPa"),
        ("temperature co2-sp --pressure 95kPa", "194 to 195 K"),
        ("temperature h2-bp --pressure 99kPa --scale its90", "20.26 to 20.28 K"),
        ("temperature he3-vp", "--pressure"),
        ("pressure sn --temperature 505K", "no vapour-pressure equation"),
        ("pressure n2-bp --temperature 90K", "63.148 to 84 K"),
        ("pressure --mercury-column 760mm --temperature 20degC", "--gravity"),
        ("pressure o2-bp --temperature 90K --gravity 9.81", "either"),
    ],
)
def test_bad_input(cli, line, said):
    outcome = cli(*line.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert said in outcome.err
    assert len(outcome.err.splitlines()) <= 2


def test_temperature_loads_no_slow_library():
    script = "import sys; from app.cli.main import run; run(['temperature', 'o2-bp', '--pressure=97kPa'])"
    script += "; print(*sys.modules)"
    words = subprocess.run([sys.executable, "-Xutf8", "-c", script], capture_output=True, check=True).stdout.split()
    assert b"89.772847" in words
    assert not {b"scipy", b"sqlalchemy", b"textual", b"GTC"} & set(words)
