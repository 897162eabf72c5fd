"""Files and layouts, as people save them."""

import contextlib
import csv
import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pyxlsbwriter import XlsbWriter

import gridmodel
from tests.support.cases import CASES

TEXT = (CASES / "marshmallow.csv").read_text("utf-8")
ROWS = [[float(cell) if cell[:1].isdigit() else cell for cell in row] for row in csv.reader(io.StringIO(TEXT))]


def is_the_marshmallow(path, **options):
    return gridmodel.run(gridmodel.load(path, **options)).crossing_time == pytest.approx(483.746640508)


def refusal(path):
    with pytest.raises(gridmodel.InputError) as error:
        gridmodel.load(path)
    return str(error.value)


def workbook(path, edit=None, sheets=("Sheet",)):
    book = openpyxl.Workbook()
    for name in sheets:
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in ROWS:
            sheet.append(row)
        if edit:
            edit(sheet)
    book.save(path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "delimiter, mark, first",
    [(",", ".", ""), (";", ",", ""), ("\t", ",", ""), (";", ".", "sep=;\n"), (",", ".", "My model\n\n")],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_text_files(encoding, delimiter, mark, first, ending, tmp_path):
    text = first + TEXT.replace(",", delimiter).replace(".", mark)
    (tmp_path / "p.txt").write_bytes(text.replace("\n", ending).encode(encoding))
    assert is_the_marshmallow(tmp_path / "p.txt")


@pytest.mark.parametrize(
    "suffix, kind", [("xls", "MS Excel 97"), ("ods", "calc8"), ("xlsm", "Calc MS Excel 2007 VBA XML")]
)
def test_files_saved_by_a_spreadsheet(suffix, kind, office, tmp_path):
    def with_formula(sheet):
        sheet["B11"] = "=700/2"

    office.open(workbook(tmp_path / "p.xlsx", with_formula))
    office.save(tmp_path / f"p.{suffix}", kind)
    assert is_the_marshmallow(tmp_path / f"p.{suffix}")
    office.put("Sheet!B19", "=1/0")  # a row that could have been left empty
    office.save(tmp_path / f"error.{suffix}", kind)
    assert "cell B19" in refusal(tmp_path / f"error.{suffix}")


@pytest.mark.parametrize("suffix, kind", [("xls", "MS Excel 97"), ("ods", "calc8"), ("xlsx", "Calc MS Excel 2007 XML")])
@pytest.mark.parametrize("struck", ["A19", "B19", "A19 B19 C19"])
def test_a_row_that_is_struck_through_is_neither_used_nor_dropped(suffix, kind, struck, office, tmp_path):
    def with_struck_row(sheet):
        sheet["A19"], sheet["B19"], sheet["C19"] = "Heat generation", 1e4, "W/m³"
        for cell in struck.split():
            sheet[cell].font = openpyxl.styles.Font(strike=True)

    office.open(workbook(tmp_path / "source.xlsx", with_struck_row))
    office.save(tmp_path / f"p.{suffix}", kind)
    message = refusal(tmp_path / f"p.{suffix}")
    assert f"cell {struck[:3]}" in message and "is struck through" in message


def test_a_ditto_mark_is_not_taken_for_inches(tmp_path):
    lengths = "Length x,25,mm\nLength y,25,mm\n"
    assert lengths in TEXT
    (tmp_path / "ditto.csv").write_text(TEXT.replace(lengths, 'Length x,25,mm\nLength y,25,""""\n'), "utf-8")
    assert "inches or, as above, mm" in refusal(tmp_path / "ditto.csv")
    inches = f'Length x,{25 / 25.4},in\nLength y,{25 / 25.4},""""\n'
    (tmp_path / "inches.csv").write_text(TEXT.replace(lengths, inches), "utf-8")
    assert is_the_marshmallow(tmp_path / "inches.csv")


def test_xlsb(tmp_path):
    with XlsbWriter(str(tmp_path / "p.xlsb")) as writer:
        writer.add_sheet("Sheet")
        writer.write_sheet([[*row, *[""] * (3 - len(row))] for row in ROWS])
    assert is_the_marshmallow(tmp_path / "p.xlsb")


def test_a_table_anywhere_with_headings_merged_cells_and_other_columns(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        book.add_worksheet("Cover").write(0, 0, "Read me")
        sheet = book.add_worksheet("Data")
        sheet.merge_range("C2:F2", "Marshmallow study")
        sheet.write_row(4, 2, ["Symbol", "Units", "Value", "Parameter", "Checked by"])
        sheet.merge_range("C6:F6", "Everything")
        for number, (name, value, *unit) in enumerate(ROWS[1:]):
            sheet.write_row(6 + number + (number > 6), 3, [*(unit or [""]), value, name])
    problem = gridmodel.load(tmp_path / "p.xlsx")
    assert is_the_marshmallow(tmp_path / "p.xlsx") and "'Checked by' was not read" in problem.warnings[0]


def test_several_tables_need_a_choice(tmp_path):
    path = workbook(tmp_path / "p.xlsx", sheets=("A", "B"))
    assert "--sheet" in refusal(path) and is_the_marshmallow(path, sheet="b")


@pytest.mark.parametrize(
    "content, phrase",
    [("=NOSUCH(1)", "never calculated"), ("#REF!", "error value"), (datetime.date(2020, 3, 5), "date"), (True, "TRUE")],
)
def test_a_cell_that_is_no_number_is_refused_by_name(content, phrase, tmp_path):
    message = refusal(workbook(tmp_path / "p.xlsx", lambda sheet: sheet.cell(11, 2, content)))
    assert "cell B11" in message and phrase in message


def test_a_formula_stored_as_0_is_evaluated(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, ["=4*5" if cell == 20 else cell for cell in row])
    assert is_the_marshmallow(tmp_path / "p.xlsx")


def test_a_thousands_mark_is_settled_by_the_rest_of_the_file(tmp_path):
    (tmp_path / "p.csv").write_text(TEXT.replace(",2000,", ',"2,000",'), "utf-8")
    assert is_the_marshmallow(tmp_path / "p.csv")
    (tmp_path / "p.csv").write_text(TEXT.replace("0.08", "0,08"), "utf-8")
    assert "cut at its comma" in refusal(tmp_path / "p.csv")


@pytest.mark.parametrize(
    "data, phrase",
    [
        (b"", "empty"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (b"a,b\n1,2\n", "no parameter table"),
        (b"Parameter,Value\n" + b"x,1\n" * 30_000, "20,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read(data, phrase, tmp_path):
    (tmp_path / "p.xlsx").write_bytes(data)
    assert phrase in refusal(tmp_path / "p.xlsx")
    assert "no such file" in refusal(tmp_path / "absent.csv")


def test_a_file_that_unpacks_to_too_much_is_refused(tmp_path):
    path = workbook(tmp_path / "p.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/big.xml", b" " * 50_000_000)
    assert "too large once unpacked" in refusal(path)


def test_reading_an_export_back_leaves_its_other_sheets_alone(tmp_path):
    gridmodel.export(gridmodel.run(gridmodel.load(CASES / "marshmallow.csv")), tmp_path / "a.xlsx", timeline=False)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            is_other = name.startswith("xl/worksheets/sheet") and not name.endswith("sheet2.xml")
            new.writestr(name, old.read(name).replace(b"</sheetData>", b"<broken") if is_other else old.read(name))
    assert is_the_marshmallow(tmp_path / "b.xlsx")


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(ROWS) - 1),
            st.integers(0, 3),
            st.sampled_from([cell for row in ROWS for cell in row]) | st.text(max_size=8),
        ),
        max_size=4,
    )
)
def test_any_table_gives_a_problem_or_our_own_error(tmp_path, edits):
    rows = [[*row, "", "", ""][:4] for row in ROWS]
    for row, column, content in edits:
        rows[row][column] = content
    (tmp_path / "p.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), "utf-8")
    with contextlib.suppress(gridmodel.InputError):
        assert gridmodel.load(tmp_path / "p.csv").length > 0
