"""The explicit step, in plain numpy. This is the definition that the faster paths are tested against."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gridmodel.engine.history import History
from gridmodel.engine.stopping import Alarm
from gridmodel.engine.work import NumpyClock, compiling_pays, steps_between_pauses
from gridmodel.grid.balance import Balance
from gridmodel.grid.enthalpy import Enthalpy
from gridmodel.grid.gauges import MELTED, Gauges
from gridmodel.grid.grid import along
from gridmodel.problem.table import Floats, lowest

if TYPE_CHECKING:
    from gridmodel.engine.compiled import Compiled

_MOST_NODES_FOR_NUMPY = 1_000_000  # beyond this its temporary arrays take too much memory


class March:
    method = "march"

    def __init__(self, gauges: Gauges, time_step: float, known_steps: int = 0) -> None:
        """`known_steps` is how many steps the run is sure to take."""
        self.gauges, self.grid, self.time_step, self.known_steps = gauges, gauges.grid, time_step, known_steps
        problem = self.grid.problem
        self.step = 0
        self.present, self.past = self.grid.start(), self.grid.start()
        self.curves = Enthalpy(self.grid) if problem.marches_enthalpy else None
        self.enthalpies = self.curves.start() if self.curves else None
        # What a node's heat is divided by: ρcV for a temperature, V for an enthalpy.
        self.capacities = self.grid.summed(
            1.0 if self.curves else lowest(layer.heat_capacity) for layer in problem.layers
        )
        self.heat_in, self.heat_moved = 0.0, 0.0  # into the free nodes, net and gross
        self._history = History(self.readings())

    def take_step(self) -> None:
        """future = present + Δt / C × (Σ G (neighbour − present) + face heat + generation × volume)"""
        grid, balance, free, time = self.grid, self._balance, self.grid.free, self.step * self.time_step
        present, future = self.present, self.past
        flows, supplied = balance.flows(present), balance.supplied(present, time)
        change = (balance.conducted(flows) + supplied) * self._gains
        if self.curves and self.enthalpies is not None:
            self.enthalpies += change
            self.curves.temperatures(self.enthalpies, future)
        else:
            future[free] = present[free] + change[free]
        if self._held_values_change:
            grid.hold(future, (self.step + 1) * self.time_step)
        self._count_heat(flows, supplied)
        self.present, self.past, self.step = future, present, self.step + 1

    def advance(self, until: int, alarms: Sequence[Alarm]) -> None:
        """Step on until an alarm rings, to `until` at most. It may pause sooner."""
        history, compiled = self._history, self._compiling_pays()
        history.make_room(self.step + 1)
        until = min(until, history.last_step, self.step + steps_between_pauses(self.grid, compiled))
        if compiled:
            steps, heat_in, heat_moved = self._compiled.advance(
                self.present, self.past, self.enthalpies, self.step, until, alarms, history
            )
            if steps % 2:
                self.present, self.past = self.past, self.present
            self.step += steps
            self.heat_in += heat_in
            self.heat_moved += heat_moved
        else:
            with NumpyClock.running():
                self._advance_in_numpy(until, alarms)

    def _advance_in_numpy(self, until: int, alarms: Sequence[Alarm]) -> None:
        history = self._history
        while self.step < until:
            self.take_step()
            if history.wants(self.step):
                history.record(self.step, self.readings())
            if alarms:
                readings = self.gauges.read(self.present)
                if any(alarm.rings(readings) for alarm in alarms):
                    return

    def field(self) -> Floats:
        return self.present

    def readings(self) -> Floats:
        readings = self.gauges.read(self.present)
        if self.curves and self.enthalpies is not None and self.grid.problem.melts:
            readings[MELTED] = self.curves.melted_fraction(self.present, self.enthalpies)
        return readings

    def readings_before(self) -> Floats:
        return self.gauges.read(self.past)

    def history(self) -> Floats:
        return self._history.ending_with(self.step, self.readings())

    def heat_taken(self) -> tuple[float, float]:
        return self.heat_in, self.heat_moved

    def _count_heat(self, flows: list[Floats], supplied: Floats) -> None:
        free = self.grid.free
        gains = [supplied[free]]
        for boundary in self.grid.held:
            dim = boundary.axis.dim
            flow = flows[2 - dim][along(dim, boundary.nodes[dim], free)]
            gains.append(flow if boundary.end else -flow)
        together = np.concatenate(gains, axis=None)
        self.heat_in += self.time_step * float(together.sum())
        self.heat_moved += self.time_step * float(np.abs(together).sum())

    def _compiling_pays(self) -> bool:
        nodes = self.grid.size
        return nodes > _MOST_NODES_FOR_NUMPY or compiling_pays(nodes, self.known_steps - self.step)

    @cached_property
    def _balance(self) -> Balance:
        return Balance(self.grid)

    @cached_property
    def _gains(self) -> Floats:
        return self.time_step / (self.capacities * self._balance.section)

    @cached_property
    def _held_values_change(self) -> bool:
        return not all(isinstance(boundary.face.temperature, float) for boundary in self.grid.held)

    @cached_property
    def _compiled(self) -> "Compiled":
        from gridmodel.engine.compiled import Compiled

        return Compiled(self.gauges, self.time_step, self.time_step / self.capacities, self.curves)
