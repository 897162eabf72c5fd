"""Values that are either constant or a table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Table:
    """Linear between its points and constant beyond them. `at` is strictly increasing."""

    at: tuple[float, ...]
    values: tuple[float, ...]


Varying = float | Table


def as_table(value: Varying) -> Table:
    return value if isinstance(value, Table) else Table((0.0,), (value,))


def value_at(value: Varying, at: float) -> float:
    return float(np.interp(at, value.at, value.values)) if isinstance(value, Table) else value


def values_at(value: Varying, at: Floats) -> Floats:
    table = as_table(value)
    return np.asarray(np.interp(at, table.at, table.values))


def highest(value: Varying) -> float:
    return max(as_table(value).values)


def lowest(value: Varying) -> float:
    return min(as_table(value).values)


def final(value: Varying | None) -> float:
    """The value once its table has ended; 0 for none."""
    return as_table(value or 0.0).values[-1]
