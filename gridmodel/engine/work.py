"""Rough costs, to choose a method and to refuse a run that would not end in reasonable time."""

import contextlib
import math
import sys
import time
from collections.abc import Iterator

from gridmodel.errors import InputError
from gridmodel.grid.grid import Grid
from gridmodel.problem.problem import Problem
from gridmodel.problem.table import highest, lowest

MOST_WORK = 2e12  # node updates
_COMPILING_PAYS = 1.5  # seconds of numpy stepping, against the time to import numba


class NumpyClock:
    """The time spent stepping in numpy so far. Many short trials repay compiling as one long run does."""

    seconds = 0.0

    @classmethod
    @contextlib.contextmanager
    def running(cls) -> Iterator[None]:
        start = time.perf_counter()
        yield
        cls.seconds += time.perf_counter() - start


def compiling_pays(nodes: int, steps_ahead: int) -> bool:
    is_loaded = "gridmodel.engine.kernel" in sys.modules
    return is_loaded or NumpyClock.seconds + numpy_seconds(nodes, steps_ahead) > _COMPILING_PAYS


def numpy_seconds(nodes: int, steps: int) -> float:
    return steps * (4e-5 + 2.5e-8 * nodes)


def work_per_step(problem: Problem, nodes: int) -> float:
    """In updates of a node with constant properties. A step has a fixed cost as well."""
    costly = problem.conductivity_varies or problem.marches_enthalpy
    return (nodes + 200) * (20 if costly else 1)


def steps_between_pauses(grid: Grid, compiled: bool) -> int:
    """A march pauses a few times a second, to show progress and to notice Ctrl-C."""
    return math.ceil(4e8 / work_per_step(grid.problem, grid.size) if compiled else 0.2 / numpy_seconds(grid.size, 1))


def likely_duration(problem: Problem) -> float:
    """On the short side: a tenth of the time that heat takes to cross the thinnest direction."""
    diffusivity = max(highest(layer.conductivity) / lowest(layer.heat_capacity) for layer in problem.layers)
    crossing = 0.1 * (min((problem.length, *problem.cross_lengths)) / 2) ** 2 / diffusivity
    if problem.stick:
        crossing /= 100  # it melts at the plate long before heat could cross it
    if problem.stop.end_time is None:
        return crossing
    return (
        problem.stop.end_time
        if problem.stop.target is None and not problem.stick
        else min(crossing, problem.stop.end_time)
    )


def check_work(problem: Problem, nodes: int, steps: float) -> None:
    if steps * work_per_step(problem, nodes) > MOST_WORK:
        raise InputError(
            f"{problem.place('Time step', *problem.cell_parameters, 'Nodes', 'End time')}: {nodes:,} nodes for "
            f"{steps:.2g} steps or more is over the limit of {MOST_WORK:.0e} node updates. "
            "Give fewer nodes, a larger Time step or an earlier End time."
        )
