"""Nodes along one axis. Shapes differ only in the areas and volumes worked out here."""

import math
from dataclasses import dataclass

import numpy as np

from gridmodel.problem.problem import Problem
from gridmodel.problem.table import Floats


@dataclass(frozen=True, eq=False)
class Axis:
    """A node's volume is the product of its widths on all axes. The first axis's widths carry the shape."""

    name: str
    dim: int  # in arrays indexed [z, y, x]
    positions: Floats
    widths: Floats
    end_areas: tuple[float, float] = (1.0, 1.0)

    @property
    def size(self) -> int:
        return len(self.positions)

    @property
    def spacing(self) -> float:
        """Of an axis with even cells."""
        return float(self.positions[-1] - self.positions[0]) / (self.size - 1)

    def spread(self, values: Floats) -> Floats:
        """`values`, shaped to broadcast along this axis."""
        return values.reshape([-1 if dim == self.dim else 1 for dim in range(3)])


@dataclass(frozen=True, eq=False)
class Stack:
    """How the layers fill the first axis."""

    nodes: tuple[slice, ...]  # of each layer, both ends included
    portions: Floats  # [layer, node]: the part of the node's width that is this layer
    links: Floats  # [layer, cell]: area / distance
    contacts: Floats  # [cell]: area / resistance


def cross_axis(name: str, dim: int, length: float, cells: int) -> Axis:
    widths = np.full(cells + 1, length / cells)
    widths[[0, -1]] /= 2
    return Axis(name, dim, np.linspace(0.0, length, cells + 1), widths)


def first_axis(problem: Problem, cells: tuple[int, ...]) -> tuple[Axis, Stack]:
    spans, first = [], 0
    for layer, count in zip(problem.layers, cells, strict=False):
        spans.append(slice(first, first + count + 1))
        first += count + (layer.contact_resistance is not None)
    size = spans[-1].stop
    positions, contacts = np.empty(size), np.zeros(size - 1)
    portions, links = np.zeros((len(spans), size)), np.zeros((len(spans), size - 1))
    start = problem.inner_radius
    for number, (layer, span) in enumerate(zip(problem.layers, spans, strict=True)):
        nodes = positions[span] = np.linspace(start, start + layer.thickness, span.stop - span.start)
        spacing, middles = layer.thickness / (len(nodes) - 1), (nodes[:-1] + nodes[1:]) / 2
        inside = slice(span.start, span.stop - 1)
        portions[number, inside] += spacing / 2 * _mean_area(problem, nodes[:-1], middles)
        portions[number, span.start + 1 : span.stop] += spacing / 2 * _mean_area(problem, middles, nodes[1:])
        links[number, inside] = _mean_area(problem, middles, middles) / spacing
        start += layer.thickness
        if layer.contact_resistance is not None:
            contacts[span.stop - 1] = _mean_area(problem, nodes, nodes)[-1] / layer.contact_resistance
    low, high = _mean_area(problem, positions[[0, -1]], positions[[0, -1]]).tolist()
    axis = Axis(problem.axes[0], 2, positions, portions.sum(axis=0), (low, high))
    return axis, Stack(tuple(spans), portions, links, contacts)


def _mean_area(problem: Problem, inner: Floats, outer: Floats) -> Floats:
    """The exact volume between two positions over their distance, in a form that does not cancel."""
    if problem.shape == "sphere":
        return 4 / 3 * math.pi * (inner**2 + inner * outer + outer**2)
    if problem.shape == "cylinder":
        return math.pi * (inner + outer)
    return np.full_like(inner, problem.area or 1.0)
