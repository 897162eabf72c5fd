"""OpenDocument spreadsheets.

Read from the XML, because python-calamine drops this format's error values, merged cells and uncalculated formulas
without a sign.
"""

import datetime
import functools
import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from gridmodel.errors import InputError
from gridmodel.sheet.readers.cells import (
    MOST_TEXT_BYTES,
    STRUCK,
    Cells,
    Merged,
    Page,
    Value,
    cell_value,
    collect,
    error_value,
    fill_merged,
    never_calculated,
    sheet_page,
)

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_EXTENDED_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_CONTENT_BYTES = 15 * MOST_TEXT_BYTES  # all the sheets share one part


def ods_pages(data: bytes, file: str) -> list[Page]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if archive.getinfo("content.xml").file_size > _MOST_CONTENT_BYTES:
        raise InputError(f"{file}: is too large for a parameter file. Save the parameter sheet by itself.")
    content = archive.read("content.xml")
    # Cutting the sheets apart as text spares parsing those that are never asked for.
    root = re.search(rb"<(office:document-content)[^>]*>", content)
    if root is None:
        raise ValueError("no document content")
    pages, struck = [], _struck_styles(content)
    for opening in re.finditer(rb"<table:table\s[^>]*(?<!/)>", content):
        start, end = opening.start(), content.index(b"</table:table>", opening.end())
        name = _parse(root, opening[0]).get(f"{_TABLE}name", "")
        read = functools.partial(_cells, root, memoryview(content)[start:end], struck, f"{file}, sheet {name}")
        pages.append(sheet_page(file, name, read))
    return pages


def _struck_styles(content: bytes) -> set[str]:
    styles = content[: content.index(b"<office:body")].decode(errors="replace").split("<style:style ")[1:]
    struck = (style for style in styles if re.search(r'text-line-through-style="(?!none)', style))
    return {name for style in struck for name in re.findall(r'style:name="([^"]*)"', style)[:1]}


def _parse(root: re.Match[bytes], unclosed_table: bytes) -> Element:
    from defusedxml.ElementTree import fromstring

    return fromstring(root[0] + unclosed_table + b"</table:table></" + root[1] + b">")[0]


def _cells(root: re.Match[bytes], xml: memoryview, struck: set[str], where: str) -> Cells:
    if len(xml) > MOST_TEXT_BYTES:
        raise InputError(f"{where}: is too large for a parameter sheet. Name the right one with --sheet.")
    merged: list[Merged] = []

    def found() -> Iterator[tuple[int, int, Value | None]]:
        row = 0
        for line in _parse(root, bytes(xml)).iter(f"{_TABLE}table-row"):
            rows, column = int(line.get(f"{_TABLE}number-rows-repeated", 1)), 0
            for cell in line:
                columns = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) is not None:
                    value = STRUCK if cell.get(f"{_TABLE}style-name") in struck else value
                    merged.append((row, row + int(cell.get(f"{_TABLE}number-rows-spanned", 1)) - 1, column))
                    yield from ((row + r, column + c, value) for r in range(rows) for c in range(columns))
                column += columns
            row += rows

    return fill_merged(collect(found(), where), merged)


def _value(cell: Element) -> Value | None:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p"))
    if cell.get(_EXTENDED_TYPE) == "error":
        return error_value(shown)
    if kind in ("float", "currency", "percentage"):
        return cell_value(float(cell.attrib[f"{_OFFICE}value"]), "%" if kind == "percentage" else "")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "date":
        return cell_value(datetime.date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10]))
    if kind == "time" and (time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.attrib[f"{_OFFICE}time-value"])):
        duration = datetime.timedelta(hours=int(time[1]), minutes=int(time[2]), seconds=float(time[3]))
        hours_and_minutes = re.fullmatch(rf"0*{int(time[1])}:{time[2]}", shown)
        return cell_value(duration, "h:mm" if hours_and_minutes else "")
    if kind is None and cell.find(f"{_TEXT}p") is None and (formula := cell.get(f"{_TABLE}formula")):
        return never_calculated(formula.removeprefix("of:"))
    return cell_value(shown)


def _text(element: Element) -> str:
    inner = "".join((" " if child.tag == f"{_TEXT}s" else _text(child)) + (child.tail or "") for child in element)
    return (element.text or "") + inner
