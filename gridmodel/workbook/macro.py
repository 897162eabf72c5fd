"""The macro, built from its source at export."""

import tempfile
from importlib import resources
from pathlib import Path

BUTTONS = {"StepOnce": "Step once", "RunToStop": "Run to stop", "ResetToStart": "Reset to start"}


def vba_project(sheets: int) -> bytes:
    from pyopenvba import ExcelFile, VBAModuleKind

    source = resources.files(__package__).joinpath("stepping.bas").read_text("ascii")
    with tempfile.TemporaryDirectory() as folder, ExcelFile.create_new(Path(folder, "macro.xlsm")) as file:
        file.set_module("Module1", source.replace("\n", "\r\n"))
        # XlsxWriter gives every sheet a code name, and Excel expects a module for each.
        for number in range(2, sheets + 1):
            module = file.get_module("Sheet1").replace('"Sheet1"', f'"Sheet{number}"')
            file.vba_project().add_module(f"Sheet{number}", module, kind=VBAModuleKind.other)
        file.save()
        with ExcelFile(Path(folder, "macro.xlsm")) as saved:
            return bytes(saved.vba_project_bytes())
