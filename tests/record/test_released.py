"""What a released version stored opens whole. The fixtures are simulated laboratories, and are never regenerated.

Sessions 1 to 5 are the tour's, approved and certified. Then come a boiling point, a melt, a thermocouple's freeze,
an imported log, a moved window, and a session that was left unfinished.
"""

import io
import lzma
from pathlib import Path

import pytest
from pypdf import PdfReader

FIXTURES = sorted((Path(__file__).parents[1] / "data").glob("laboratory-*.sqlite3.xz"))


@pytest.fixture(params=FIXTURES, ids=lambda path: path.name)
def released(request, tmp_path, monkeypatch):
    path = tmp_path / "released.sqlite3"
    path.write_bytes(lzma.decompress(request.param.read_bytes()))
    monkeypatch.setenv("TRIPLEPOINT_DB", str(path))
    monkeypatch.chdir(tmp_path)


def test_the_first_release_has_its_fixture():
    assert FIXTURES[0].name == "laboratory-1.0.0.sqlite3.xz"


def test_every_result_recomputes_and_every_signature_holds(released, cli):
    outcome = cli("verify")
    assert outcome.code == 0, outcome.out + outcome.err
    sessions = cli("sessions", "--json").json
    assert [session["review"] for session in sessions] == ["approved"] * 5 + ["unreviewed"] * 6
    assert [session["result"] is not None for session in sessions] == [True] * 10 + [False]
    assert all(cli("show", session["id"]).code == 0 for session in sessions)


def test_the_certificate_comes_out_again(released, cli):
    assert cli("certificate", "save", "2026-0001", "--out", "again.pdf").code == 0
    assert "No. 2026-0001" in PdfReader(io.BytesIO(Path("again.pdf").read_bytes())).pages[0].extract_text()


def test_the_unfinished_session_goes_on(released, cli):
    assert cli("resume", 11, "--json").json["status"] == "completed"
    assert cli("verify", 11).code == 0
