"""Where each node lies on a sheet: the planes down the page, or one column for a 1D problem."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from gridmodel.workbook.address import Area, cell

TOP, LEFT = 7, 2
Node = tuple[int, int, int]  # plane, row, column of the engine's array


@dataclass(frozen=True)
class Block:
    sheet: str
    shape: tuple[int, ...]
    left: int = LEFT

    @property
    def is_column(self) -> bool:
        return self.shape[1] == 1

    @property
    def pitch(self) -> int:
        """From one plane to the next, with an empty row between."""
        return self.shape[1] + 1

    @property
    def area(self) -> Area:
        if self.is_column:
            return Area(self.sheet, TOP, self.left, self.shape[2])
        return Area(self.sheet, TOP, self.left, self.shape[0] * self.pitch - 1, self.shape[2])

    def place(self, node: Node) -> tuple[int, int]:
        k, j, i = node
        return (TOP + i, self.left) if self.is_column else (TOP + k * self.pitch + j, self.left + i)

    def cell(self, node: Node) -> str:
        return cell(*self.place(node))

    def at(self, node: Node) -> Area:
        return Area(self.sheet, *self.place(node))

    def lines(self) -> Iterator[tuple[int, int, int, range]]:
        """Each row of the sheet: its number, and the plane, row and columns of its nodes."""
        if self.is_column:
            return ((TOP + i, 0, 0, range(i, i + 1)) for i in range(self.shape[2]))
        columns = range(self.shape[2])
        return ((TOP + k * self.pitch + j, k, j, columns) for k in range(self.shape[0]) for j in range(self.shape[1]))

    def part(self, nodes: slice) -> Area:
        """Only these nodes of the first axis."""
        if self.is_column:
            return replace(self.area, top=TOP + nodes.start, height=nodes.stop - nodes.start)
        return replace(self.area, left=self.left + nodes.start, width=nodes.stop - nodes.start)

    def following(self, gap: int = 1) -> "Block":
        """The same nodes again, to the right."""
        return replace(self, left=self.area.right + 1 + gap)

    def on(self, sheet: str) -> "Block":
        return replace(self, sheet=sheet)


def neighbours(node: Node) -> list[Node]:
    """The node, then its lower and upper neighbour on each axis in turn. They may lie outside the body."""
    k, j, i = node
    return [node, (k, j, i - 1), (k, j, i + 1), (k, j - 1, i), (k, j + 1, i), (k - 1, j, i), (k + 1, j, i)]
