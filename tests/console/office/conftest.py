import shutil

import pytest

from app.settings import database_location
from app.simulator.demo import run_headless
from db import keys
from db.record import open_record
from procedures.points import POINTS, Scale


@pytest.fixture(autouse=True)
def cheap_keys(monkeypatch):
    monkeypatch.setattr(keys, "SCRYPT_COST", 2**8)


@pytest.fixture(scope="session")
def simulated_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    with pytest.MonkeyPatch.context() as patch, open_record(str(folder / "lab.sqlite3")) as record:
        patch.setenv("TRIPLEPOINT_HOME", str(folder))
        run_headless(record, POINTS["ga"], Scale.ITS90, operator="Operator 1")
        run_headless(record, POINTS["water-tp"], Scale.ITS90, faults=("young-mantle",), operator="Оператор [bold]2")
    return folder / "lab.sqlite3"


@pytest.fixture
def lab(simulated_file, home):
    """A record with two simulated sessions: gallium, and a water point that failed a check."""
    home.mkdir(parents=True, exist_ok=True)
    shutil.copy(simulated_file, database_location())
    with open_record(database_location()) as record:
        yield record
