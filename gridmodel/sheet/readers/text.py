"""CSV and other delimited text."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from gridmodel.errors import InputError
from gridmodel.sheet.readers.cells import MOST_ROWS, Cells, Page, Value, address, cell_value, collect, error_value

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def text_pages(data: bytes, file: str) -> list[Page]:
    """The text as each delimiter would cut it. The one under which a header appears is the right one."""
    text = _decode(data, file)
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        return [_page(text[declared.end() :], declared[1], file)]
    return [_page(text, delimiter, file) for delimiter in ",;\t|"]


def _decode(data: bytes, file: str) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Windows' code pages agree on ° · µ, and a wrong guess at anything else in a name or unit is refused.
        mac = re.search(rb"\xa1[CF]", data)
        dos = re.search(rb"\xf8[CF]", data)
        text = data.decode("mac_roman" if mac else "cp850" if dos else "cp1252", errors="replace")
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{file}: is neither a workbook nor text. Save the parameters as .xlsx or .csv.")
    return text


def _page(text: str, delimiter: str, file: str) -> Page:
    lines: dict[int, int] = {}

    def found() -> Iterator[tuple[int, int, Value | None]]:
        source = io.StringIO(text, newline=None)
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for row, fields in enumerate(reader):
                if row < MOST_ROWS:
                    lines[row] = line
                for column, field in enumerate(fields):
                    if field:
                        _check_quotes(field, text, delimiter, f"{file}, line {line}")
                        is_error = re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", field.strip())
                        yield row, column, error_value(field) if is_error else cell_value(field)
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{file}, line {line}: cannot be read as CSV ({error}). Save it again.") from error

    def read() -> Cells:
        return collect(found(), file)

    def place(row: int, column: int) -> str:
        return f"{file}, line {lines.get(row, row + 1)} (cell {address(row, column)})"

    return Page("", read, place, delimiter)


def _check_quotes(field: str, text: str, delimiter: str, place: str) -> None:
    """A quotation mark that is never closed swallows the rows after it."""
    if "\n" in field and delimiter in field:
        quoted = '"' + field.replace('"', '""') + '"'
        if quoted not in re.sub(r"\r\n?", "\n", text):
            raise InputError(f"{place}: a quotation mark opens here and takes in the lines below. Close or remove it.")
