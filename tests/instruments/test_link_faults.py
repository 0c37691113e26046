"""Faults caused for real, on sockets and pseudo-terminals. Only the newest value measured is a right one."""

import contextlib
import gc
import itertools
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.instruments.device import Failure, LinkError
from tests.instruments.emulators import PtyEmulator, Scpi, SocketEmulator, Vxi11Emulator, in_turn, needs_pty
from tests.instruments.misbehaving import FAULTS, Misbehaving

TIMEOUT_S = 0.1
QUICK = {"unit": "ohm", "timeout": f"{TIMEOUT_S}s"}


def next_value(device, within_s=30):
    deadline = time.monotonic() + within_s
    while time.monotonic() < deadline:
        with contextlib.suppress(LinkError):
            return device.read()
    pytest.fail("the link did not recover")


def next_fresh_value(device, instrument):
    before = len(instrument.served)
    value = next_value(device)
    assert len(instrument.served) > before
    assert value == instrument.served[-1], (value, instrument.served[-3:], instrument.caused)


def suffer(link, fault, **keys):
    instrument = Misbehaving(TIMEOUT_S)
    with link(instrument) as emulator, contextlib.closing(emulator.device(**QUICK, **keys)) as device:
        next_fresh_value(device, instrument)
        instrument.plan.append(fault)
        for _ in range(3):
            next_fresh_value(device, instrument)
    assert instrument.caused == {fault: 1}


def for_each(action, items):
    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(action, items))


def test_each_fault_gives_no_wrong_value_and_passes(link):
    for_each(lambda fault: suffer(link, fault), FAULTS)


def test_each_fault_without_an_identity_query(link):
    faults = [fault for fault in FAULTS if not fault.startswith("identity")]
    for_each(lambda fault: suffer(link, fault, identify=""), faults)


@needs_pty
def test_a_thousand_mixed_faults_give_no_wrong_value():
    def run(seed):
        instrument, values = Misbehaving(TIMEOUT_S, seed, rate=0.4), 0
        link = (SocketEmulator, PtyEmulator)[seed % 2]
        with link(instrument) as emulator, contextlib.closing(emulator.device(**QUICK)) as device:
            while instrument.caused.total() < 50:
                next_fresh_value(device, instrument)
                values += 1
        return instrument.caused, values

    runs = for_each(run, range(20))
    caused, values = sum((run[0] for run in runs), Counter()), sum(run[1] for run in runs)
    assert caused.total() >= 1000
    assert set(caused) == set(FAULTS)
    assert values > 1000


@pytest.mark.parametrize(
    "identify, delays_s",
    [
        # An identity that was owed from before a reading that timed out must not vouch for that reading.
        ("*IDN?", [0, 0.6, 0.6, 0.15]),
        # A reply that outlasts the wait for it must not put all later ones off by one.
        ("", [1.2, 0.25, 0.25, 0.25]),
    ],
)
def test_a_backlog_of_slow_answers_gives_no_old_value(identify, delays_s):
    delays, served = [], []

    def instrument(command):
        if command == "READ?":
            served.append(f"{25.5000001 + len(served) / 1e3:.7f}")
        return [float(delays.pop(0) if delays else 0), served[-1] if command == "READ?" else "Emulated,Bridge,1,1"]

    with (
        SocketEmulator(instrument) as emulator,
        emulator.device(unit="ohm", timeout="0.4s", identify=identify) as device,
    ):
        device.read()
        delays += delays_s
        value = next_value(device)
        time.sleep(0.4)  # for any question that is still in the queue
        assert value == float(served[-1])


def test_a_late_copy_does_not_pass_for_a_slow_answer_without_an_identity_query():
    slow = Scpi(in_turn([0.3, "25.10"], [0.3, "25.20", 0.25, "25.20"], [0.1, "25.30"], "25.40"))
    with SocketEmulator(slow) as emulator, emulator.device(unit="ohm", identify="", timeout="1s") as device:
        assert [next_value(device), next_value(device)] in ([25.2, 25.3], [25.2, 25.4], [25.4, 25.4])


def test_lines_between_readings_are_not_taken_for_answers(link):
    with link(Scpi()) as emulator, emulator.device(unit="ohm") as device:
        for unasked in (b"25.4000000\n", b"1", b"25.4000000\r\n25.4", b"\xff\xfe"):
            emulator.send(unasked)
            time.sleep(0.1)
            assert device.read() == 25.5412345


