"""Cell addresses. Rows and columns count from 0."""

import functools
from dataclasses import dataclass

from gridmodel.sheet.readers.cells import address

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384


@functools.cache
def letters(column: int) -> str:
    return address(0, column)[:-1]


def cell(row: int, column: int) -> str:
    return f"{letters(column)}{row + 1}"


def pinned(row: int, column: int) -> str:
    return f"${letters(column)}${row + 1}"


@dataclass(frozen=True)
class Area:
    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    @property
    def bottom(self) -> int:
        return self.top + self.height - 1

    @property
    def right(self) -> int:
        return self.left + self.width - 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.bottom, self.right

    @property
    def local(self) -> str:
        """For a formula on the same sheet."""
        first, last = pinned(self.top, self.left), pinned(self.bottom, self.right)
        return first if first == last else f"{first}:{last}"

    def __str__(self) -> str:
        return f"{self.sheet}!{self.local}"

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def cells(self) -> list[tuple[int, int]]:
        return [
            (row, column) for row in range(self.top, self.bottom + 1) for column in range(self.left, self.right + 1)
        ]
