"""Filling a block of nodes, with its coordinates, its marked cells and its colour scale."""

from collections.abc import Callable, Sequence

import numpy as np

from gridmodel.engine.result import Result
from gridmodel.grid.gauges import Gauges
from gridmodel.problem.table import Floats
from gridmodel.workbook.address import Area, letters
from gridmodel.workbook.book import Cell, Sheet
from gridmodel.workbook.layout import LEFT, TOP, Block, Node
from gridmodel.workbook.nodes import Nodes
from gridmodel.workbook.styles import colour_scale
from gridmodel.workbook.wording import from_si

Template = Callable[[Node], str | None]
_ROWS_ON_A_PAGE = 50


def temperature_range(result: Result) -> tuple[float, float]:
    """From start to stop, for the one colour scale that all planes share."""
    problem = result.problem
    seen = [result.temperatures["min"], result.temperatures["max"], problem.layers[0].melting_point]
    seen += (
        []
        if problem.steady
        else [point for layer in problem.layers for point in getattr(layer.initial, "values", [layer.initial])]
    )
    known = [value for value in seen if value is not None]
    return min(known), max(known)


class Painter:
    def __init__(self, nodes: Nodes, gauges: Gauges) -> None:
        self.nodes, self.grid, self.model = nodes, nodes.grid, nodes.properties.model
        self._marks = np.zeros(self.grid.shape, np.int8)
        for boundary in self.grid.boundaries:
            self._marks[boundary.nodes] |= boundary.end is not None
        points = 1 + len(self.grid.problem.probes)
        self._marks.reshape(-1)[gauges.corner_nodes[:points][gauges.corner_weights[:points] > 0]] = 2

    def label_rows(self, block: Block, title: str, subtitle: str) -> Sheet:
        """Begin a sheet of planes."""
        sheet, unit, axes = self.model.book.sheet(block.sheet), self.model.units.length, self.grid.axes
        sheet.titled(title, subtitle)
        sheet.set_widths(13, 9)
        sheet.frozen = (TOP, LEFT)
        if block.is_column:
            sheet.header(TOP - 1, 0, ("Node", f"{axes[0].name} ({unit.text})"))
        else:
            sheet.header(TOP - 1, 0, (f"z ({unit.text})" * (len(axes) > 2), f"{axes[1].name} ({unit.text})"))
        for row, k, j, columns in block.lines():
            if block.is_column:
                sheet.put(row, 0, float(columns[0]), "helper")
                sheet.formula(row, 1, from_si(self.nodes.ref("position", columns[0], fills=True), unit), "coordinate")
                continue
            sheet.put(
                row, 1, j * axes[1].spacing / unit.scale, "coordinate", from_si(f"{j}*Delta_{axes[1].name}", unit)
            )
            if len(axes) > 2 and j == 0:
                sheet.put(row, 0, f"Plane {k}" + " (face)" * (k in (0, axes[2].size - 1)), "bold")
                sheet.formula(row + 1, 0, from_si(f"{k}*Delta_z", unit), "coordinate")
        planes = max(1, _ROWS_ON_A_PAGE // block.pitch)
        sheet.page_breaks = [TOP + k * block.pitch for k in range(planes, block.shape[0], planes)][:1000]
        return sheet

    def label_columns(self, block: Block, heading: str, width: float = 6.7) -> None:
        sheet, unit, area = self.model.book.sheet(block.sheet), self.model.units.length, block.area
        if block.is_column:
            sheet.put(TOP - 1, block.left, heading, "header")
            sheet.widths[block.left, block.left], sheet.heights[TOP - 1] = 17, 32
            return
        is_first = block.left == LEFT and area.width > 3
        sheet.put(TOP - 2, block.left, heading + f", {self.grid.first.name} ({unit.text}) →" * is_first, "heading")
        sheet.widths[area.left, area.right] = max(width, 26 / area.width)
        sheet.widths[area.right + 1, area.right + 1] = 2.5
        positions = (from_si(self.nodes.ref("position", i, fills=True), unit) for i in range(area.width))
        sheet.fill(TOP - 1, block.left, [(position, None, "coordinate") for position in positions])

    def temperatures(
        self, block: Block, values: Floats, formulas: Sequence[Sequence[str | None]] | None = None, prefix: str = ""
    ) -> None:
        """`formulas` has a row for each of the block's lines."""
        sheet, styles = (
            self.model.book.sheet(block.sheet),
            [prefix + style for style in ("node", "boundary node", "watched node")],
        )
        width = block.area.width
        lines = zip(
            block.lines(), values.reshape(-1, width).tolist(), self._marks.reshape(-1, width).tolist(), strict=True
        )
        for number, ((row, *_), line, marks) in enumerate(lines):
            texts = formulas[number] if formulas else [None] * width
            sheet.fill(
                row,
                block.left,
                [(text, value, styles[mark]) for text, value, mark in zip(texts, line, marks, strict=True)],
            )
        sheet.conditions.append((block.area, colour_scale(*temperature_range(self.model.result))))

    def others(
        self, block: Block, formulas: Sequence[Sequence[str | None]] | None, values: Floats | None, style: str
    ) -> None:
        """Nodes with no formula, or with no finite value, are left empty."""
        sheet, width = self.model.book.sheet(block.sheet), block.area.width
        known = None if values is None else values.reshape(-1, width).tolist()
        for number, (row, *_) in enumerate(block.lines()):
            for offset in range(width):
                cell: Cell = (
                    formulas[number][offset] if formulas else None,
                    known[number][offset] if known else None,
                    style,
                )
                if cell[0] or (not formulas and cell[1] != -np.inf):
                    sheet.fill(row, block.left + offset, [cell])

    def section_shares(self, block: Block, column: int, only_free: bool = False) -> Area | None:
        """A column with each row's share of the cross-section, for sums over the block. 1D needs none."""
        if block.is_column:
            return None
        sheet, name = self.model.book.sheet(block.sheet), self.model.inputs.name
        sheet.put(TOP - 1, column, "Row's share", "header")
        sheet.widths[column, column] = 12
        whole = "*".join(f"Delta_{axis.name}/{name(f'Length {axis.name}')}" for axis in self.grid.axes[1:])
        cells = float(np.prod([axis.size - 1 for axis in self.grid.axes[1:]]))
        for row, k, j, _ in block.lines():
            is_free = all(part.start <= index < part.stop for part, index in zip(self.grid.free, (k, j), strict=False))
            halves = sum((k, j)[axis.dim] in (0, axis.size - 1) for axis in self.grid.axes[1:])
            if is_free or not only_free:
                sheet.put(row, column, 1 / cells / 2**halves, "helper", whole + f"/{2**halves}" * bool(halves))
        shares = Area(block.sheet, TOP, column, block.area.height)
        self.model.book.summed.append(shares)
        return shares


def expand(
    block: Block, template: Template, kind: Callable[[Node], object], source: Block, second: Block | None = None
) -> list[list[str | None]]:
    """The formulas of a block, line by line. Templates refer to `source`, and {7} to `second`."""
    templates: dict[object, str | None] = {}
    by_line: dict[object, list[str | None]] = {}
    prefix = f"{source.sheet}!" * (source.sheet != block.sheet)
    width, lines = block.area.width, []
    columns = [prefix + letters(source.left + offset) for offset in range(-1, width + 1)]
    others = [prefix + letters((second or source).left + offset) for offset in range(width)]
    for row, k, j, nodes in block.lines():
        if (line_kind := kind((k, j, nodes[0]))) not in by_line:
            for node in ((k, j, i) for i in nodes):
                if kind(node) not in templates:
                    templates[kind(node)] = template(node)
            by_line[line_kind] = [templates[kind((k, j, i))] for i in nodes]
        own, up, down, below, above = (str(row + 1 + offset) for offset in (0, -1, 1, -block.pitch, block.pitch))
        west, east, (w, e) = (up, down, (1, 1)) if block.is_column else (own, own, (0, 2))
        lines.append(
            [
                text
                and text.format(
                    c + own,
                    columns[i + w] + west,
                    columns[i + e] + east,
                    c + up,
                    c + down,
                    c + below,
                    c + above,
                    others[i] + own,
                )
                for i, (text, c) in enumerate(zip(by_line[line_kind], columns[1:], strict=False))
            ]
        )
    return lines
