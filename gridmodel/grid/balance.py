"""The heat balance of every node. Heat is in watts, and positive into the node."""

import numpy as np

from gridmodel.grid.axis import Axis
from gridmodel.grid.grid import Boundary, Box, Grid, along
from gridmodel.problem.parts import ABSOLUTE_ZERO, STEFAN_BOLTZMANN, Face
from gridmodel.problem.table import Floats, Table, value_at, values_at


def face_flux(face: Face, temperatures: Floats, time: float) -> Floats:
    flux, h, ambient, emissivity = (value_at(value or 0.0, time) for value in face.values[1:])
    total = flux + h * (ambient - temperatures)
    if emissivity:
        total += emissivity * STEFAN_BOLTZMANN * ((ambient - ABSOLUTE_ZERO) ** 4 - (temperatures - ABSOLUTE_ZERO) ** 4)
    return total


def link_ends(dim: int) -> tuple[Box, Box]:
    """The lower and the upper node of every link along one dimension."""
    return along(dim, slice(None, -1)), along(dim, slice(1, None))


class Balance:
    """Of the whole grid, or of a box cut from it, whose cut sides then count as insulated."""

    def __init__(self, grid: Grid, box: Box | None = None) -> None:
        self.grid, self.box = grid, box or grid.whole
        self.exposed = [(boundary, self.area(boundary)) for boundary in grid.exposed if self._touches(boundary)]
        self.section = self._across(grid.first)
        self._generates = any(layer.generation is not None for layer in grid.problem.layers)
        self._conductances: list[Floats] = []

    def area(self, boundary: Boundary) -> Floats:
        if boundary.end is None:
            return self.grid.side_per_volume * self.grid.first.spread(self.grid.first.widths[self.box[2]])
        return boundary.axis.end_areas[boundary.end] * self._across(boundary.axis)

    def conductances(self, field: Floats) -> list[Floats]:
        """G of every link, by axis."""
        if not self._conductances or self.grid.problem.conductivity_varies:
            self._conductances = [self._conductance(axis, field) for axis in self.grid.axes]
        return self._conductances

    def flows(self, field: Floats) -> list[Floats]:
        """Through every link, from its upper node to its lower, by axis."""
        ends = (link_ends(axis.dim) for axis in self.grid.axes)
        return [
            g * (field[upper] - field[lower]) for g, (lower, upper) in zip(self.conductances(field), ends, strict=True)
        ]

    def conducted(self, flows: list[Floats]) -> Floats:
        heat = np.zeros([part.stop - part.start for part in self.box])
        for axis, flow in zip(self.grid.axes, flows, strict=True):
            lower, upper = link_ends(axis.dim)
            heat[lower] += flow
            heat[upper] -= flow
        return heat

    def supplied(self, field: Floats, time: float) -> Floats:
        """By generation, and through the faces that are not held."""
        heat = np.zeros(field.shape)
        if self._generates:
            heat += self.grid.generation(time)[self.box[2]] * self.section
        for boundary, area in self.exposed:
            heat[boundary.nodes] += area * face_flux(boundary.face, field[boundary.nodes], time)
        return heat

    def heat(self, field: Floats, time: float) -> Floats:
        return self.conducted(self.flows(field)) + self.supplied(field, time)

    def _conductance(self, axis: Axis, field: Floats) -> Floats:
        grid, nodes = self.grid, self.box[2]
        if axis is grid.first:
            cells = slice(nodes.start, nodes.stop - 1)
            total, geometry, scale = grid.stack.contacts[cells], grid.stack.links[:, cells], self.section
        else:
            total, geometry = np.zeros(1), grid.stack.portions[:, nodes]
            scale = self._across(axis, grid.first) / axis.spacing
        lower, upper = link_ends(axis.dim)
        for layer, part in zip(grid.problem.layers, geometry, strict=True):
            k = layer.conductivity
            total = total + part * (values_at(k, (field[lower] + field[upper]) / 2) if isinstance(k, Table) else k)
        return total * scale

    def _across(self, *left_out: Axis) -> Floats:
        product = np.ones((1, 1, 1))
        for axis in self.grid.axes:
            if axis not in left_out:
                product = product * axis.spread(axis.widths[self.box[axis.dim]])
        return product

    def _touches(self, boundary: Boundary) -> bool:
        part = self.box[boundary.axis.dim]
        return boundary.end is None or bool(part.stop == boundary.axis.size if boundary.end else part.start == 0)
