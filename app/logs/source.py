"""A file as blocks of whole lines of text, whatever its encoding or format."""

import codecs
import itertools
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from app.logs import labview, workbook
from app.logs.encoding import detect_encoding
from app.text import printable
from procedures.errors import InputError

MAX_FILE_BYTES = 2 * 10**9
MAX_LINE_CHARACTERS = 10**6
CUT = "\x01"  # ends a line that the file does not end itself, so its last cell may be incomplete

_BLOCK_BYTES = 1 << 17
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x02\x03\x0c\x11\x13\x1a\ufeff]")
_NOT_TABLES = {
    b"\x1f\x8b": "is compressed. Unpack it first.",
    b"%PDF": "is a PDF. Export the readings as CSV.",
    b"SQLite format": "is a database. Export the readings as CSV.",
    b"TDSm": "is a TDMS file. Export the readings as CSV or .lvm.",
}

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Source:
    """`blocks` reads the file from its start each time. Lines are joined by LF, with none after a block's last."""

    blocks: Callable[[Progress | None], Iterator[str]]
    separator: str | None = None  # where the format fixes it
    notes: tuple[str, ...] = ()

    def head(self) -> list[str]:
        """The first lines: enough to hold a long preamble and a fair sample of the table."""
        lines: list[str] = []
        for block in itertools.islice(self.blocks(None), 16):
            lines += block.replace(CUT, "").split("\n")
            if len(lines) > 2000:
                break
        return lines


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name before whatever goes wrong in reading it."""
    try:
        yield
    except InputError as error:
        raise InputError(printable(f"{path}: {error}")) from None
    except OSError as error:
        raise InputError(printable(f"{path}: {error.strerror or error}. Check the path and its permissions.")) from None


def open_source(path: Path, encoding: str | None, sheet: str | None) -> Source:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        what = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
        raise InputError(f"this is {what}, not a file. Name a saved file.")
    if status.st_size > MAX_FILE_BYTES:
        raise InputError("the file is over the limit of 2 GB. Split it into shorter logs.")
    with path.open("rb") as file:
        head = file.read(_BLOCK_BYTES)
    if not head:
        raise InputError("the file is empty. Check that it was saved completely.")
    if head.startswith(workbook.SIGNATURES):
        lines, notes = workbook.sheet_lines(path, sheet, MAX_FILE_BYTES)
        return Source(lambda _: _in_blocks(iter(lines)), "\t", notes)
    for signature, problem in _NOT_TABLES.items():
        if head.startswith(signature):
            raise InputError(f"the file {problem}")
    codec = detect_encoding(head, encoding)
    text = _TERMINAL_CODES.sub("", head[:16384].decode(codec, "replace").replace("\0", ""))
    if len(_CONTROL.findall(text)) > 0.03 * len(text) + 2:
        raise InputError("the file is binary, not a table. Export it as CSV, or give --encoding if it is text.")

    # A spreadsheet that took each line for one cell saves it inside quotes.
    wrapped = len(re.findall(r'^"[^"\n]*"\r?$', text, re.M)) > 0.9 * text.count("\n") > 0

    def blocks(progress: Progress | None) -> Iterator[str]:
        for block in _text_blocks(path, codec, status.st_size, progress):
            yield block.replace('"', "") if wrapped else block

    if text.startswith(labview.SIGNATURE):
        return Source(lambda progress: _in_blocks(labview.table_lines(blocks(progress))), "\t")
    guessed = encoding is None and not codec.startswith("utf")
    return Source(blocks, notes=(f"The text is read as {codec}; --encoding changes that.",) if guessed else ())


def _in_blocks(lines: Iterator[str]) -> Iterator[str]:
    while block := list(itertools.islice(lines, 4096)):
        yield "\n".join(block)


def _text_blocks(path: Path, codec: str, size: int, progress: Progress | None) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(codec)("replace")
    rest = ""
    with path.open("rb") as file:
        # A log that is still being written is read as far as it went when it was opened.
        while data := file.read(min(_BLOCK_BYTES, size - file.tell())):
            text = rest + decoder.decode(data)
            # A CR or NUL at the very end means nothing until the next character is known.
            held = text[-1] if text.endswith(("\r", "\0")) and file.tell() < size else ""
            text = _tidy(text.rstrip("\0") if held == "\0" else text.removesuffix(held))
            block, newline, rest = text.rpartition("\n")
            if (
                len(rest) > MAX_LINE_CHARACTERS
                or block.find("\n") > MAX_LINE_CHARACTERS
                or (len(block) > MAX_LINE_CHARACTERS and "\n" not in block)
            ):
                raise InputError("a line is over the limit of 1 MB. A log has one reading on each line.")
            rest += held
            if newline:
                yield block
            if progress:
                progress(file.tell() / size)
    if rest:
        yield rest + CUT


def _tidy(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        # NULs pad a cell, or stand where a power cut lost the rest of a line.
        text = re.sub(r"\0+([,;\t ]?)", lambda match: match[1] or CUT + "\n", text)
    if any(code in text for code in "\x1b\x02\x03\x0c\x11\x13\x1a\ufeff"):
        text = _TERMINAL_CODES.sub("", text)
    return text
