"""A book's formulas evaluated by formualizer, a spreadsheet calculator that owes nothing to the engine."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import formualizer

from gridmodel.workbook.address import MOST_ROWS, Area
from gridmodel.workbook.book import Book, Sheet, Value

# Text in quotes, to be passed over, or a name. Every name has a small letter, and no cell or function has.
_WORD = re.compile(r'"[^"]*"|\b[A-Z][A-Z0-9_]*+[a-z]\w*+(?![!\'])')


class CellError(str):
    """An error value, such as #DIV/0!."""


class Calculator:
    def __init__(self, book: Book, only_unknown: bool = False) -> None:
        """With `only_unknown`, a formula that already has a value counts as that value."""
        self.book = book
        self._targets = {name: str(area) for name, area in book.names.items()}
        self._engine: Any = formualizer.Workbook()
        self._engine.set_changelog_enabled(False)
        for name in book.sheets:
            self._engine.add_sheet(name)
        formulas = [self._load_values(sheet, only_unknown) for sheet in book.sheets.values()]
        for name, runs in zip(book.sheets, formulas, strict=True):
            for row, column, run in runs:
                self._engine.set_formulas_batch(name, row + 1, column + 1, [[self._spelt_out(text) for text in run]])

    def calculate(self) -> None:
        self._engine.evaluate_all()

    def get(self, sheet: str, row: int, column: int) -> Value:
        value = self._engine.get_value(sheet, row + 1, column + 1)
        if isinstance(value, dict):
            return CellError(f"#{value.get('kind', 'error')}")
        return float(value) if type(value) is int else value

    def named(self, name: str) -> Value:
        area = self.book.names[name]
        return self.get(area.sheet, area.top, area.left)

    def read(self, area: Area) -> list[list[Value]]:
        columns = range(area.left, area.right + 1)
        return [[self.get(area.sheet, row, column) for column in columns] for row in range(area.top, area.bottom + 1)]

    def write(self, area: Area, values: Sequence[Sequence[Value]]) -> None:
        self._engine.set_values_batch(area.sheet, area.top + 1, area.left + 1, values)

    def paste(self, source: str) -> None:
        """The values of Future or Start over Present."""
        self.write(self.book.names["Present"], self.read(self.book.names[source]))
        self.calculate()

    def _load_values(self, sheet: Sheet, only_unknown: bool) -> list[tuple[int, int, list[str]]]:
        """Returns the runs of formulas that are still to be loaded."""
        formulas: list[tuple[int, int, list[str]]] = []
        # The calculator copies a sheet each time that it grows, so it is given its full size at once.
        width = max((max(cells, default=0) for cells in sheet.rows.values()), default=0)
        if (beyond := max(sheet.rows, default=0) + 2) <= MOST_ROWS:
            for value in (0.0, None):
                self._engine.set_value(sheet.name, beyond, width + 1, value)
        for row, cells in sheet.rows.items():
            texts = {
                c: text for c, (text, value, _) in cells.items() if text and not (only_unknown and value is not None)
            }
            formulas += [(row, column, run) for column, run in _runs(texts.items())]
            values = ((c, value) for c, (_, value, _) in cells.items() if value is not None and c not in texts)
            for column, run in _runs(values):
                self._engine.set_values_batch(sheet.name, row + 1, column + 1, [run])
        return formulas

    def _spelt_out(self, formula: str) -> str:
        """formualizer has no way to define a name, so each is replaced by its range."""
        return "=" + _WORD.sub(lambda word: self._targets.get(word[0], word[0]), formula.replace("_xlfn.", ""))


def _runs(cells: Iterable[tuple[int, Any]]) -> list[tuple[int, list[Any]]]:
    runs: list[tuple[int, list[Any]]] = []
    following = -1
    for column, content in cells:
        if column != following:
            runs.append((column, []))
        runs[-1][1].append(content)
        following = column + 1
    return runs


def fill_in_results(book: Book) -> None:
    """Previews and Protected View show only the results stored in a file, so every formula needs its own."""
    calculator = Calculator(book, only_unknown=True)
    calculator.calculate()
    if present := book.names.get("Present"):  # it opens at step 0
        cells = book.sheets[present.sheet].rows
        for row, column in [
            (r, c)
            for r in range(present.top, present.bottom + 1)
            for c, cell in cells.get(r, {}).items()
            if cell[1] is None and present.holds(r, c)
        ]:
            cells[row][column] = None, calculator.get("Start", row, column), cells[row][column][2]
            calculator.write(Area(present.sheet, row, column), [[cells[row][column][1]]])
        calculator.calculate()
    for sheet in book.sheets.values():
        for row, line in sheet.rows.items():
            for column, (formula, value, style) in line.items():
                if formula and value is None:
                    line[column] = formula, calculator.get(sheet.name, row, column), style
