"""The nodes of a whole body, and its faces. Arrays are indexed [z, y, x]; an axis that is absent has size 1."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridmodel.errors import InputError
from gridmodel.grid.axis import Axis, cross_axis, first_axis
from gridmodel.problem.parts import Face
from gridmodel.problem.problem import Problem
from gridmodel.problem.table import Floats, value_at, values_at

MOST_NODES = 30_000_000
MOST_NODES_ON_AXIS = 1_000_001

Box = tuple[slice, ...]


def along(dim: int, part: slice, box: Box = (slice(None),) * 3) -> Box:
    return tuple(part if index == dim else box[index] for index in range(3))


@dataclass(frozen=True, eq=False)
class Boundary:
    name: str
    face: Face
    axis: Axis
    end: int | None  # 0 or 1; None for the side of a rod, which touches every node

    @property
    def nodes(self) -> Box:
        return along(self.axis.dim, slice(None) if self.end is None else slice(-1, None) if self.end else slice(0, 1))


def axis_sizes(problem: Problem, cells: tuple[int, ...]) -> list[int]:
    """The nodes on each axis, without building the grid. The second node of a contact is not counted."""
    layers = len(problem.layers)
    return [sum(cells[:layers]) + 1, *(count + 1 for count in cells[layers:])]


def check_size(problem: Problem, cells: tuple[int, ...]) -> None:
    layers, sizes = len(problem.layers), axis_sizes(problem, cells)
    if max(math.prod(sizes), sizes[0] * layers) > MOST_NODES or max(sizes) > MOST_NODES_ON_AXIS:
        raise InputError(
            f"{problem.place(*problem.cell_parameters, 'Nodes')}: a grid of {' × '.join(f'{n:,}' for n in sizes)} "
            f"nodes is over the limit of {MOST_NODES:,} in all or {MOST_NODES_ON_AXIS:,} on one axis. "
            "Give fewer nodes, or leave the count empty to have it chosen."
        )


class Grid:
    def __init__(self, problem: Problem, cells: tuple[int, ...]) -> None:
        check_size(problem, cells)
        self.problem, self.cells = problem, cells
        self.first, self.stack = first_axis(problem, cells)
        later = zip(problem.axes[1:], (1, 0), problem.cross_lengths, cells[len(problem.layers) :], strict=False)
        self.axes = (self.first, *(cross_axis(*description) for description in later))
        self.shape = (1,) * (3 - len(self.axes)) + tuple(axis.size for axis in reversed(self.axes))
        self.size = math.prod(self.shape)
        self.boundaries = [
            Boundary(name, problem.faces[name], axis, end)
            for axis in self.axes
            for name, end in ((f"{axis.name} min", 0), (f"{axis.name} max", 1), ("side", None))
            if name in problem.faces
        ]
        self.held = [boundary for boundary in self.boundaries if boundary.face.held]
        self.exposed = [boundary for boundary in self.boundaries if not (boundary.face.held or boundary.face.insulated)]
        self.whole: Box = tuple(slice(0, size) for size in self.shape)
        ends = {(boundary.axis.dim, boundary.end) for boundary in self.held}
        self.free: Box = tuple(
            slice(int((dim, 0) in ends), size - ((dim, 1) in ends)) for dim, size in enumerate(self.shape)
        )

    @property
    def side_per_volume(self) -> float:
        return (self.problem.perimeter or 0.0) / (self.problem.area or 1.0)

    def widths(self, dim: int) -> Floats:
        return self.axes[2 - dim].widths if 2 - dim < len(self.axes) else np.ones(1)

    def summed(self, by_layer: Iterable[float]) -> Floats:
        """Σ value × volume over the layers that share each node of the first axis."""
        return np.asarray(np.fromiter(by_layer, float) @ self.stack.portions)

    def generation(self, time: float) -> Floats:
        return self.summed(value_at(layer.generation or 0.0, time) for layer in self.problem.layers)

    def integral(self, values: Floats, weights: Floats, box: Box) -> float:
        """Σ values × `weights` of the first axis × widths of the others, for values that fill `box`."""
        rows = np.einsum("kji,i->kj", values, weights[box[2]])
        return float(self.widths(0)[box[0]] @ rows @ self.widths(1)[box[1]])

    @cached_property
    def initial_profile(self) -> Floats:
        """Along the first axis, before any face is held. A node that layers share takes their C-weighted mean."""
        profile, capacity = np.zeros(self.first.size), np.zeros(self.first.size)
        for layer, nodes, portion in zip(self.problem.layers, self.stack.nodes, self.stack.portions, strict=True):
            initial = values_at(layer.initial, self.first.positions[nodes])
            own = values_at(layer.heat_capacity, initial) * portion[nodes]
            capacity[nodes] += own
            profile[nodes] += own / capacity[nodes] * (initial - profile[nodes])
        return profile

    def start(self) -> Floats:
        field = np.empty(self.shape)
        field[:] = self.initial_profile
        self.hold(field, 0.0)
        return field

    def hold(self, field: Floats, time: float) -> None:
        for boundary in self.held:
            field[boundary.nodes] = self.held_values(boundary, time)

    def held_values(self, boundary: Boundary, time: float) -> Floats:
        """A node on several held faces takes their mean."""
        values = [value_at(other.face.temperature or 0.0, time) for other in self.held]
        return self._over_faces(boundary, values) / self.sharing(boundary)

    def sharing(self, boundary: Boundary) -> Floats:
        """How many held faces each node of a held face lies on."""
        return self._over_faces(boundary, [1.0] * len(self.held))

    def _over_faces(self, boundary: Boundary, values: list[float]) -> Floats:
        total = np.zeros([1 if dim == boundary.axis.dim else size for dim, size in enumerate(self.shape)])
        for other, value in zip(self.held, values, strict=True):
            if other is boundary or other.axis is not boundary.axis:
                total[other.nodes] += value
        return total
