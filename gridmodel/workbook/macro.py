"""The macro, built from its source at export."""

import tempfile
from importlib import resources
from pathlib import Path

import xlsxwriter

BUTTONS = {"StepOnce": "Step once", "RunToStop": "Run to stop", "ResetToStart": "Reset to start"}


def vba_project(sheets: int) -> bytes:
    from pyopenvba import ExcelFile

    source = resources.files(__package__).joinpath("stepping.bas").read_text("ascii")
    with tempfile.TemporaryDirectory() as folder:
        # Excel expects a module for each sheet, so the project is made in a blank workbook with as many.
        path = Path(folder, "blank.xlsm")
        with xlsxwriter.Workbook(path) as blank:
            for _ in range(sheets):
                blank.add_worksheet()
        with ExcelFile(path) as file:
            file.add_vba_project().add_module("Stepping", source.replace("\n", "\r\n"))
            file.save()
        with ExcelFile(path) as saved:
            return bytes(saved.vba_project_bytes())