def test_a_greeting_and_an_old_reply_are_not_the_identity():
    with (
        SocketEmulator(bridge := Scpi(), greeting=b"Welcome\n25.4000000\n25.4") as emulator,
        emulator.device(unit="ohm") as device,
    ):
        assert (device.identity, device.read()) == (bridge.identity, 25.5412345)


def test_one_lost_identity_at_the_start_does_not_weaken_the_link():
    bridge, identities = Scpi(), in_turn(None, "Emulated,Bridge,1,1")
    with (
        SocketEmulator(lambda command: identities() if command == "*IDN?" else bridge(command)) as emulator,
        emulator.device(unit="ohm", timeout="0.4s") as device,
    ):
        assert (device.identity, device.warnings) == ("Emulated,Bridge,1,1", ())


def test_another_instrument_on_the_port_is_refused(link):
    with link(bridge := Scpi()) as emulator, emulator.device(unit="ohm", timeout="0.4s") as device:
        own, bridge.identity = bridge.identity, "Emulated,Bridge,0002,1.0"
        with pytest.raises(LinkError):
            device.read()
        with pytest.raises(LinkError, match="now answers as") as caught:
            device.read()
        assert caught.value.failure is Failure.OTHER_INSTRUMENT
        bridge.identity = own
        assert next_value(device) == 25.5412345


def test_a_late_reply_on_a_bus_is_cleared():
    with (
        Vxi11Emulator(Scpi(in_turn([1.0, "25.4000000"], 25.5))) as emulator,
        emulator.device(unit="ohm") as device,
    ):
        with pytest.raises(LinkError, match="did not answer"):
            device.read()
        assert (device.read(), emulator.clears) == (25.5, 2)


def test_an_instrument_that_is_off_at_the_start_is_read_once_it_is_on():
    with SocketEmulator(Scpi()) as absent:
        device = absent.device(**QUICK)
    with pytest.raises(LinkError):
        device.open()
    with SocketEmulator(Scpi(), port=absent.port), contextlib.closing(device):
        assert (next_value(device), device.connections) == (25.5412345, 1)


def busy_fraction(device, seconds=0.6):
    started, used = time.monotonic(), time.thread_time()
    while time.monotonic() - started < seconds:
        with pytest.raises(LinkError):
            device.read()
    return (time.thread_time() - used) / (time.monotonic() - started)


def test_a_link_that_is_gone_does_not_spin(link):
    with link(Scpi()) as emulator:
        device = emulator.device(unit="ohm")
        device.open()
    with contextlib.closing(device):
        assert busy_fraction(device) < 0.2


def test_reconnecting_again_and_again_keeps_no_memory():
    def sessions():
        gc.collect()
        return sum(type(item).__name__ == "TCPIPSocketSession" for item in gc.get_objects())

    with SocketEmulator(Scpi()) as absent:
        before = sessions()
    for _ in range(10):
        with contextlib.suppress(LinkError):
            absent.device(**QUICK).open()
    assert sessions() == before


@pytest.mark.parametrize("chatter", [b"1234567890", b"25.4000000\n", b"\r\n"])
def test_endless_chatter_neither_hangs_nor_spins(link, chatter):
    bridge, mute = Scpi(), threading.Event()

    def babble():
        while not emulator.stopped.wait(0.001):
            emulator.send(chatter * 100)

    with (
        link(lambda command: None if mute.is_set() else bridge(command)) as emulator,
        emulator.device(unit="ohm", timeout="0.4s") as device,
    ):
        mute.set()
        threading.Thread(target=babble, daemon=True).start()
        assert busy_fraction(device) < 0.25


def test_a_waiting_read_can_be_interrupted(link):
    with link(Scpi(lambda: None)) as emulator, emulator.device(unit="ohm", timeout="1h") as device:
        threading.Timer(0.05, device.interrupt).start()
        with pytest.raises(LinkError) as caught:
            device.read()
        assert caught.value.failure is Failure.STOPPED


@pytest.mark.parametrize("ending", ["\r", "\n", "\r\n"])
def test_any_line_ending_is_taken(ending):
    with SocketEmulator(Scpi(), ending=ending) as emulator, emulator.device(unit="ohm") as device:
        assert [device.read(), device.read()] == [25.5412345] * 2


@pytest.mark.parametrize("write", [repr, "{:.9g}".format])
def test_numbers_that_vary_in_length_are_still_read(write):
    counter = itertools.count()
    with (
        SocketEmulator(Scpi(lambda: write(25.5 + next(counter) * 1e-4))) as emulator,
        emulator.device(unit="ohm") as device,
    ):
        values = [device.read() for _ in range(200)]
    assert values == sorted(set(values))
    assert values[-1] < 25.5 + 240e-4
