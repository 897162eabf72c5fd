"""Runs under the system's Python, which has LibreOffice's bridge. Answers one JSON request on each line."""

import json
import pathlib
import subprocess
import sys
import tempfile
import time
import uuid

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

ALWAYS_RUN_MACROS, RESULT_IS_ERROR = 4, 4


def settings(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Session:
    def __init__(self, desktop):
        self.desktop, self.book = desktop, None

    def open(self, path):
        self.close()
        options = settings(Hidden=True, MacroExecutionMode=ALWAYS_RUN_MACROS)
        self.book = self.desktop.loadComponentFromURL(pathlib.Path(path).as_uri(), "_blank", 0, options)
        self.book.calculateAll()

    def close(self):
        if self.book:
            self.book.close(True)
        self.book = None

    def area(self, where):
        if "!" not in where:
            return self.book.NamedRanges.getByName(where).ReferredCells
        sheet, cells = where.split("!")
        return self.book.Sheets.getByName(sheet).getCellRangeByName(cells)

    def get(self, where):
        return self.area(where).getDataArray()

    def put(self, where, content):
        cell = self.area(where).getCellByPosition(0, 0)
        if isinstance(content, str):
            cell.Formula = content
        else:
            cell.Value = content

    def row_of(self, parameter):
        return [row[0] for row in self.get("Inputs!A1:A400")].index(parameter) + 1

    def paste(self, source, times):
        for _ in range(times):
            if source == "Future" and self.get("Done")[0][0]:
                break
            self.area("Present").setDataArray(self.get(source))

    def paste_formulas(self):
        present = self.area("Present")
        present.Spreadsheet.copyRange(present.getCellByPosition(0, 0).CellAddress, self.area("Future").RangeAddress)

    def recalculate(self):
        self.book.calculateAll()

    def automatic(self, wanted):
        if wanted is not None:
            self.book.enableAutomaticCalculation(wanted)
        return self.book.isAutomaticCalculationEnabled()

    def macro(self, name):
        self.book.BasicLibraries.loadLibrary("VBAProject")
        script = f"vnd.sun.star.script:VBAProject.Stepping.{name}?language=Basic&location=document"
        self.book.getScriptProvider().getScript(script).invoke((), (), ())

    def errors(self):
        found = (sheet.queryFormulaCells(RESULT_IS_ERROR).RangeAddressesAsString for sheet in self.book.Sheets)
        return [cells for cells in found if cells]

    def save(self, path, kind):
        self.book.storeToURL(pathlib.Path(path).as_uri(), settings(FilterName=kind))


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    deadline = time.monotonic() + 120
    while True:
        try:
            remote = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
            return remote.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", remote)
        except NoConnectException:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.25)


def serve(profile):
    pipe = f"pipe,name=gridmodel{uuid.uuid4().hex};urp;"
    command = ["soffice", "--headless", "--norestore", f"--accept={pipe}", f"-env:UserInstallation={profile.as_uri()}"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        session = Session(connect(pipe))
        try:
            for line in sys.stdin:
                method, *arguments = json.loads(line)
                try:
                    answer = {"value": getattr(session, method)(*arguments)}
                except Exception as error:
                    answer = {"error": repr(error)}
                print(json.dumps(answer), flush=True)
        finally:
            session.close()
            session.desktop.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        serve(pathlib.Path(folder))
