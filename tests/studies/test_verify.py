import random
import re
import zipfile

import openpyxl
import pytest

import gridmodel
from gridmodel.studies.verify import verify, verify_book
from gridmodel.workbook.address import cell
from gridmodel.workbook.reader import read_book
from tests.support.cases import CASES, ROOT
from tests.support.problems import BUTTER, SMALL_MARSHMALLOW, solved

SMALL = SMALL_MARSHMALLOW | {
    "Time step": "20 s",
    "Probe a x": "3 mm",
    "Probe a y": "9 mm",
    "Probe a z": "9 mm",
}
AS_XLSX = "Calc MS Excel 2007 XML"
SHIPPED = sorted(ROOT.glob("workbooks/*.xls?"))


@pytest.fixture
def path(tmp_path):
    return gridmodel.export(solved(SMALL), tmp_path / "model.xlsx")


def edited(path, changes):
    book = openpyxl.load_workbook(path)
    for place, content in changes.items():
        sheet, address = place.split("!")
        book[sheet][address] = content
    book.save(path)
    return path


def places(verdict):
    return [f"{finding.sheet}!{finding.cell}" for finding in verdict.findings]


@pytest.mark.parametrize("shipped", SHIPPED, ids=lambda path: path.name)
def test_shipped_workbooks_are_intact(shipped):
    verdict = verify(shipped)
    assert verdict.findings == [] and verdict.was_recalculated


@pytest.mark.parametrize("shipped", SHIPPED, ids=lambda path: path.name)
def test_they_are_intact_after_libreoffice_has_saved_them(shipped, office, tmp_path):
    office.load(shipped)
    assert office.errors() == []
    office.save(tmp_path / shipped.name, AS_XLSX if shipped.suffix == ".xlsx" else "Calc MS Excel 2007 VBA XML")
    assert verify(tmp_path / shipped.name).findings == []


def spoiled(chance, formula, value):
    if not formula:
        return None, value * 1.001 + 0.001, "plain"
    shifted = re.sub(r"(?<=[A-Z$])\d+\b(?!\()", lambda row: str(int(row[0]) + 1), formula, count=1)
    options = [
        (None, 20.0),
        (f"{formula}+1E-12", None),
        (f"({formula})*1.0000001", None),
        (shifted, None),
        (formula.replace("+", "-", 1), None),
        None,
    ]
    chosen = chance.choice([option for option in options if option != (formula, None)])
    return chosen and (*chosen, "plain")


def test_each_of_200_random_changes_is_found_and_named(path):
    book, chance = read_book(path), random.Random(5)
    # Numbers on Inputs may be edited, and so may the fingerprint, by editing and resetting.
    present = book.names["Present"]
    candidates = {
        name: [
            (row, column)
            for row, column, found in sheet.cells()
            if found[0] or (name != "Inputs" and isinstance(found[1], float))
        ]
        for name, sheet in book.sheets.items()
    }
    candidates["Planes"].remove((present.bottom - 1, present.left))
    for _ in range(200):
        name = chance.choice(list(book.sheets))
        row, column = chance.choice(candidates[name])
        line = book.sheets[name].rows[row]
        original = line.pop(column)
        if changed := spoiled(chance, *original[:2]):
            line[column] = changed
        assert f"{name}!{cell(row, column)}" in places(verify_book(book, path)), (original, changed)
        line[column] = original


def test_a_finding_says_what_belongs_there(path, cli):
    finished = cli("verify", edited(path, {"Planes!K22": 20}))
    assert finished.status == 1 and "Planes!K22: holds 20, where =E22+Fo_x*(D22+F22-2*E22)" in finished.out


@pytest.mark.parametrize(
    "place, content",
    [
        ("Planes!D13", "a note in a gap"),
        ("Planes!E22", 20.001),
        ("Planes!C38", 3),
        ("Inputs!C10", "cm"),
        ("Inputs!B14", 7),
        ("Record!B10", 26),
        ("Coefficients!E6", "mm"),
    ],
)
def test_other_tampering_is_named(place, content, path):
    assert place in places(verify(edited(path, {place: content})))


def test_a_redefined_name_is_found(path):
    book = openpyxl.load_workbook(path)
    book.defined_names["Fo_x"].attr_text = book.defined_names["Fo_z"].attr_text
    book.save(path)
    assert "the name Fo_x was redefined" in str(verify(path).findings[0])


def test_notes_edits_and_inputs_by_formula_are_honest(path):
    verdict = verify(
        edited(path, {"Summary!H3": "Checked", "Planes!Z9": "=C8*2", "Inputs!B10": "=25*1.1", "Inputs!J10": "Measured"})
    )
    assert verdict.findings == [] and verdict.steps > 0 and "edited" in verdict.remarks[0]


@pytest.mark.parametrize("rows", [SMALL, BUTTER | {"Elements": 5, "Time step": "4 s"}], ids=["block", "stick"])
def test_a_model_edited_and_stepped_part_of_the_way_is_honest(rows, office, tmp_path):
    office.load(gridmodel.export(solved(rows), tmp_path / "model.xlsx"))
    office.edit({"Conductivity": 0.1})
    office.paste("Start", 1)
    office.paste("Future", 12)
    office.save(tmp_path / "saved.xlsx", AS_XLSX)
    verdict = verify(tmp_path / "saved.xlsx")
    assert verdict.findings == [] and len(verdict.remarks) == 1


def test_shared_formulas_and_other_spellings_are_honest(path, tmp_path):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            data = old.read(name)
            if name.endswith("sheet4.xml"):
                data, count = re.subn(rb"<f>[EF]22\+Fo_x[^<]*</f>", b'<f t="shared" si="0"/>', data)
                data = data.replace(b"<f>D22+Fo_x", b'<f t="shared" ref="J22:L22" si="0">D22 + Fo_x')
                assert count == 2
            new.writestr(name, data.replace(b"1E-10", b"0.0000000001") if "worksheets/" in name else data)
    assert verify(tmp_path / "saved.xlsx").findings == []


def test_a_fault_in_the_exporter_itself_is_caught_by_recalculating(monkeypatch, tmp_path):
    monkeypatch.setattr("gridmodel.workbook.formulas.Formulas._pair", lambda self, node, dim: (5 - 2 * dim,) * 2)
    assert "where the engine has" in str(
        verify(gridmodel.export(solved(SMALL), tmp_path / "model.xlsx", timeline=False)).findings[0]
    )


@pytest.mark.parametrize("other", [CASES / "pot.csv", ROOT / "templates" / "pot.xlsx", "absent.xlsx"])
def test_other_files_exit_2(other, cli):
    assert cli("verify", other).status == 2
