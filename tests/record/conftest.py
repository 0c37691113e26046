"""The record's tests run on SQLite, or on PostgreSQL where .ci/postgres names its initdb."""

import os
import shutil

import pytest

from db.record import open_record
from tests.record.cluster import Cluster
from tests.record.plain_sql import disconnect
from tests.record.samples import fill

INITDB = os.environ.get("TRIPLEPOINT_TEST_INITDB")


@pytest.fixture(scope="session")
def cluster():
    if not INITDB:
        pytest.skip("needs a PostgreSQL server: run .ci/postgres")
    server = Cluster(INITDB)
    yield server
    server.remove()


@pytest.fixture(scope="module", autouse=True)
def tidy():
    """No connection is left behind."""
    yield
    disconnect()


def _new_location(request, folder):
    return request.getfixturevalue("cluster").new_database() if INITDB else str(folder / "lab.sqlite3")


@pytest.fixture
def location(request, tmp_path):
    return _new_location(request, tmp_path)


@pytest.fixture
def record(location, record_file):
    if not INITDB:
        shutil.copy(record_file("empty"), location)
    with open_record(location) as opened:
        yield opened


@pytest.fixture(scope="module")
def full(request, tmp_path_factory, tidy):
    """A record with rows in every table, shared by a module's tests, and its location."""
    location = _new_location(request, tmp_path_factory.mktemp("full"))
    with open_record(location) as opened:
        fill(opened)
        yield opened, location
