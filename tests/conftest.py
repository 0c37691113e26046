import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from app.cli.main import run

settings.register_profile("quick", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keeps every test, and every process it starts, away from the user's own record and settings."""
    monkeypatch.setenv("TRIPLEPOINT_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("TRIPLEPOINT_DB", raising=False)
    return tmp_path / "home"


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs other people's files in ../shared, which the repository does not hold")
    return SHARED


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process."""

    def invoke(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return invoke
