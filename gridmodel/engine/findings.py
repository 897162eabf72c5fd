"""What is read from a final field: temperatures, heat flows, interfaces and the melt front."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from gridmodel.engine.result import Details
from gridmodel.grid.balance import Balance, face_flux
from gridmodel.grid.enthalpy import Enthalpy
from gridmodel.grid.gauges import CENTRE, COLDEST, HOTTEST, MEAN, Gauges
from gridmodel.grid.grid import Boundary, Grid, along
from gridmodel.problem.parts import ABSOLUTE_ZERO
from gridmodel.problem.problem import Problem
from gridmodel.problem.table import Floats, final, lowest


def temperatures(gauges: Gauges, field: Floats) -> dict[str, Any]:
    readings = gauges.read(field, extremes=True).tolist()
    probes = {probe.name: readings[gauges.places[probe.name]] for probe in gauges.grid.problem.probes}
    whole = {"centre": readings[CENTRE], "mean": readings[MEAN], "min": readings[COLDEST], "max": readings[HOTTEST]}
    return {**whole, "probes": probes}


def heat_flows(grid: Grid, field: Floats, step: int) -> dict[str, float]:
    """Into the body through each face. Without a conductivity they are not known."""
    if not grid.problem.knows_conductivity:
        return {}
    return {boundary.name: _heat_flow(grid, boundary, field, step) + 0.0 for boundary in grid.boundaries}


def _heat_flow(grid: Grid, boundary: Boundary, field: Floats, step: int) -> float:
    if boundary.face.insulated:
        return 0.0
    problem, axis, nodes = grid.problem, boundary.axis, boundary.nodes
    time = 0.0 if problem.steady else step * problem.step
    # Only the face and the nodes next to it are needed, which spares the memory of a whole field.
    part = (
        slice(0, axis.size)
        if boundary.end is None
        else slice(axis.size - 2, axis.size)
        if boundary.end
        else slice(0, 2)
    )
    balance = Balance(grid, along(axis.dim, part, grid.whole))
    if not boundary.face.held:
        return float((balance.area(boundary) * face_flux(boundary.face, field[nodes], time)).sum())
    needed = -balance.heat(field[balance.box], time)[nodes]
    if problem.time_tables:
        present, future = field[nodes], grid.held_values(boundary, (step + 1) * problem.step)
        if problem.marches_enthalpy:
            curves, first = Enthalpy(grid), range(grid.first.size)[nodes[2]].start
            gain = (curves.of(future, first) - curves.of(present, first)) * grid.first.widths[nodes[2]]
        else:
            gain = (future - present) * grid.summed(lowest(layer.heat_capacity) for layer in problem.layers)[nodes[2]]
        needed += gain * balance.section[nodes] / problem.step
    return float((needed / grid.sharing(boundary)).sum())


def details(grid: Grid, field: Floats, flows: dict[str, float], enthalpies: Floats | None = None) -> Details:
    faces = [field[boundary.nodes] for boundary in grid.boundaries]
    found = Details(
        field,
        tuple(axis.positions for axis in grid.axes),
        surface=(min(float(face.min()) for face in faces), max(float(face.max()) for face in faces)),
        interfaces=_interfaces(grid, field),
        u_value=_u_value(grid.problem, flows),
    )
    if enthalpies is not None and grid.problem.melts and len(grid.axes) == 1:
        return replace(found, fronts=_fronts(grid, field, enthalpies))
    return found


def _interfaces(grid: Grid, field: Floats) -> tuple[tuple[float, float, float], ...]:
    """In 2D and 3D, the means over the interface."""

    def mean(node: int) -> float:
        return float(
            grid.widths(0) @ field[:, :, node] @ grid.widths(1) / (grid.widths(0).sum() * grid.widths(1).sum())
        )

    pairs = itertools.pairwise(grid.stack.nodes)
    return tuple((float(grid.first.positions[b.start]), mean(a.stop - 1), mean(b.start)) for a, b in pairs)


def _u_value(problem: Problem, flows: dict[str, float]) -> float | None:
    """Of a steady wall through which one heat flow passes, between what lies on its two sides."""
    if not problem.steady or problem.shape != "wall" or problem.has_sources or flows.get("side"):
        return None
    low, high = problem.faces["x min"].surroundings, problem.faces["x max"].surroundings
    if low is None or high is None or low == high:
        return None
    return flows["x min"] / (problem.area or 1.0) / (final(low) - final(high))


def _fronts(grid: Grid, field: Floats, enthalpies: Floats) -> tuple[float, ...]:
    """Where solid meets liquid. Between a wholly solid and a wholly liquid node, the partly melted ones place it."""
    curves, fronts = Enthalpy(grid), []
    for row, volumes in enumerate(curves.meltable):
        inside = volumes > 0
        shares, positions = curves.melted_shares(field, enthalpies, row)[0, 0, inside], grid.first.positions[inside]
        edges = np.concatenate([positions[:1], (positions[:-1] + positions[1:]) / 2, positions[-1:]])
        whole = np.flatnonzero((shares == 0) | (shares == 1)).tolist()
        for before, after in itertools.pairwise([-1, *whole, len(shares)] if whole else []):
            melted_before = shares[before] if before >= 0 else 1 - shares[after]
            differs = after == len(shares) or shares[after] != melted_before
            at_face = after == 0 or before == len(shares) - 1
            if differs and not at_face:
                between = slice(before + 1, after)
                like_before = shares[between] if melted_before else 1 - shares[between]
                fronts.append(float(edges[before + 1] + like_before @ np.diff(edges)[between]))
    return tuple(fronts)


def band_warnings(problem: Problem, found: Details) -> list[str]:
    warnings, rule = [], problem.stop
    assert found.surface
    low, high = found.surface
    bounds = (("below Surface low", rule.surface_low, low, -1), ("above Surface high", rule.surface_high, high, 1))
    for words, bound, value, side in bounds:
        if bound is not None and side * (value - bound) > 1e-9:
            shown, limit = problem.show("temperature", value), problem.show("temperature", bound)
            warnings.append(f"The surface ends at {shown}, {words} ({limit}).")
    return warnings


def field_warnings(problem: Problem, found: Details, coldest: float) -> list[str]:
    warnings = band_warnings(problem, found)
    if coldest < ABSOLUTE_ZERO:
        warnings.append("Part of the body ends below absolute zero: more heat is drawn out than it can give.")
    return warnings
