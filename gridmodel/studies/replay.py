"""A workbook's formulas, recalculated and stepped, against the engine."""

import itertools
from collections.abc import Iterator

import numpy as np

from gridmodel.engine.fixed import run_fixed
from gridmodel.engine.march import March
from gridmodel.engine.result import Result, temperatures_seen
from gridmodel.engine.stick import StickMarch, padded
from gridmodel.engine.stopping import Stop
from gridmodel.engine.work import work_per_step
from gridmodel.grid.gauges import Gauges
from gridmodel.grid.grid import Grid
from gridmodel.problem.problem import Problem
from gridmodel.problem.table import Floats, lowest
from gridmodel.studies.audit import Finding
from gridmodel.workbook.address import Area, cell
from gridmodel.workbook.book import Book, Value
from gridmodel.workbook.calculator import Calculator
from gridmodel.workbook.folding import Folding
from gridmodel.workbook.layout import Block
from gridmodel.workbook.wording import NOT_YET

_TOLERANCE = 1e-9  # of the span of the temperatures
_MOST_CELLS_STEPPED, _MOST_STEPS, _MOST_WORK = 60_000, 300, 2e10


class Engine:
    """The engine's state, laid out as the workbook has it, with NaN for the cells that hold no number."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.stepper = (
            StickMarch(problem) if problem.stick else March(Gauges(Grid(problem, problem.grid_cells)), problem.step)
        )

    def advance_to(self, step: int) -> None:
        stepper = self.stepper
        if isinstance(stepper, StickMarch):
            stepper.advance(step - stepper.step)
        while isinstance(stepper, March) and stepper.step < step:
            stepper.advance(step, [])

    def field(self) -> Floats:
        stepper = self.stepper
        return (
            padded(stepper.temperatures(), stepper.constants.elements)
            if isinstance(stepper, StickMarch)
            else stepper.present
        )

    def state(self) -> tuple[Floats, Floats]:
        """The nodes of Present, and how many of each column's units make a kelvin."""
        stepper, temperatures = self.stepper, as_block(self.field())
        capacity = max(lowest(layer.heat_capacity) + layer.latent_heat for layer in self.problem.layers)
        if isinstance(stepper, StickMarch):
            beside = np.nan_to_num(as_block(padded(stepper.enthalpies, len(temperatures))))
        elif stepper.enthalpies is not None:
            beside = np.hstack(
                [
                    np.full((len(temperatures), 1), np.nan),
                    as_block(np.where(np.isinf(stepper.enthalpies), np.nan, stepper.enthalpies)),
                ]
            )
        else:
            beside = np.empty((len(temperatures), 0))
        return np.hstack([temperatures, beside]), np.append(
            np.ones(temperatures.shape[1]), np.full(beside.shape[1], capacity)
        )


def as_block(field: Floats) -> Floats:
    if field.shape[1] == 1:
        return field.reshape(-1, 1)
    return np.pad(field, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, field.shape[2])[:-1]


def _settle(book: Book, result: Result) -> None:
    """Put the engine's steady field in place of the circle of formulas."""
    grid = Grid(result.problem, result.problem.grid_cells)
    block, rows = Block("Planes", grid.shape), book.sheets["Planes"].rows
    for k, j, i in itertools.product(*(range(part.start, part.stop) for part in grid.free)):
        row, column = block.place((k, j, i))
        rows[row][column] = None, float(result.details.field[k, j, i]), "plain"


