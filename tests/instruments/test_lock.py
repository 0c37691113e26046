import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from app.instruments.device import PortInUseError
from app.instruments.lock import PortLock
from app.instruments.resources import parse_resource
from tests.instruments.emulators import PtyEmulator, Scpi, SocketEmulator, needs_pty

HOLDER = """
import sys
from app.instruments.lock import PortLock
from app.instruments.resources import parse_resource
lock = PortLock(parse_resource(sys.argv[1]))
lock.acquire()
print("held", flush=True)
sys.stdin.read()
"""


def test_another_process_with_another_home_and_spelling_holds_the_port_until_it_is_killed(tmp_path):
    environment = os.environ | {"TRIPLEPOINT_HOME": str(tmp_path / "other"), "TMPDIR": str(tmp_path)}
    with SocketEmulator(Scpi()) as emulator:
        arguments = [sys.executable, "-c", HOLDER, f"tcpip0::localhost::{emulator.port}::socket"]
        with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as holder:
            assert holder.stdout.readline().strip() == b"held"
            device = emulator.device(unit="ohm")
            for action in (device.open, device.read):
                with pytest.raises(PortInUseError):
                    action()
            assert emulator.commands == []
            threading.Timer(0.1, holder.kill).start()
            device.open(wait_s=20)
            assert device.read() == 25.5412345
            device.close()


@pytest.mark.skipif(os.name == "nt" or os.getuid() != 0, reason="needs to act as two accounts")
def test_one_operator_after_another_takes_the_port(tmp_path):
    for account in (65533, 65534):
        script = HOLDER.replace("lock.acquire()", f"import os; os.umask(0o77); os.setuid({account}); lock.acquire()")
        arguments = [sys.executable, "-c", script, f"ASRL{tmp_path}"]
        outcome = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True)
        assert outcome.stdout.strip() == b"held", outcome.stderr


@needs_pty
def test_a_link_and_its_target_are_one_port_which_is_free_after_closing():
    with PtyEmulator(Scpi()) as emulator:
        second = emulator.device(unit="ohm", resource=f"ASRL{emulator.path.resolve()}")
        with emulator.device(unit="ohm"), pytest.raises(PortInUseError):
            second.open()
        with second:
            assert second.read() == 25.5412345


@needs_pty
def test_two_adapters_that_swap_names_do_not_block_each_other(tmp_path):
    def plug(**targets):
        for name, target in targets.items():
            (tmp_path / name).unlink(missing_ok=True)
            (tmp_path / name).symlink_to(Path(target))

    first, second = (PortLock(parse_resource(f"ASRL{tmp_path / name}")) for name in "ab")
    plug(a="usb0", b="usb1")
    first.acquire()
    second.acquire()
    plug(a="usb1", b="usb0")
    with pytest.raises(PortInUseError):
        first.acquire()
    second.acquire()
    first.acquire()
    first.release()
    second.release()
