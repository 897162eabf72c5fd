"""Sheets that set runs side by side, or a fit beside its measurements. They hold the engine's values."""

from collections.abc import Mapping, Sequence

from gridmodel.problem.table import Floats
from gridmodel.workbook.address import Area
from gridmodel.workbook.book import Book, Chart, Line, Value

Curve = tuple[Floats, Floats, bool]  # x, y, and whether it is drawn as dots
_CHART_ROWS = 18


def add_comparison(
    book: Book,
    name: str,
    subtitle: str,
    table: Sequence[Sequence[Value]],
    axes: tuple[str, str],
    curves: Mapping[str, Curve],
) -> None:
    """A table whose first row is its header, a chart of the curves, and the curves' points. It follows Summary."""
    sheet = book.sheet(name)
    sheet.titled(name, subtitle)
    sheet.set_widths(30)
    sheet.widths[1, max(len(table[0]), 2 * len(curves), 7)], sheet.heights[3] = 14, 32
    sheet.header(3, 0, [str(text or "") for text in table[0]])
    for row, values in enumerate(table[1:], 4):
        sheet.fill(row, 0, [(None, value, "label" if isinstance(value, str) else "engine") for value in values])
    top, lines = len(table) + _CHART_ROWS + 7, []
    for number, (label, (xs, ys, dots)) in enumerate(curves.items()):
        left = 2 * number
        title = sheet.put(top - 2, left, label, "bold")
        sheet.header(top - 1, left, axes)
        for row, (x, y) in enumerate(zip(xs.tolist(), ys.tolist(), strict=True), top):
            sheet.fill(row, left, [(None, float(x), "engine"), (None, float(y), "engine")])
        lines.append(Line(title, Area(name, top, left, len(xs)), Area(name, top, left + 1, len(xs)), dots))
    if lines:
        sheet.heights[top - 1] = 32
        sheet.charts.append((Area(name, len(table) + 4, 0, _CHART_ROWS, 7), Chart(name, *axes, lines[:250])))
    sheet.printed = Area(name, 0, 0, top - 3, max(len(table[0]), 7))
    book.sheets = {"Summary": book.sheets["Summary"], name: sheet} | book.sheets
