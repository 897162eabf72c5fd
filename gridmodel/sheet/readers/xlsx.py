""".xlsx and .xlsm, through openpyxl: one sheet at a time, and nothing executed."""

import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from gridmodel.errors import InputError
from gridmodel.sheet.readers.cells import (
    MOST_TEXT_BYTES,
    STRUCK,
    Cells,
    Merged,
    Page,
    Uncalculated,
    Value,
    cell_value,
    collect,
    error_value,
    fill_merged,
    never_calculated,
    sheet_page,
)


def xlsx_pages(data: bytes, file: str) -> list[Page]:
    source = _Source(data, file)
    return [
        sheet_page(file, sheet.title, functools.partial(source.cells, sheet), sheet.sheet_state != "visible")
        for sheet in source.book.worksheets
    ]


class _Source:
    def __init__(self, data: bytes, file: str) -> None:
        import openpyxl

        self.data, self.file = data, file
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        with warnings.catch_warnings(action="ignore"):
            self.book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)

    def cells(self, sheet: Any) -> Cells:
        where = f"{self.file}, sheet {sheet.title}"
        if self.archive.getinfo(sheet._worksheet_path).file_size > MOST_TEXT_BYTES:
            raise InputError(f"{where}: is too large for a parameter sheet. Name the right one with --sheet.")
        xml = self.archive.read(sheet._worksheet_path)
        with warnings.catch_warnings(action="ignore"):
            return fill_merged(collect(self._values(sheet, xml), where), _merged(xml))

    def _parsed(self, xml: bytes, results: bool) -> Iterator[dict[str, Any]]:
        """The cells that exist. openpyxl's public rows are padded, out to wherever one stray cell lies."""
        from openpyxl.worksheet._reader import WorkSheetParser

        book = self.book
        parser = WorkSheetParser(
            io.BytesIO(xml),
            book.worksheets[0]._shared_strings,
            data_only=results,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        return (cell for _, row in parser.parse() for cell in row)

    def _values(self, sheet: Any, xml: bytes) -> Iterator[tuple[int, int, Value | None]]:
        from openpyxl.cell.read_only import ReadOnlyCell

        manual = self.book.calculation is not None and self.book.calculation.calcMode == "manual"
        for cell, written in zip(self._parsed(xml, True), self._parsed(xml, False), strict=True):
            row, column, raw = cell["row"], cell["column"], cell["value"]
            is_formula = written["data_type"] == "f"
            if raw is None and not is_formula:
                continue
            styled = ReadOnlyCell(sheet, **cell)
            number_format = styled.number_format or ""
            if styled.font.strike:
                yield row - 1, column - 1, STRUCK
            # Programs that do not calculate store no result, or 0. With manual calculation it may be stale.
            elif is_formula and (manual or raw == 0 or (raw is None and cell["data_type"] != "str")):
                formula = str(getattr(written["value"], "text", written["value"]))
                evaluate = functools.partial(self._evaluate, sheet.title, row, column, formula, number_format)
                yield row - 1, column - 1, Uncalculated(evaluate)
            else:
                value = error_value(raw) if cell["data_type"] == "e" else cell_value(raw, number_format)
                yield row - 1, column - 1, value

    @functools.cached_property
    def _calculator(self) -> Any:
        import formualizer

        return formualizer.Workbook.from_bytes(self.data)

    def _evaluate(self, sheet: str, row: int, column: int, formula: str, number_format: str) -> Value | None:
        try:
            result = self._calculator.evaluate_cell(sheet, row, column)
        except Exception:  # the calculator's errors share no base class
            return never_calculated(formula)
        if result is None or isinstance(result, dict | list):
            return never_calculated(formula)
        return cell_value(result, number_format)


def _merged(xml: bytes) -> Iterator[Merged]:
    from openpyxl.utils import column_index_from_string

    for column, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml):
        yield int(first) - 1, int(last) - 1, column_index_from_string(column.decode()) - 1
