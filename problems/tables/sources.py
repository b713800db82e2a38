"""Grids from delimited text and Excel workbooks."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from problems.errors import InputError, located
from problems.limits import check_cells
from problems.tables.grid import Grid
from problems.text import FALLBACK_ENCODING, decode, encoding_of, read_bytes

Rows = list[list[Any]]

# A comma comes last, since it may be the decimal mark of a file that another one delimits.
_DELIMITERS = "\t;|,"
_SAMPLE_LINES = 200


def read_file(path: Path, encoding: str | None, say: Callable[[str], None]) -> dict[str, Grid]:
    """A workbook's visible sheets by name, or a text file's one table under the name ""."""
    with located(path):
        data = read_bytes(path)
        if data.startswith(b"PK\x03\x04"):
            sheets = _read_workbook(_xlsx_sheets, data)
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            sheets = _read_workbook(_xls_sheets, data)
        else:
            rows, delimiter = _read_delimited(decode(data, encoding))
            sheets = {"": rows}
    if "" not in sheets:
        grids = {name: Grid.of(f"{path}, sheet {name!r}", rows) for name, rows in sheets.items()}
    else:
        grids = {"": Grid.of(str(path), rows, delimiter)}
        if not encoding and encoding_of(data) == FALLBACK_ENCODING:
            say(f"{path}: read as Windows-1252; if the names look wrong, give --encoding")
    if not any(grid.height for grid in grids.values()):
        raise InputError(f"{path}: every cell is empty")
    return {name: grid for name, grid in grids.items() if grid.height}


def _read_delimited(text: str) -> tuple[Rows, str]:
    if declared := re.match(r'"?sep=(.)"?.*', text):  # Excel's own hint.
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = _delimiter_of(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    if delimiter != " ":
        check_cells(text.count(delimiter), "the table")
    # Spaces may pad a quoted cell, which a strict reader would refuse.
    padded = rf'((?:^|{re.escape(delimiter)}) *"(?:[^"\n]|"")*") +(?={re.escape(delimiter)}|$)'
    if '" ' in text and delimiter != " ":
        text = re.sub(padded, r"\1", text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: Rows = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        raise InputError(f"row {len(rows) + 1}: a quotation mark is astray ({error})") from None
    if _lacks_corner(text, rows):
        rows[0].insert(0, "")
    return rows, delimiter


def _lacks_corner(text: str, rows: Rows) -> bool:
    """Whether this is from R's write.table, which puts no header above its quoted row names."""
    lines = [line for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES] if line]
    if len(lines) < 2 or not all(line.startswith('"') for line in lines):
        return False
    return lines[0].endswith('"') and {len(row) for row in rows[1:] if row} == {len(rows[0]) + 1}


def _delimiter_of(lines: list[str]) -> str:
    """The delimiter that gives the most rows one width."""
    is_quoted = all(line.startswith('"') for line in lines if line)
    lines = [re.sub(r'"[^"]*"', "text", line) for line in lines if line.strip()]

    def agreement(delimiter: str) -> int:
        widths = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    if agreement(best):
        return best
    widths = {len(line.split()) for line in lines[is_quoted and len(lines) > 1 :]}
    return " " if len(widths) == 1 and widths != {1} else ","


def _read_workbook(
    sheets: Callable[[bytes], Iterator[tuple[str, Rows]]], data: bytes
) -> dict[str, Rows]:
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and charts.
            return dict(sheets(data))
    except InputError:
        raise
    except Exception as error:  # Neither library has one class for a damaged file.
        advice = "save it as .xlsx or .csv, without a password"
        raise InputError(f"cannot be read as an Excel workbook ({error}); {advice}") from None


def _xlsx_sheets(data: bytes) -> Iterator[tuple[str, Rows]]:
    from openpyxl import load_workbook

    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # Some programs write them wrong.
        rows: Rows = []
        cells = 0
        for row in sheet.iter_rows():
            cells += len(row)
            check_cells(cells, f"sheet {sheet.title!r}")
            rows.append([_shown(cell) for cell in row])
            while rows[-1] and rows[-1][-1] is None:
                rows[-1].pop()
        while rows and not rows[-1]:
            rows.pop()
        yield sheet.title, rows


def _shown(cell: Any) -> Any:
    """A cell's value, with the leading zeros that its format shows, as in a postcode."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _xls_sheets(data: bytes) -> Iterator[tuple[str, Rows]]:
    import xlrd

    # xlrd holds these as numbers, which they are not.
    words = {xlrd.XL_CELL_DATE: "date", xlrd.XL_CELL_BOOLEAN: "flag", xlrd.XL_CELL_ERROR: "error"}
    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO()).sheets():
        if not sheet.visibility:
            rows = [
                [f"#{words[c.ctype]} {c.value}" if c.ctype in words else c.value for c in row]
                for row in sheet.get_rows()
            ]
            yield sheet.name, rows
