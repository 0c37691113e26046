import pytest

from app.settings import database_location
from db.record import open_record


@pytest.fixture
def record(home):
    """The record that the commands use too."""
    with open_record(database_location()) as opened:
        yield opened
