"""A workbook's cells and names against those that its export must have had."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gridmodel.errors import InputError
from gridmodel.problem.entry import Entry
from gridmodel.sheet import names
from gridmodel.sheet.values import Typed, read_entry
from gridmodel.workbook import inputs
from gridmodel.workbook.address import cell
from gridmodel.workbook.book import Book, Cell, Sheet, Value

_TOKEN = re.compile(r'"[^"]*"|[A-Za-z_$][\w.$]*|(\d+\.?\d*(?:[Ee][-+]?\d+)?|\.\d+)|\S')
_FREE_TEXT = ("title", "note", "wrapped", "status", "remark", "heading")


@dataclass(frozen=True)
class Finding:
    sheet: str
    cell: str
    message: str

    def __str__(self) -> str:
        return f"{'!'.join(filter(None, (self.sheet, self.cell)))}: {self.message}"


def value_at(sheet: Sheet, row: int, column: int) -> Value:
    found = sheet.get(row, column)
    return found and (f"={found[0]}" if found[0] else found[1])


def broken_seals(record: Sheet) -> list[Finding]:
    findings = []
    for row in _recorded_rows(record, first=inputs.TIMELINE_ROW):
        wanted = inputs.seal([value_at(record, row, column) for column in range(inputs.SEAL)]).split("-")
        written = str(value_at(record, row, inputs.SEAL)).split("-")
        broken = [column for column, part in enumerate(wanted) if written[column : column + 1] != [part]]
        message = "the record of the export was changed. Export the model again."
        findings += [
            Finding("Record", cell(row, column), message) for column in (broken if len(broken) < 3 else [inputs.SEAL])
        ]
    return findings


def recorded_entries(record: Sheet, path: Path) -> list[Entry]:
    entries = []
    for row in _recorded_rows(record, first=inputs.HEADER_ROW + 1):
        label, value, unit, at, at_unit = (value_at(record, row, column) for column in range(inputs.SEAL))
        place = f"{path}, sheet Record, cell {cell(row, inputs.VALUE)}"
        if value is None:
            raise InputError(f"{place}: is empty.")
        typed_at = None if at is None else Typed(at, (str(at_unit or ""),), place)
        entries.append(
            read_entry(names.read_label(str(label))[0], Typed(value, (str(unit or ""),), place), typed_at, "", None)
        )
    return entries


def _recorded_rows(record: Sheet, first: int) -> list[int]:
    def is_recorded(row: int) -> bool:
        return (
            row != inputs.HEADER_ROW
            and sum(record.get(row, column) is not None for column in (inputs.NAME, inputs.VALUE, inputs.SEAL)) > 1
        )

    return [row for row in sorted(record.rows) if row >= first and is_recorded(row)]


def differences(expected: Book, actual: Book) -> Iterator[Finding]:
    found_names = {name.lower(): area for name, area in actual.names.items()}
    for name, area in expected.names.items():
        if (other := found_names.get(name.lower())) != area:
            fault = "is missing" if other is None else "was redefined"
            yield Finding(area.sheet, cell(area.top, area.left), f"the name {name} {fault}. It should be {area}.")
    for name, sheet in expected.sheets.items():
        if name not in actual.sheets:
            yield Finding(name, "", "the sheet is missing, or was renamed.")
        else:
            yield from _sheet_differences(expected, sheet, actual.sheets[name])


def _sheet_differences(book: Book, expected: Sheet, actual: Sheet) -> Iterator[Finding]:
    state = [area for name in ("Present", "Outcome") if (area := book.names.get(name)) and area.sheet == expected.name]
    for row, column, wanted in expected.cells():
        found = actual.get(row, column)
        if wanted[0] and found and found[0] == wanted[0]:
            continue
        if any(area.holds(row, column) for area in state):
            is_right = not (found and found[0])
            belongs = "a plain value"
        else:
            is_right, belongs = _agrees(wanted, found), _shown(wanted)
        if not is_right:
            yield Finding(expected.name, cell(row, column), f"holds {_shown(found)}, where {belongs} belongs.")
    summed = [area for area in book.summed if area.sheet == expected.name]
    for row, column, found in actual.cells() if summed else ():
        if expected.get(row, column) is None and any(area.holds(row, column) for area in summed):
            yield Finding(
                expected.name,
                cell(row, column),
                f"holds {_shown(found)}, but formulas read this cell and it must be empty.",
            )


def _agrees(wanted: Cell, found: Cell | None) -> bool:
    formula, value, style = wanted
    if formula:
        return bool(found and found[0] and _tokens(found[0]) == _tokens(formula))
    if value is None or style.startswith("input") or (style in _FREE_TEXT and isinstance(value, str)):
        return True
    if isinstance(value, float) and found and isinstance(found[1], float):
        # The engine's last digits depend on its method and on the machine.
        tolerance = 1e-7 if style.startswith("engine") else 1e-10
        return math.isclose(value, found[1], rel_tol=tolerance, abs_tol=tolerance)
    return found is not None and found[1] == value


def _tokens(formula: str) -> list[str]:
    """What is left once a spreadsheet program has respelt a formula."""
    tokens = []
    for token in _TOKEN.finditer(re.sub(r"(?i)\b(TRUE|FALSE)\(\)", r"\1", formula)):
        if token[1]:
            tokens.append(f"{float(token[1]):.14e}")
        elif token[0] != "'":
            tokens.append(token[0] if token[0][0] == '"' else token[0].upper().replace("$", "").removeprefix("_XLFN."))
    return tokens


def _shown(found: Cell | None) -> str:
    if found is None:
        return "nothing"
    return f"={found[0]}" if found[0] else f"{found[1]:.15g}" if isinstance(found[1], float) else repr(found[1])
