"""Trial values of some parameters, on a grid and step that stay put, so that the answer moves smoothly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gridmodel.engine.fixed import fixed, run_fixed
from gridmodel.engine.resolution import resolved, round_step
from gridmodel.engine.result import Result, with_warnings
from gridmodel.engine.run import with_assumptions
from gridmodel.errors import InputError
from gridmodel.grid.stability import UnstableStepError, stability_limit
from gridmodel.problem.entry import Unit
from gridmodel.problem.problem import Problem
from gridmodel.sheet import catalogue, names
from gridmodel.sheet.changes import with_si_values


@dataclass(frozen=True)
class Knob:
    """A parameter to vary. Its coordinate is 0 at `start`, and 1 is a large change: a factor of e, or `scale`."""

    name: str
    start: float
    unit: Unit
    scale: float | None  # None for one that is varied by factors
    low: float
    high: float

    def value(self, coordinate: float) -> float:
        value = self.start * math.exp(coordinate) if self.scale is None else self.start + self.scale * coordinate
        return min(max(value, self.low), self.high)

    def coordinate(self, value: float) -> float:
        return math.log(value / self.start) if self.scale is None else (value - self.start) / self.scale


def knob(problem: Problem, label: str) -> Knob:
    try:
        parameter = names.read_label(label)[0]
    except InputError as error:
        raise InputError(f"--vary: {error}") from None
    rows = [entry for entry in problem.entries if entry.name.casefold() == parameter.name.casefold()]
    if not parameter.editable or parameter.name in ("Time step", "End time") or " observed " in parameter.name:
        raise InputError(
            f"--vary: {parameter.name} is not a physical value of the model. Name a size, a property or a temperature."
        )
    if len(rows) != 1:
        fault = "is a table" if rows else "has no row"
        raise InputError(
            f"{problem.place(parameter.name)}: {parameter.name} {fault}, so it cannot be varied. "
            "Give it one value to start from."
        )
    start, allowed = rows[0].si, parameter.range
    if allowed is catalogue.PHYSICAL:
        spread = max(problem.named_temperatures) - min(problem.named_temperatures)
        return Knob(rows[0].name, start, rows[0].unit, max(spread, 10.0), allowed.low, 1e4)
    if allowed.low >= 0 and start > 0:
        return Knob(
            rows[0].name, start, rows[0].unit, None, max(allowed.low, start * 1e-7), min(allowed.high, start * 1e7)
        )
    return Knob(rows[0].name, start, rows[0].unit, abs(start) or rows[0].unit.scale, allowed.low, allowed.high)


class Trials:
    def __init__(self, problem: Problem, knobs: Sequence[Knob], note: str) -> None:
        if problem.steady:
            raise InputError(f"{problem.place('Analysis')}: a steady analysis has no times to match. Write transient.")
        self.original, self.knobs, self.note = problem, knobs, note
        self.settle([0.0] * len(knobs))

    def given(self, coordinates: Sequence[float]) -> Problem:
        """As the user would have written it."""
        values = {knob.name: knob.value(at) for knob, at in zip(self.knobs, coordinates, strict=True)}
        return with_si_values(self.original, values, self.note)

    def settle(self, coordinates: Sequence[float]) -> None:
        """Choose the grid and step that suit these values, where the user has not."""
        given = self.given(coordinates)
        chosen = resolved(given)
        self.cells, self.step = chosen.grid_cells, chosen.step
        self._warnings = chosen.warnings[len(given.warnings) :]
        self.step = self.problem(coordinates).step

    def problem(self, coordinates: Sequence[float]) -> Problem:
        given = self.given(coordinates)
        limit = stability_limit(given, self.cells)
        return fixed(
            given,
            self.cells,
            self.step if limit.allows(self.step) else round_step(0.8 * limit.step, given.stop.end_time),
        )

    def final(self, coordinates: Sequence[float]) -> Result:
        problem, wanted = self.problem(coordinates), self.original.time_step
        result = with_assumptions(run_stably(problem), self.original)
        changed = (
            [f"The Time step is unstable for the value found, so {result.time_step:g} s was used."]
            if wanted not in (None, result.time_step)
            else []
        )
        return with_warnings(result, [*self._warnings, *changed])


def run_stably(problem: Problem) -> Result:
    """Radiation can make a step unstable on the way."""
    while True:
        try:
            return run_fixed(problem)
        except UnstableStepError:
            problem = fixed(problem, problem.grid_cells, problem.step / 2)
