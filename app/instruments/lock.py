"""Keeps two processes off one port. The system releases the lock when its holder dies."""

import contextlib
import hashlib
import os
import socket
from pathlib import Path

import filelock

from app.instruments.errors import Failure, LinkError, PortInUseError
from app.instruments.resources import Resource

# One folder for all users and homes, so neither TMPDIR nor TRIPLEPOINT_HOME decides it.
_FOLDER = Path(os.environ.get("PROGRAMDATA", "C:/ProgramData") if os.name == "nt" else "/tmp")


class PortLock:
    def __init__(self, resource: Resource) -> None:
        self._resource = resource
        self._held: filelock.BaseFileLock | None = None
        self._key = ""

    def acquire(self, wait_s: float = 0.0) -> None:
        """May be called again: a link to a serial adapter can lead to another port once that is plugged in anew."""
        address = self._host_address()
        key = self._resource.port_key(address)
        if self._held and (key == self._key or (self._resource.host and not address)):
            return
        self.release()  # first, or two adapters that have swapped names would wait for each other
        path = _FOLDER / f"triplepoint-port-{hashlib.sha256(os.fsencode(key)).hexdigest()[:24]}.lock"
        lock = filelock.FileLock(path, mode=0o666, thread_local=False)
        try:
            lock.acquire(timeout=max(wait_s, 0))
        except filelock.Timeout as error:
            raise PortInUseError(self._resource.name) from error
        except OSError as error:
            raise LinkError(
                f"The lock for {self._resource.name} cannot be taken: {error.strerror}.",
                f"Check that you may write {path}.",
                Failure.NO_PERMISSION,
            ) from error
        self._held, self._key = lock, key

    def release(self) -> None:
        if self._held:
            self._held.release()
        self._held = None

    def _host_address(self) -> str | None:
        if self._resource.host:
            with contextlib.suppress(OSError, UnicodeError):
                return socket.gethostbyname(self._resource.host)
        return None
