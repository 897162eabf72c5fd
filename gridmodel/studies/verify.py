"""Auditing an exported workbook: is every cell what it should be, and do its formulas give what the engine gives?"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from gridmodel.engine.fixed import is_fixed, run_fixed
from gridmodel.errors import GridmodelError, InputError
from gridmodel.problem.problem import Problem
from gridmodel.sheet.build import build
from gridmodel.sheet.layout import exported_inputs
from gridmodel.sheet.load import load_file
from gridmodel.sheet.readers.file import read_bytes, read_pages
from gridmodel.studies.audit import Finding, broken_seals, differences, recorded_entries, value_at
from gridmodel.studies.replay import Replay
from gridmodel.workbook import inputs
from gridmodel.workbook.address import cell
from gridmodel.workbook.assemble import assemble
from gridmodel.workbook.book import Book
from gridmodel.workbook.calculator import Calculator, CellError
from gridmodel.workbook.reader import read_book


@dataclass
class Verdict:
    findings: list[Finding] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    formulas: int = 0
    was_recalculated: bool = False
    steps: int = 0
    timeline_steps: int = 0
    largest_difference: float = 0.0


def verify(path: Path) -> Verdict:
    if not exported_inputs(read_pages(path)):
        raise InputError(f"{path}: is not a workbook that gridmodel exported. `gridmodel run` writes one.")
    if b"xl/workbook.xml" not in read_bytes(path):
        raise InputError(f"{path}: only an .xlsx or .xlsm file can be audited. Save it as one.")
    return verify_book(read_book(path), path)


def verify_book(actual: Book, path: Path) -> Verdict:
    """The cells are those of `actual`; the engine's inputs are read from `path`."""
    if "Record" not in actual.sheets:
        return Verdict([Finding("Record", "", "the sheet is missing, or was renamed.")])
    record = actual.sheets["Record"]
    if findings := broken_seals(record):
        return Verdict(findings)
    try:
        exported = run_fixed(_pinned(build(recorded_entries(record, path), path)))
        expected = assemble(exported, int(float(value_at(record, inputs.TIMELINE_ROW, inputs.VALUE) or 0)))
    except GridmodelError as error:
        return Verdict([Finding("Record", "", f"is not the record of an export: {error}")])
    verdict = Verdict(list(differences(expected, actual)))
    verdict.formulas = sum(found[0] is not None for sheet in expected.sheets.values() for *_, found in sheet.cells())
    if not verdict.findings:
        try:
            _recalculate(expected, actual, path, verdict)
        except GridmodelError as error:
            verdict.findings.append(Finding("Inputs", "", f"the engine refuses them: {error}"))
    return verdict


def _pinned(problem: Problem) -> Problem:
    if not is_fixed(problem):
        raise InputError("it lacks the grid or the step.")
    return problem


def _recalculate(expected: Book, actual: Book, path: Path, verdict: Verdict) -> None:
    problem = _pinned(load_file(path))
    if "Planes" not in expected.sheets:
        verdict.remarks.append("It has no live sheets, so only its values were checked.")
        return
    replay, verdict.was_recalculated = Replay(_model_only(expected, actual), problem), True
    calculator = replay.calculator
    verdict.findings += list(_unusable_inputs(calculator)) or list(_errors(calculator))
    if calculator.named("Inputs_unchanged") is not True:
        verdict.remarks.append("Inputs were edited since the export. The engine was run with the new values.")
    if not verdict.findings and problem.steady:
        verdict.findings += replay.steady()
    elif not verdict.findings:
        if calculator.named("Present_fresh") is True:
            verdict.findings += replay.present()
        else:
            verdict.remarks.append(
                "Present was begun with other inputs, so its values were not checked. Reset it to Start."
            )
        verdict.findings += replay.timeline() if "Timeline" in expected.sheets else []
        verdict.findings += replay.stepping()
    verdict.steps, verdict.timeline_steps, verdict.largest_difference = (
        replay.steps,
        replay.timeline_steps,
        replay.largest,
    )


def _model_only(expected: Book, actual: Book) -> Book:
    """Without the formulas of the user's own notes, unless an input is worked out from them."""
    values = actual.sheets["Inputs"]
    if any(found[0] for _, column, found in values.cells() if column in (inputs.VALUE, inputs.AT)):
        return actual
    book = Book(names=expected.names)
    for name, sheet in expected.sheets.items():
        for row, column, found in actual.sheets[name].cells():
            if not found[0] or (sheet.get(row, column) or (None,))[0]:
                book.sheet(name).rows[row][column] = found
    return book


def _unusable_inputs(calculator: Calculator) -> Iterator[Finding]:
    if calculator.named("Inputs_usable") is True:
        return
    sheet, is_explained = calculator.book.sheets["Inputs"], False
    for row in (row for row in sorted(sheet.rows) if row > inputs.HEADER_ROW):
        check = calculator.get("Inputs", row, inputs.CHECK) if sheet.get(row, inputs.CHECK) else None
        if str(check).startswith("FAIL") or (check is None and sheet.get(row, inputs.VALUE)):
            column = inputs.UNIT if "unit" in str(check) else inputs.NAME if "renamed" in str(check) else inputs.VALUE
            reason, is_explained = str(check or "a new row").removeprefix("FAIL: "), True
            yield Finding(
                "Inputs",
                cell(row, column),
                f"the formulas do not follow this change ({reason}). Run the file through gridmodel again.",
            )
    if not is_explained:
        yield Finding("Inputs", "", "the values do not agree with one another.")


def _errors(calculator: Calculator) -> Iterator[Finding]:
    for name in ("Summary", "Coefficients"):
        for row, column, found in calculator.book.sheets[name].cells():
            if found[0] and isinstance(value := calculator.get(name, row, column), CellError):
                yield Finding(name, cell(row, column), f"calculates to the error {value}.")
