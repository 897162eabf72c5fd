"""What every reader returns, and the limits that they share."""

import datetime
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from gridmodel.errors import InputError

MOST_FILE_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 2_000_000_000
MOST_TEXT_BYTES = 20_000_000  # of a text file, or of one part of a workbook that has to be read
MOST_ROWS = 20_000
MOST_CELLS = 300_000


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds something, but nothing usable: an error value, a date, or something struck through."""

    reason: str


STRUCK = Unreadable("is struck through, which may mean that it is not to be used. Empty it, or clear that format.")


@dataclass(frozen=True)
class Duration:
    seconds: float


@dataclass(frozen=True)
class Uncalculated:
    """A formula with no trustworthy result in the file. It is evaluated only if the cell is needed."""

    evaluate: Callable[[], "Value | None"]


Value = str | float | bool | Duration | Unreadable | Uncalculated
Cells = dict[tuple[int, int], Value]  # by (row, column) from 0; empty cells are absent
Merged = tuple[int, int, int]  # first row, last row, first column


@dataclass(frozen=True)
class Page:
    """One sheet, read only when asked for."""

    name: str
    read: Callable[[], Cells]
    place: Callable[[int, int], str]
    delimiter: str = ""
    hidden: bool = False


def address(row: int, column: int) -> str:
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{row + 1}"


def sheet_page(file: str, name: str, read: Callable[[], Cells], hidden: bool = False) -> Page:
    return Page(name, read, lambda row, column: f"{file}, sheet {name}, cell {address(row, column)}", hidden=hidden)


def error_value(text: str) -> Unreadable:
    return Unreadable(f"holds the error value {text}. Mend the formula, or type the number.")


def never_calculated(formula: str) -> Unreadable:
    return Unreadable(
        f"holds the formula {formula[:60]}, which was never calculated and cannot be evaluated here. "
        "Open the file in a spreadsheet program and save it, or type the number."
    )


def cell_value(raw: object, number_format: str = "") -> Value | None:
    """A library's cell value as one of ours, keeping what its format tells the eye."""
    if raw is None or isinstance(raw, bool | Duration | Unreadable | Uncalculated):
        return raw
    codes = re.sub(r'"[^"]*"|\\.|\[\$[^\]]*\]', "", number_format).lower()
    if isinstance(raw, int | float):
        return f"{raw * 100:.15e} %" if "%" in codes else float(raw)
    if isinstance(raw, datetime.time):
        raw = datetime.timedelta(hours=raw.hour, minutes=raw.minute, seconds=raw.second, microseconds=raw.microsecond)
    if isinstance(raw, datetime.timedelta):
        seconds = raw.total_seconds()
        # Someone who types 5:00 for five minutes is shown 5:00 and given five hours.
        if "h" in codes and "s" not in codes:
            return f"{int(seconds // 3600)}:{int(seconds % 3600 // 60):02}"
        return Duration(seconds)
    if isinstance(raw, datetime.date):
        return Unreadable(f"holds the date {raw:%Y-%m-%d}. Format the cell as General and type the number again.")
    return str(raw).replace("\ufeff", "").replace("\u200b", "").strip() or None


def collect(found: Iterable[tuple[int, int, Value | None]], where: str) -> Cells:
    cells: Cells = {}
    for row, column, value in found:
        if value is not None:
            cells[row, column] = value
            if row >= MOST_ROWS or len(cells) > MOST_CELLS:
                raise InputError(
                    f"{where}: has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
                    "Put the parameters on a sheet of their own, and name it with --sheet."
                )
    return cells


def fill_merged(cells: Cells, ranges: Iterable[Merged]) -> Cells:
    """A cell merged over several rows belongs to each of them."""
    for first, last, column in ranges:
        if (first, column) in cells and len(cells) <= MOST_CELLS:
            cells.update({(row, column): cells[first, column] for row in range(first, min(last + 1, MOST_ROWS))})
    return cells
