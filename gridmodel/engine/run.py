"""Running a problem, to its stop or step by step."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from gridmodel.engine.fixed import run_fixed, silent
from gridmodel.engine.march import March
from gridmodel.engine.resolution import resolved
from gridmodel.engine.result import Result, as_planes
from gridmodel.engine.stick import StickMarch, padded
from gridmodel.engine.transient import Progress, Run
from gridmodel.errors import InputError
from gridmodel.grid.gauges import Gauges
from gridmodel.grid.grid import Grid
from gridmodel.grid.stability import check_stable, describe_cells
from gridmodel.problem.problem import Problem
from gridmodel.problem.table import Floats

METHODS = ("auto", "march", "jump")


@dataclass(frozen=True, eq=False)
class State:
    """One step. Both arrays are in °C, indexed [plane, row, column], and stay valid after later steps."""

    step: int
    time: float
    present: Floats
    future: Floats


def run(problem: Problem, method: str = "auto") -> Result:
    """Solve the problem. `method` is "march" (every step), "jump" (straight to any step) or "auto"."""
    return run_watched(problem, method, silent)


def run_watched(problem: Problem, method: str, progress: Progress) -> Result:
    if method not in METHODS:
        raise InputError(f"The method is '{method}'. Use one of: {', '.join(METHODS)}.")
    return with_assumptions(run_fixed(resolved(_checked(problem)), method, progress), problem)


def with_assumptions(result: Result, problem: Problem) -> Result:
    """`problem` is as the user gave it."""
    chosen = result.problem
    choices = [describe_cells(chosen, chosen.grid_cells)] if None in problem.cells else []
    choices += [f"Time step = {chosen.step:.6g} s"] if chosen.time_step != problem.time_step else []
    assumptions = [*problem.assumptions, *([f"Chosen for you: {', '.join(choices)}."] if choices else [])]
    return replace(result, details=replace(result.details, assumptions=tuple(assumptions)))


def march(problem: Problem) -> Iterator[State]:
    """Yield every state, from step 0 to the one at which the run stops."""
    if _checked(problem).steady:
        raise InputError(f"{problem.place('Analysis')}: a steady analysis has no steps to march. Use run.")
    problem = resolved(problem)
    fields = _stick_fields(problem) if problem.stick else _grid_fields(problem)
    return (
        State(step, step * problem.step, as_planes(present, problem), as_planes(future, problem))
        for step, (present, future) in enumerate(fields)
    )


def _checked(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"A {type(problem).__name__} is not a problem. Read it with gridmodel.load first.")
    return problem


def _grid_fields(problem: Problem) -> Iterator[tuple[Floats, Floats]]:
    check_stable(problem, problem.grid_cells, problem.step)
    stepper = March(Gauges(Grid(problem, problem.grid_cells)), problem.step)
    watch, stop = Run(stepper), None
    while not stop:
        stop = watch.verdict()
        stepper.take_step()
        yield stepper.past.copy(), stepper.present.copy()


def _stick_fields(problem: Problem) -> Iterator[tuple[Floats, Floats]]:
    stick, elements = StickMarch(problem), problem.grid_cells[0]
    for _ in range((run_fixed(problem).steps or 0) + 1):
        present = padded(stick.temperatures(), elements)
        stick.advance(1)
        yield present, padded(stick.temperatures(), elements)
