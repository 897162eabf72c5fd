"""Reading a field: the mean, the extremes, the centre, the probes and, in 1D, the profile."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from gridmodel.grid.axis import Axis
from gridmodel.grid.grid import Grid
from gridmodel.problem.problem import Problem
from gridmodel.problem.table import Floats

# Places in a row of readings. The probes follow the centre, and the profile follows them.
MEAN, COLDEST, HOTTEST, MELTED, CENTRE = range(5)
SAME_PLACE = 1e-9  # relative to the axis
_MOST_PROFILE_NODES = 201

Indices = NDArray[np.int64]


def centre_of(problem: Problem) -> tuple[float, ...]:
    solid = problem.radial and not problem.inner_radius
    first = 0.0 if solid else problem.inner_radius + problem.length / 2
    return first, *(length / 2 for length in problem.cross_lengths)


def locate(axis: Axis, position: float) -> tuple[int, float]:
    """The node below a point, and the weight of the node above. A point on a contact reads both sides equally."""
    slack = SAME_PLACE * axis.positions[-1]
    before, through = np.searchsorted(axis.positions, [position - slack, position + slack]).tolist()
    if through - before == 2:
        return before, 0.5
    low = min(max(before - 1, 0), axis.size - 2)
    if through > before:
        return low, float(before - low)
    return low, float((position - axis.positions[low]) / (axis.positions[low + 1] - axis.positions[low]))


class Gauges:
    def __init__(self, grid: Grid) -> None:
        problem, self.grid = grid.problem, grid
        self.places = {"mean": MEAN, "coldest": COLDEST, "hottest": HOTTEST, "centre": CENTRE}
        self.places |= {probe.name: CENTRE + number for number, probe in enumerate(problem.probes, 1)}
        # Finding the extremes at every step is costly, so it is done only where they decide something.
        self.reads_extremes = problem.stop.target_at in ("coldest", "hottest") or problem.radiates
        self.volume = math.prod(float(axis.widths.sum()) for axis in grid.axes)
        points = [centre_of(problem), *(probe.position for probe in problem.probes)]
        located = [[locate(axis, at) for axis, at in zip(grid.axes, point, strict=True)] for point in points]
        count = min(grid.size, _MOST_PROFILE_NODES) if len(grid.axes) == 1 else 0
        self.profile_nodes = np.linspace(0, grid.size - 1, count).round().astype(np.int64)
        self.profile = slice(CENTRE + len(points), None)
        located += [[(max(node - 1, 0), float(node > 0))] for node in self.profile_nodes.tolist()]
        table = np.array(located)
        self.lows: Indices = table[:, :, 0].astype(np.int64)  # [point, axis]
        self.shares: Floats = table[:, :, 1]
        self.count = CENTRE + len(located)
        corners = np.array(list(itertools.product((0, 1), repeat=len(grid.axes))))
        strides = np.cumprod([1, *(axis.size for axis in grid.axes[:-1])])
        self.corner_nodes: Indices = (self.lows[:, None] + corners) @ strides  # [point, corner], into a flat field
        self.corner_weights: Floats = np.where(corners, self.shares[:, None], 1 - self.shares[:, None]).prod(axis=2)

    def read(self, field: Floats, extremes: bool = False) -> Floats:
        readings = np.full(self.count, np.nan)
        readings[MEAN] = self.grid.integral(field, self.grid.first.widths, self.grid.whole) / self.volume
        if extremes or self.reads_extremes:
            readings[COLDEST], readings[HOTTEST] = field.min(), field.max()
        readings[CENTRE:] = (field.reshape(-1)[self.corner_nodes] * self.corner_weights).sum(axis=1)
        return readings

    def initial(self) -> Floats:
        """The readings before any face is held: a level is approached from this side."""
        profile, widths = self.grid.initial_profile, self.grid.first.widths
        whole = [profile @ widths / widths.sum(), profile.min(), profile.max(), np.nan]
        return np.concatenate([whole, self.interpolated(0, profile[:, None])[:, 0]])

    def interpolated(self, axis_number: int, columns: Floats) -> Floats:
        """Each column, given at the nodes of one axis, at every point's position on that axis."""
        low, share = self.lows[:, axis_number], self.shares[:, axis_number, None]
        return np.asarray(columns[low] * (1 - share) + columns[low + 1] * share)
