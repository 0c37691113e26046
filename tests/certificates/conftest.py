import pytest

from db import keys
from db.record import open_record
from tests.certificates.laboratory import found, issue, realize_all, request


@pytest.fixture(scope="module", autouse=True)
def quick_keys():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(keys, "SCRYPT_COST", 2**4)
        yield


@pytest.fixture
def record(home):
    """The default record, with a supervisor and the laboratory's particulars."""
    with open_record(str(home / "lab.sqlite3")) as opened:
        found(opened)
        yield opened


@pytest.fixture(scope="session")
def calibrated(tmp_path_factory):
    """A record of water, tin, water, zinc and water, and the English certificate issued from it. Only to be read."""
    with pytest.MonkeyPatch.context() as patch, open_record(str(tmp_path_factory.mktemp("lab") / "lab.db")) as opened:
        patch.setattr(keys, "SCRYPT_COST", 2**4)
        found(opened)
        realize_all(opened)
        stored = issue(opened, request(order="A-17"))
        patch.undo()
        yield opened, stored
