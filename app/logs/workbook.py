"""A sheet of an Excel or OpenDocument workbook, as tab-separated lines."""

import zipfile
from datetime import timedelta
from pathlib import Path

from app.logs.cells import DATA_KINDS, kind_of
from app.logs.names import find_name, listing
from procedures.errors import InputError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx, .xlsb and .ods; .xls


def sheet_lines(path: Path, sheet: str | None, max_bytes: int) -> tuple[list[str], tuple[str, ...]]:
    """The lines of the sheet that is named, or of the only one with a table, and a note on the choice."""
    sheets = _read(path, sheet, max_bytes)
    sizes = {name: sum(map(_has_data, lines[:2000])) for name, lines in sheets.items()}
    largest = max(sizes.values(), default=0)
    if not largest:
        raise InputError("there are no numbers in the workbook or the chosen sheet. Check the file and --sheet.")
    tables = [name for name, size in sizes.items() if size >= min(20, largest / 2)]
    if len(tables) > 1:
        raise InputError(f"several sheets hold a table: {listing(tables)}. Choose one with --sheet.")
    return sheets[tables[0]], (f"Sheet '{tables[0]}' is read; --sheet chooses another.",) if len(sheets) > 1 else ()


def _read(path: Path, sheet: str | None, max_bytes: int) -> dict[str, list[str]]:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > max_bytes:
                    raise InputError("the workbook unpacks to over 2 GB. Split it into shorter logs.")
        # Opened by content, because the extension often lies.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
            if sheet is not None:
                index = find_name(sheet, names, "--sheet")
                if index is None:
                    raise InputError(f"there is no sheet '{sheet}'. Give --sheet one of {listing(names)}.")
                names = [names[index]]
            return {
                name: ["\t".join(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(False)]
                for name in names
            }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("the workbook has a password. Save a copy without one.") from None
    except BaseException:  # a panic in the library is not an Exception
        raise InputError("the file is a damaged workbook or another kind of archive. Save it as CSV.") from None


def _has_data(line: str) -> bool:
    return any(kind_of(cell) in DATA_KINDS for cell in line.split("\t"))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return " ".join(str(cell).replace('"', "'").split())
