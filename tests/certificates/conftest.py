import shutil

import pytest

from db.record import open_record
from tests.certificates.laboratory import found, issue, realize_all, request


@pytest.fixture
def record(home, record_file):
    """The default record, with a supervisor and the laboratory's particulars."""
    home.mkdir(parents=True, exist_ok=True)
    with open_record(shutil.copy(record_file("founded", found), home / "lab.sqlite3")) as opened:
        yield opened


def _calibrate(record):
    found(record)
    realize_all(record)
    issue(record, request(order="A-17"))


@pytest.fixture(scope="session")
def calibrated(tmp_path_factory, record_file):
    """A record of water, tin, water, zinc and water, and the English certificate issued from it. Only to be read."""
    with open_record(shutil.copy(record_file("calibrated", _calibrate), tmp_path_factory.mktemp("lab"))) as opened:
        yield opened, opened.certificates.list()[0]
