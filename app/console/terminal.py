"""Noticing that the terminal is gone. Left alone, Textual would spin on a dead one, or block in writing to it."""

import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Any, Self

from textual.app import App

_LOOK_S = 0.25


class _Forgiving:
    """A stream whose failures pass. Textual's writer would die of one, and the screen then wait for it for ever."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        with suppress(OSError):
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()


class Terminal:
    """While entered, a hang-up ends no process. For the main thread only."""

    def __init__(self) -> None:
        self.lost = False
        self.told_to_stop = False
        self._hung_up = False
        self._app: App[Any] | None = None
        self._leaving = threading.Event()

    def __enter__(self) -> Self:
        handlers = {signal.SIGTERM: self._stop, signal.SIGINT: self._stop}
        if hasattr(signal, "SIGHUP"):
            handlers[signal.SIGHUP] = self._hang_up
        self._handlers_before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
        self._watcher = threading.Thread(target=self._watch, name="terminal", daemon=True)
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving.set()
        self._watcher.join()
        for number, handler in self._handlers_before.items():
            signal.signal(number, handler)

    def run(self, app: App[Any]) -> None:
        """Run the console until it ends, the terminal goes, or the process is told to stop."""
        self._look()
        if self.lost or self.told_to_stop:
            return
        stream, self._app = sys.__stderr__, app
        setattr(sys, "__stderr__", _Forgiving(stream))  # noqa: B010  (it is declared final)
        try:
            app.run()
        except Exception as error:
            self._look()
            if not self.lost:
                app._handle_exception(error)
        finally:
            setattr(sys, "__stderr__", stream)  # noqa: B010
            self._app = None
            self._look()

    def await_enter(self) -> threading.Event:
        entered = threading.Event()

        def read() -> None:
            with suppress(OSError):
                if os.read(0, 1024):
                    entered.set()

        threading.Thread(target=read, name="enter", daemon=True).start()
        return entered

    def _stop(self, *_: object) -> None:
        self.told_to_stop = True

    def _hang_up(self, *_: object) -> None:
        self._hung_up = True

    def _look(self) -> None:
        # A terminal whose other end has closed is no longer one, whether or not a signal says so.
        if not self.lost and (self._hung_up or not os.isatty(0)):
            nowhere = os.open(os.devnull, os.O_RDWR)
            for descriptor in (0, 1, 2):
                os.dup2(nowhere, descriptor)
            os.close(nowhere)
            self.lost = True

    def _watch(self) -> None:
        while not self._leaving.wait(_LOOK_S):
            self._look()
            if (self.lost or self.told_to_stop) and (app := self._app) is not None and app.is_running:
                with suppress(RuntimeError):  # its loop has just closed
                    app.exit()
