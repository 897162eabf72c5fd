"""A saved workbook back to a book: its formulas, its plain values and its names."""

import io
import re
import warnings
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from gridmodel.sheet.readers.file import damage_reported, read_bytes
from gridmodel.workbook.address import Area
from gridmodel.workbook.book import Book, Cell, Sheet

_SCHEMA = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def read_book(path: Path) -> Book:
    """The results stored with formulas are left out: they prove nothing."""
    import openpyxl
    from openpyxl.worksheet._reader import WorkSheetParser

    book, data = Book(), read_bytes(path)
    with damage_reported(str(path)), warnings.catch_warnings(action="ignore"):
        file: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        for page in file.worksheets:
            with page._get_source() as source:
                _read_cells(source, WorkSheetParser(source, page._shared_strings), book.sheet(page.title))
        # A name of one sheet hides the workbook's name there.
        for names in (file.defined_names, *(page.defined_names for page in file.worksheets)):
            book.names |= {name: _area(defined.attr_text) for name, defined in names.items()}
    return book


def _read_cells(source: Any, parser: Any, sheet: Sheet) -> None:
    """Plain formulas, which are nearly all of the cells, are taken directly. openpyxl expands shared ones."""
    from openpyxl.utils.cell import coordinate_to_tuple

    for _, line in ElementTree.iterparse(source):
        if line.tag == f"{_SCHEMA}row":
            parser.row_counter, parser.col_counter = int(line.get("r", parser.row_counter + 1)), 0
            for element in line:
                formula, place = element.find(f"{_SCHEMA}f"), element.get("r")
                if place and formula is not None and formula.text and formula.get("t") is None:
                    row, parser.col_counter = coordinate_to_tuple(place)
                    sheet.rows[row - 1][parser.col_counter - 1] = formula.text, None, "plain"
                elif (cell := parser.parse_cell(element))["value"] not in (None, ""):
                    sheet.rows[cell["row"] - 1][cell["column"] - 1] = _cell(cell["value"], cell["data_type"])
            line.clear()


def _cell(value: Any, kind: str) -> Cell:
    if kind == "f":
        return str(getattr(value, "text", value)).removeprefix("="), None, "plain"
    return (
        None,
        float(value) if type(value) is int else value if isinstance(value, float | bool) else str(value),
        "plain",
    )


def _area(text: str) -> Area:
    """Anything but one fixed rectangle becomes an area on no sheet."""
    from openpyxl.utils import range_boundaries

    found = re.fullmatch(r"'?(\w+)'?!(\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)", text or "")
    if not found:
        return Area(text, 0, 0)
    left, top, right, bottom = (bound or 1 for bound in range_boundaries(found[2]))
    return Area(found[1], top - 1, left - 1, bottom - top + 1, right - left + 1)