class Replay:
    def __init__(self, book: Book, problem: Problem) -> None:
        self.problem, self.names, self.result = problem, book.names, run_fixed(problem)
        if problem.steady:
            _settle(book, self.result)
        self.calculator = Calculator(book)
        self.calculator.calculate()
        seen = temperatures_seen(self.result)
        self.tolerance = _TOLERANCE * max(float(np.ptp(seen)), 1e-3 * float(np.abs(seen).max()), 1e-3)
        self.largest, self.steps, self.timeline_steps = 0.0, 0, 0  # what has been compared

    def steady(self) -> list[Finding]:
        """The engine's field must satisfy every cell's balance."""
        field, grid = as_block(self.result.details.field), Grid(self.problem, self.problem.grid_cells)
        block = Block("Planes", grid.shape)
        residuals = np.full(grid.shape, np.nan)
        residuals[grid.free] = 0.0
        return self._compare(block.area, field, "at steady state") + self._compare(
            block.following().following().area, as_block(residuals), "as the residual"
        )

    def present(self) -> list[Finding]:
        """The state that the workbook was saved in."""
        present, step, engine = self.names["Present"], self.calculator.named("Steps"), Engine(self.problem)
        counter = Area("Planes", present.top + len(engine.state()[0]) + 1, present.left)
        if (
            not isinstance(step, float)
            or not step.is_integer()
            or not 0 <= step * work_per_step(self.problem, engine.field().size) <= _MOST_WORK
        ):
            return [
                Finding(
                    "Planes",
                    cell(counter.top, counter.left),
                    f"the step counter is {step}, which stepping cannot have left there.",
                )
            ]
        engine.advance_to(int(step))
        state, units = engine.state()
        findings = self._compare(present, state, f"at step {step:.0f}", units)
        if len(findings) > 1:
            findings.insert(
                0,
                Finding(
                    "Planes",
                    cell(counter.top, counter.left),
                    f"the step counter is {step:.0f}, but the nodes are not at that step.",
                ),
            )
        for row, wanted in enumerate(self._single_values(engine, step * self.problem.step), counter.top + 2):
            found = self.calculator.get("Planes", row, present.left)
            is_close = (
                isinstance(found, float)
                and isinstance(wanted, float)
                and abs(found - wanted) <= 1e-4 * self.problem.step
            )
            if wanted is not None and found != wanted and not is_close:
                findings.append(
                    Finding("Planes", cell(row, present.left), f"holds {found}, where the engine has {wanted}.")
                )
        return findings

    def stepping(self) -> list[Finding]:
        engine, present = Engine(self.problem), self.names["Present"]
        count = min(max(self.result.steps or 0, 3), _MOST_STEPS, max(_MOST_CELLS_STEPPED // engine.field().size, 1))
        for step in range(count + 1):
            self.calculator.paste("Future" if step else "Start")
            engine.advance_to(step)
            state, units = engine.state()
            if findings := self._compare(
                self.names["Future" if step else "Start"], state, f"at step {step}", units, read=present
            ):
                return findings
            self.steps = step
        return []

    def timeline(self) -> list[Finding]:
        area, engine, steps = (
            self.names["Timeline_nodes"],
            Engine(self.problem),
            self.calculator.named("Timeline_steps"),
        )
        wanted = min(self.result.steps or 0, area.height - 1)
        if not isinstance(steps, float) or (steps != wanted and self.result.stop is not Stop.NOT_REACHED):
            end = self.names["Timeline_steps"]
            return [
                Finding(
                    "Timeline", cell(end.top, end.left), f"ends at step {steps}, where the engine ends at {wanted}."
                )
            ]
        box = tuple(slice(None) for _ in range(3))
        if not self.problem.stick:
            box = tuple(
                slice(part.start, part.stop) for part in Folding(Grid(self.problem, self.problem.grid_cells)).ranges
            )
        rows = []
        for step in range(int(steps) + 1):
            engine.advance_to(step)
            rows.append(engine.field()[box].flatten())
        self.timeline_steps = int(steps)
        return self._compare(area, np.array(rows), "in the Timeline")

    def _single_values(self, engine: Engine, time: float) -> Iterator[Value]:
        """Those of Present after the counter and the fingerprint. None for one that the engine did not run to."""
        result = self.result
        if isinstance(engine.stepper, StickMarch):
            yield float(len(engine.stepper.enthalpies))
        target = [result.crossing_time] if self.problem.stop.target is not None else []
        for met in itertools.chain(target, result.threshold_times.values()):
            if met is None:
                yield NOT_YET if time <= (result.time or 0.0) else None
            else:
                yield met if met <= time * (1 + 1e-12) else NOT_YET

    def _compare(
        self, area: Area, wanted: Floats, when: str, units: Floats | None = None, read: Area | None = None
    ) -> list[Finding]:
        """Findings name cells of `area`; the values may be read from a copy of it."""
        source = read or area
        cells = self.calculator.read(Area(source.sheet, source.top, source.left, *wanted.shape))
        found = np.array([[value if type(value) is float else np.nan for value in row] for row in cells])
        gaps = np.abs(found - wanted) / (1.0 if units is None else units)
        self.largest = max(self.largest, float(np.nan_to_num(gaps).max()))
        wrong = (gaps > self.tolerance) | (np.isnan(found) != np.isnan(wanted))
        return [
            Finding(
                area.sheet,
                cell(area.top + row, area.left + column),
                f"is {cells[row][column]} {when}, where the engine has {wanted[row, column]:.15g}.",
            )
            for row, column in np.argwhere(wrong).tolist()
        ]
