"""A saved workbook back to a book: its formulas, its plain values and its names."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

from gridmodel.sheet.readers.file import damage_reported, read_bytes
from gridmodel.workbook.address import Area
from gridmodel.workbook.book import Book, Cell


def read_book(path: Path) -> Book:
    """The results stored with formulas are left out: they prove nothing."""
    import openpyxl
    from openpyxl.worksheet._reader import WorkSheetParser

    book, data = Book(), read_bytes(path)
    with damage_reported(str(path)), warnings.catch_warnings(action="ignore"):
        file: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        for page in file.worksheets:
            rows = book.sheet(page.title).rows
            with page._get_source() as source:
                for _, cells in WorkSheetParser(source, page._shared_strings).parse():
                    for cell in (cell for cell in cells if cell["value"] not in (None, "")):
                        rows[cell["row"] - 1][cell["column"] - 1] = _cell(cell["value"], cell["data_type"])
        # A name of one sheet hides the workbook's name there.
        for names in (file.defined_names, *(page.defined_names for page in file.worksheets)):
            book.names |= {name: _area(defined.attr_text) for name, defined in names.items()}
    return book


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
