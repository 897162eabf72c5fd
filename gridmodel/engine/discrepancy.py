"""How far two runs of one problem, on different grids or steps, disagree."""

import math

import numpy as np

from gridmodel.engine.result import Result, answer_time, reading
from gridmodel.engine.stopping import Stop
from gridmodel.grid.gauges import Gauges
from gridmodel.grid.grid import Grid
from gridmodel.problem.table import Floats


def discrepancy(coarse: Result, fine: Result) -> Floats:
    """[of times, relative to themselves; of temperatures, relative to their span]"""
    if coarse.stop is not fine.stop or _met_by_the_grid_alone(coarse):
        return np.ones(2)
    if coarse.stop is Stop.NOT_REACHED:
        limits = [run.details.tends_to or 0.0 for run in (coarse, fine)]
        return np.array([0.0, abs(limits[0] - limits[1]) / _span(fine, limits) if math.isfinite(limits[0]) else 0.0])
    shares = [abs((coarse.melted_fraction or 0.0) - (fine.melted_fraction or 0.0))]
    if time := answer_time(fine):
        shares.append(abs((answer_time(coarse) or 0.0) / time - 1))
    for name, found in fine.threshold_times.items():
        if found is not None and (other := coarse.threshold_times[name]) is not None and fine.time:
            # A threshold met very early in a long run would otherwise set the grid by itself.
            shares.append(abs(other - found) / max(found, fine.time / 10))
    if fine.problem.steady and len(fine.nodes) == 1 and (largest := max(map(abs, fine.heat_flows.values()))) > 1e-9:
        shares += [abs(flow - coarse.heat_flows[face]) / largest for face, flow in fine.heat_flows.items()]
    if fine.problem.stick or fine.steps == 0:
        return np.array([max(shares), 0.0])
    return np.array([max(shares), _temperature_gap(coarse, fine) / _span(fine, [])])


def _met_by_the_grid_alone(run: Result) -> bool:
    """Held faces own half a cell, which on a coarse grid can put the mean past its target at step 0."""
    rule = run.problem.stop
    if run.steps != 0 or run.stop is not Stop.TARGET or rule.target_at != "mean" or rule.target is None:
        return False
    gauges = Gauges(Grid(run.problem, run.problem.grid_cells))
    return bool(abs(gauges.initial()[gauges.places["mean"]] - rule.target) > 1e-9)


def _span(run: Result, more: list[float]) -> float:
    grid = Grid(run.problem, run.problem.grid_cells)
    seen = [*more, *([] if run.problem.steady else grid.initial_profile)]
    seen += [value for value in (run.temperatures["min"], run.temperatures["max"]) if value is not None]
    if run.details.profiles is not None:
        seen += [run.details.profiles.min(), run.details.profiles.max()]
    return max(float(np.ptp(seen)), 1e-6)


def _temperature_gap(coarse: Result, fine: Result) -> float:
    """At the readings, and along the middle lines of the body, which avoid corners where the field has no limit."""
    names = ["centre", "mean", "coldest", "hottest", *(probe.name for probe in fine.problem.probes)]
    gaps = [abs(reading(coarse, name) - reading(fine, name)) for name in names]
    for number in range(0 if fine.problem.melts else len(fine.nodes)):
        mine, theirs = (_middle_line(run, number) for run in (coarse, fine))
        at, finer = coarse.details.positions[number], fine.details.positions[number]
        # Both sides of a contact have one position: each is compared with its own side.
        second = np.append(False, np.diff(at) == 0)
        nearest = np.searchsorted(finer, at - 1e-9 * at[-1]) + second
        gaps.append(float(np.abs(mine - theirs[nearest]).max()))
    return max(gaps)


def _middle_line(run: Result, number: int) -> Floats:
    lines = np.moveaxis(run.details.field, 2 - number, 0)
    others = [axis for axis in range(3) if axis != number]
    for axis in others:
        if axis < len(run.nodes):
            at = run.details.positions[axis]
            place = float(np.interp((at[0] + at[-1]) / 2, at, np.arange(len(at))))
            low, share = int(place), place % 1
            lines = lines[..., low] * (1 - share) + lines[..., min(low + 1, len(at) - 1)] * share
        else:
            lines = lines[..., 0]
    return lines
