import itertools
import subprocess
import sys
import time

import pytest

from app.settings import database_location
from db.record import open_record
from tests.instruments.emulators import Scpi, SocketEmulator


class Counter:
    """Each reading differs from every other, so a lost, doubled or wrong one shows."""

    def __init__(self):
        self._numbers = itertools.count(1)
        self.sent = []

    def __call__(self):
        self.sent.append(round(25 + next(self._numbers) * 1e-6, 7))
        return self.sent[-1]


@pytest.fixture
def counter():
    return Counter()


@pytest.fixture
def bridge(counter):
    with SocketEmulator(Scpi(counter)) as emulator:
        yield emulator


@pytest.fixture
def bench_file(bridge, tmp_path):
    path = tmp_path / "bench.toml"
    path.write_text(bridge.bench(unit="ohm", interval="0.05s", timeout="2s"), encoding="utf-8")
    return path


@pytest.fixture
def record():
    with open_record(database_location()) as opened:
        yield opened


@pytest.fixture
def until():
    def wait(condition, timeout_s=60):
        deadline = time.monotonic() + timeout_s
        while not (outcome := condition()):
            assert time.monotonic() < deadline, "timed out"
            time.sleep(0.02)
        return outcome

    return wait


@pytest.fixture
def program():
    """Starts triplepoint as a process of its own, and leaves none behind."""
    started = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "app", *map(str, arguments)]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen(command, encoding="utf-8", **pipes, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
