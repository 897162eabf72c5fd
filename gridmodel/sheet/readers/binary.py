""".xls and .xlsb.

python-calamine returns an error value as an empty cell, which would drop a row in silence. So .xls is read with
xlrd, and the errors of an .xlsb are found with pyxlsb.
"""

import datetime
import functools
import io
import zipfile
from collections.abc import Iterator
from typing import Any

from gridmodel.errors import InputError
from gridmodel.sheet.readers.cells import (
    MOST_ROWS,
    STRUCK,
    Cells,
    Page,
    Value,
    cell_value,
    collect,
    error_value,
    fill_merged,
    sheet_page,
)

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_MOST_XLSB_AREA = 5_000_000  # calamine lays a sheet out in full, empty cells included


def xls_pages(data: bytes, file: str) -> list[Page]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        sheet_page(file, name, functools.partial(_xls_cells, book, name, file), bool(hidden))
        for name, hidden in zip(book.sheet_names(), book._sheet_visibility, strict=True)
    ]


def _xls_cells(book: Any, name: str, file: str) -> Cells:
    import xlrd

    def value(cell: Any) -> Value | None:
        style = book.xf_list[cell.xf_index]
        number_format = book.format_map[style.format_key].format_str
        if book.font_list[style.font_index].struck_out:
            return STRUCK
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(_ERRORS.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype != xlrd.XL_CELL_DATE:
            return cell_value(cell.value, number_format)
        if set("dy") & set(number_format.lower()):
            return cell_value(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return cell_value(datetime.timedelta(seconds=round(cell.value * 86400, 3)), number_format)

    sheet = book.sheet_by_name(name)
    found = ((r, c, value(cell)) for r in range(sheet.nrows) for c, cell in enumerate(sheet.row(r)) if cell.value != "")
    merged = ((first, end - 1, column) for first, end, column, _ in sheet.merged_cells)
    return fill_merged(collect(found, f"{file}, sheet {name}"), merged)


def xlsb_pages(data: bytes, file: str) -> list[Page]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        sheet_page(
            file,
            sheet.name,
            functools.partial(_xlsb_cells, book, data, sheet.name, file),
            sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in book.sheets_metadata
    ]


def _xlsb_cells(book: Any, data: bytes, name: str, file: str) -> Cells:
    where = f"{file}, sheet {name}"
    errors, merged = _scan_xlsb(data, name, where)

    def found() -> Iterator[tuple[int, int, Value | None]]:
        for row, values in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False)):
            yield from ((row, column, cell_value(raw)) for column, raw in enumerate(values))

    return fill_merged(collect(found(), where) | errors, merged)


def _scan_xlsb(data: bytes, name: str, where: str) -> tuple[Cells, list[tuple[int, int, int]]]:
    """The error values and merged cells of a sheet, and a check of its extent."""
    import pyxlsb
    from pyxlsb import biff12
    from pyxlsb.handlers import Handler

    class MergedCells(Handler):  # type: ignore[misc]
        def read(self, reader: Any, record: int, length: int) -> tuple[int, int, int]:
            return reader.read_int(), reader.read_int(), reader.read_int()

    merge_record = 0x01B0
    errors: Cells = {}
    merged = []
    row = widest = 0
    with pyxlsb.Workbook(zipfile.ZipFile(io.BytesIO(data))) as book, book.get_sheet(name) as sheet:
        records = sheet._reader
        records.handlers = {**records.handlers, merge_record: MergedCells()}
        records.seek(sheet._data_offset)
        for record, content in records:
            if record == biff12.ROW:
                row = content.r
            elif record == merge_record:
                merged.append(content)
            elif biff12.BLANK < record <= biff12.FORMULA_BOOLERR:
                widest = max(widest, content.c + 1)
                if row >= MOST_ROWS or row * widest > _MOST_XLSB_AREA:
                    raise InputError(f"{where}: is too large for a parameter sheet. Name the right one with --sheet.")
                if record in (biff12.BOOLERR, biff12.FORMULA_BOOLERR):
                    errors[row, content.c] = error_value(_ERRORS.get(int(content.v, 16), "#N/A"))
    return errors, merged
