"""A simulated instrument on a loopback socket, so that it is read through PyVISA as hardware is."""

import socketserver
import threading
from collections.abc import Callable
from contextlib import suppress

from app.simulator.bench import SimulatedBench
from procedures.version import VERSION

_LONGEST_COMMAND = 256


class _Handler(socketserver.StreamRequestHandler):
    server: "InstrumentServer"
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(OSError):
            while line := self.rfile.readline(_LONGEST_COMMAND):
                if (reply := self.server.answer(line.decode("ascii", "replace").strip())) is not None:
                    self.wfile.write(f"{reply}\n".encode("ascii"))


class InstrumentServer(socketserver.ThreadingTCPServer):
    daemon_threads = True
    block_on_close = False

    def __init__(self, model: str, bench: SimulatedBench, read: Callable[[], float]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self._model, self._bench, self._read = model, bench, read
        threading.Thread(target=self.serve_forever, args=(0.05,), name=model, daemon=True).start()

    @property
    def resource(self) -> str:
        return f"TCPIP::127.0.0.1::{self.socket.getsockname()[1]}::SOCKET"

    def answer(self, command: str) -> str | None:
        match command.upper().split():
            case ["*IDN?"]:
                return f"triplepoint,{self._model},SIMULATED,{VERSION}"
            case ["READ?"]:
                return f"{self._read():+.11E}"
            case ["CURR?"]:
                return f"{self._bench.current_a:+.9E}"
            case ["CURR", amperes]:
                with suppress(ValueError):
                    self._bench.current_a = float(amperes)
        return None

    def stop(self) -> None:
        self.shutdown()
        self.server_close()
