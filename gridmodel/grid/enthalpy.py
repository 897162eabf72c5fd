"""Heat content against temperature, for melting and for a specific heat that changes. In J/m³."""

from dataclasses import dataclass

import numpy as np

from gridmodel.grid.grid import Grid
from gridmodel.problem.parts import Layer
from gridmodel.problem.table import Floats, Table, values_at

# The first knot lies this far below the others, so that every temperature has a knot beneath it.
FLOOR_DEPTH = 1e4


@dataclass(frozen=True, eq=False)
class Curve:
    """Between knots the heat capacity is linear. A melting point is two knots, with the latent heat between them.

    The enthalpy is 0 at the second knot.
    """

    temperatures: Floats
    enthalpies: Floats
    capacities: Floats  # at each knot
    slopes: Floats  # of the capacity, above each knot
    rises: Floats  # kelvin per unit of enthalpy above each knot: 0 while melting

    @property
    def bends(self) -> Floats:
        return 2 * self.slopes / self.capacities**2

    def enthalpy(self, temperatures: Floats) -> Floats:
        """Exactly at a melting point the material is solid."""
        knot = np.maximum(np.searchsorted(self.temperatures, temperatures, side="left") - 1, 0)
        above = temperatures - self.temperatures[knot]
        between = self.enthalpies[knot] + above * (self.capacities[knot] + self.slopes[knot] * above / 2)
        following = np.minimum(knot + 1, len(self.temperatures) - 1)
        return np.where(temperatures == self.temperatures[following], self.enthalpies[following], between)

    def temperature(self, enthalpies: Floats) -> Floats:
        knot = np.maximum(np.searchsorted(self.enthalpies, enthalpies, side="right") - 1, 0)
        above = enthalpies - self.enthalpies[knot]
        return np.asarray(
            self.temperatures[knot] + 2 * above * self.rises[knot] / (1 + np.sqrt(1 + self.bends[knot] * above))
        )


def mixed_curve(parts: list[tuple[Layer, float]]) -> Curve:
    """Of a node made of these layers, each with its share of the volume."""
    points = [at for layer, _ in parts if isinstance(layer.heat_capacity, Table) for at in layer.heat_capacity.at]
    points += 2 * [layer.melting_point for layer, _ in parts if layer.melting_point is not None]
    points = sorted(points) or [0.0]
    knots = np.array([points[0] - FLOOR_DEPTH, *points])
    capacities = np.sum([share * values_at(layer.heat_capacity, knots) for layer, share in parts], axis=0)
    widths = np.diff(knots)
    gains = widths * (capacities[:-1] + capacities[1:]) / 2
    for layer, share in parts:
        if layer.melting_point is not None:
            gains[np.searchsorted(knots, layer.melting_point)] += share * layer.latent_heat
    enthalpies = np.concatenate([[-gains[0], 0.0], np.cumsum(gains[1:])])
    slopes = np.append(np.diff(capacities) / np.where(widths > 0, widths, 1.0), 0.0)
    return Curve(knots, enthalpies, capacities, slopes, np.append(widths > 0, True) / capacities)


def node_groups(grid: Grid) -> list[tuple[slice, tuple[int, ...]]]:
    """Runs of first-axis nodes of one composition, each with the layers that it is made of."""
    groups: list[tuple[slice, tuple[int, ...]]] = []
    spans = grid.stack.nodes
    for number, span in enumerate(spans):
        joined_below = number > 0 and spans[number - 1].stop > span.start
        joined_above = number + 1 < len(spans) and spans[number + 1].start < span.stop
        own = slice(span.start + joined_below, span.stop - joined_above)
        if own.start < own.stop:
            groups.append((own, (number,)))
        if joined_above:
            groups.append((slice(span.stop - 1, span.stop), (number, number + 1)))
    return groups


class Enthalpy:
    """The curves of a whole grid."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        layers, shares = grid.problem.layers, grid.stack.portions / grid.first.widths
        self.curves = [
            (nodes, mixed_curve([(layers[number], shares[number, nodes.start]) for number in numbers]))
            for nodes, numbers in node_groups(grid)
        ]
        melting = [number for number, layer in enumerate(layers) if layer.melting_point is not None]
        self.melting_points = np.array([layers[number].melting_point for number in melting], dtype=float)
        self.meltable = grid.stack.portions[melting]
        # [melting layer, node]: where the latent heat begins, and how much of it there is.
        self.melt_starts, self.melt_heats = np.zeros_like(self.meltable), np.ones_like(self.meltable)
        for row, point in enumerate(self.melting_points):
            for nodes, curve in self.curves:
                if self.meltable[row, nodes.start]:
                    plateau = curve.enthalpies[curve.temperatures == point]
                    self.melt_starts[row, nodes], self.melt_heats[row, nodes] = plateau[0], plateau[-1] - plateau[0]

    def of(self, field: Floats, first_node: int = 0) -> Floats:
        """`field` may be a part of the grid that begins at `first_node` of the first axis."""
        enthalpies = np.empty(field.shape)
        for nodes, curve in self.curves:
            part = slice(max(nodes.start - first_node, 0), max(nodes.stop - first_node, 0))
            enthalpies[..., part] = curve.enthalpy(field[..., part])
        return enthalpies

    def start(self) -> Floats:
        """Held nodes are not marched. At −∞ they count as melted only above the melting point."""
        enthalpies = np.full(self.grid.shape, -np.inf)
        enthalpies[self.grid.free] = self.of(self.grid.initial_profile)[self.grid.free[2]]
        return enthalpies

    def temperatures(self, enthalpies: Floats, field: Floats) -> None:
        """Set the free nodes of `field`."""
        planes, rows, columns = self.grid.free
        for nodes, curve in self.curves:
            box = planes, rows, slice(max(nodes.start, columns.start), min(nodes.stop, columns.stop))
            field[box] = curve.temperature(enthalpies[box])

    def melted_shares(self, field: Floats, enthalpies: Floats, row: int) -> Floats:
        point = self.melting_points[row]
        taken_up = np.clip((enthalpies - self.melt_starts[row]) / self.melt_heats[row], 0.0, 1.0)
        return np.asarray(np.where(field == point, taken_up, field > point))

    def melted_fraction(self, field: Floats, enthalpies: Floats) -> float:
        """Of the volume that can melt."""
        grid = self.grid
        melted = sum(
            grid.integral(self.melted_shares(field, enthalpies, row), volumes, grid.whole)
            for row, volumes in enumerate(self.meltable)
        )
        return melted / float(self.meltable.sum() * grid.widths(0).sum() * grid.widths(1).sum())
