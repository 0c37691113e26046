"""demo, sessions, show, export, amend and resume, as a script uses them."""

import csv
import io
import math

import pytest

from app.settings import Settings, save_settings
from app.simulator.bench import SimulatedBench
from app.simulator.demo import Demo, begin_demo
from app.simulator.pilot import Pilot
from procedures.limits import Limits
from procedures.points import POINTS, Scale


def error_k(session, seed=1):
    truth = SimulatedBench(POINTS[session["point"]], Scale(session["scale"]), seed).true_reading_at_assigned
    return (session["result"]["reading_at_assigned"] - truth) / session["result"]["per_kelvin"]


@pytest.mark.parametrize("point", ["water-tp", "sn", "zn", "h2-tp", "h2-17k", "h2-bp"])
def test_the_demo_finds_the_truth_through_the_socket_and_the_record(cli, point):
    session = cli("demo", point, "--headless", "--json", "--seed", 7).json
    assert (session["point"], session["source"], session["status"]) == (point, "simulated", "completed")
    assert abs(error_k(session, 7)) < 1e-4
    assert {"id", "started_s", "ended_s"} == set(session["steps"][0])
    assert {check["id"]: check["passed"] for check in session["checks"]}["flatness"]
    assert cli("show", 1, "--json").json == session
    assert cli("verify").code == 0


def test_the_same_seed_gives_the_same_result_and_another_does_not(cli):
    results = [cli("demo", "tpw", "--json", "--seed", seed).json["result"] for seed in (3, 3, 4)]
    assert results[0] == results[1] != results[2]


def test_a_result_on_its90_uses_that_scale_alone(cli):
    result = cli("demo", "water-tp", "--json", "--scale", "its90").json["result"]
    assert result["temperature_k"] == pytest.approx(273.16 - 0.73e-3 * 0.265, abs=1e-9)
    assert all("ITS-90" in correction["source"] for correction in result["corrections"])


def test_a_failed_check_exits_with_1_and_is_shown_first(cli):
    outcome = cli("demo", "water-tp", "--headless", "--fault", "strained-thermometer")
    assert outcome.code == 1
    assert "SIMULATED" in outcome.out
    assert outcome.out.index("FAILED") < outcome.out.index("Assigned")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("demo", "zinnc", "--headless"), "zinc"),
        (("demo", "pt", "--headless"), "up to copper"),
        (("demo", "sn", "--headless", "--fault", "young-mantle"), "impure-cell"),
        (("demo", "sn", "--speed", "nan"), "--speed"),
        (("demo", "sn"), "--headless"),
        (("show", 9), "9"),
        (("resume", 9), "9"),
        (("export", 9, "--format", "pdf"), "csv"),
        (("sessions", "--status", "fine"), "completed"),
        (("record", "--bench", "none.toml", "--duration", "5"), "no unit"),
        (("run", "sn", "--bench", "none.toml"), "none.toml"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_remedy(cli, arguments, named):
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert named in outcome.err and len(outcome.err.splitlines()) <= 2


def test_sessions_filter_and_export_gives_every_reading(cli):
    session = cli("demo", "h2-bp", "--json").json
    cli("demo", "water-tp", "--json")
    (listed,) = cli("sessions", "--point", "H2-BP", "--json").json
    assert listed == {key: value for key, value in session.items() if key not in ("steps", "checks", "events")}
    text = cli("export", 1, "--format", "csv").out
    assert text.startswith("time_utc,elapsed_s,channel,value,unit\n")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert all("simulated" in row["channel"] for row in rows)
    assert sum(row["unit"] == "ohm" for row in rows) == session["readings"]
    marks = {row["mark"] for row in csv.DictReader(io.StringIO(cli("export", 1, "--marks").out))}
    assert marks == {"", "current-changed", "disturbed"}
    assert len(cli("export", 1, "--format", "json").json["traces"]["thermometer"]["values"]) == session["readings"]


def test_a_moved_window_adds_a_result_and_keeps_the_first(cli, record):
    plateau = cli("demo", "water-tp", "--json").json["result"]["plateau"]
    window = (f"{plateau['start_s'] + 200}s", f"{plateau['end_s']}s")
    moved = cli("amend", 1, "--by", "Operator 1", "--window", *window, "--note", "[bold]door", "--json").json
    assert moved["result"]["plateau"]["start_s"] == plateau["start_s"] + 200
    assert not {check["id"]: check["passed"] for check in moved["checks"]}["flatness"]
    assert len(record.sessions.results(1)) == 2
    assert "[bold]door (Operator 1)" in cli("show", 1).out
    assert cli("verify").code == 0
    assert cli("amend", 1, "--by", "Operator 1", "--window", "5h", "6h", "--note", "late").code == 2


def test_a_simulated_session_resumes_where_it_stood(cli, record):
    recorder, pilot = begin_demo(record, Demo(POINTS["h2-bp"], Scale.IPTS68), math.inf), Pilot()

    def leave_half_way(realization, elapsed_s):
        if realization.step.id == "second-current":
            recorder.ask_to_stop()
        return pilot(realization, elapsed_s)

    recorder.pilot = leave_half_way
    recorder.run()
    assert record.sessions.get(1).status == "running"
    session = cli("resume", 1, "--json").json
    assert session["status"] == "completed" and abs(error_k(session)) < 1e-4
    assert [step["id"] for step in session["steps"]].count("plateau") == 1
    assert cli("resume", 1).code == 2


def test_looser_limits_are_stated_on_the_certificate(cli, tmp_path):
    save_settings(Settings(limits={"water-tp": Limits(0.3e-3, 300)}))
    cli("demo", "water-tp", "--json")
    assert "Step: Inner melt" in cli("show", 1).out
    outcome = cli("certificate", "draft", "--session", 1, "--out", tmp_path / "draft.json")
    assert "within ±0.3 mK for 5 min, which is looser" in (tmp_path / "draft.json").read_text("utf-8"), outcome.err
