"""Writing a result as a workbook."""

import os
from pathlib import Path

from gridmodel.engine.result import Result
from gridmodel.errors import InputError
from gridmodel.files import check_writable
from gridmodel.workbook import budget
from gridmodel.workbook.assemble import assemble
from gridmodel.workbook.book import Book
from gridmodel.workbook.calculator import fill_in_results
from gridmodel.workbook.writer import write_book


def export(result: Result, path: str | os.PathLike[str], *, timeline: bool | None = None) -> Path:
    """Write the model as live formulas to an .xlsx file, or with macro buttons to an .xlsm file.

    The Timeline sheet is written if it is small enough; `timeline` asks for it, or leaves it out, regardless.
    """
    if not isinstance(result, Result):
        raise InputError(f"A {type(result).__name__} is not a result. Solve it with gridmodel.run first.")
    check_workbook_path(Path(path), result.problem.source)
    write_book(calculated_book(result, timeline, Path(path).suffix.lower() == ".xlsm"), Path(path))
    return Path(path)


def check_workbook_path(path: Path, source: Path | None) -> None:
    check_writable(path, source)
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise InputError(f"{path}: a workbook's name must end in .xlsx, or in .xlsm for macro buttons.")


def calculated_book(result: Result, timeline: bool | None, has_macro: bool) -> Book:
    book = assemble(result, budget.timeline_steps(result, timeline), has_macro, timeline)
    fill_in_results(book)
    return book
