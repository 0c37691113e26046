"""Writing a file so that it appears whole or not at all."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from procedures.errors import InputError


class FileTakenError(InputError):
    """Its remedy is the command line's. A screen gives its own after `problem`."""

    def __init__(self, path: Path) -> None:
        self.problem = f"{path} exists already."
        super().__init__(f"{self.problem} Choose another name, or replace it with --force.")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """The file to write, which takes the place of `path` if the block succeeds. A full disk leaves no half."""
    partial = path.with_name(f".triplepoint-{os.getpid()}-{threading.get_ident()}.tmp")
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        partial.unlink(missing_ok=True)
