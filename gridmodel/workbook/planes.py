"""The Planes and Start sheets of a transient body, and the readings taken from them."""

from dataclasses import replace

from gridmodel.engine.march import March
from gridmodel.grid.gauges import Gauges
from gridmodel.sheet import catalogue
from gridmodel.workbook.address import Area
from gridmodel.workbook.formulas import Formulas
from gridmodel.workbook.inputs import SI_AT
from gridmodel.workbook.layout import Block, Node
from gridmodel.workbook.nodes import Nodes
from gridmodel.workbook.painter import Painter, expand
from gridmodel.workbook.points import BlockReader, Points
from gridmodel.workbook.properties import AMBIENT, TEMPERATURE
from gridmodel.workbook.state import State
from gridmodel.workbook.watches import (
    define_last_step,
    define_watches,
    is_done,
    reading_stem,
)
from gridmodel.workbook.wording import over, with_unit

# The fastest change in a body never grows. If this many steps of it would not close the gap, a macro should give up.
_PATIENCE = "1E+6"


class Planes:
    def __init__(self, nodes: Nodes, gauges: Gauges, painter: Painter) -> None:
        self.nodes, self.gauges, self.painter, self.model = nodes, gauges, painter, nodes.properties.model
        self.problem, self.has_enthalpy = self.model.problem, self.model.problem.marches_enthalpy
        self.present = Block("Planes", nodes.grid.shape)
        self.enthalpies = self.present.following() if self.has_enthalpy else self.present
        self.future, self.start = self.enthalpies.following(), self.present.on("Start")
        self.future_enthalpies = self.future.following() if self.has_enthalpy else self.future
        self.formulas = Formulas(nodes, self._define_timed("now", "Elapsed"), fills=True)
        self._label()
        self._fill()
        self.shares = painter.section_shares(self.present, self.future_enthalpies.area.right + 2)
        self.points = Points(nodes, self.present)
        self.reader = BlockReader(self.points, self.shares)
        nodes_area = replace(self.present.area, width=self.enthalpies.area.right - self.present.left + 1)
        self.state = State(self.model, nodes_area, self.future.left - self.present.left)
        self._define_readings()
        self._add_watches()

    def _define_timed(self, suffix: str, time: str, only_held: bool = False) -> dict[str, str]:
        """The tables in time, each read once."""
        model, names = self.model, {}
        model.coefficients.section(
            {
                "now": "Tables at the present time",
                "next": "Held values at the next step",
                "first": "Held values at step 0",
            }[suffix]
        )
        for row in self.nodes.properties.timed:
            if not only_held or (row.endswith(TEMPERATURE) and not row.endswith(AMBIENT)):
                dimension = catalogue.parameter(row).dimension
                assert dimension
                name, formula = f"{model.inputs.stem(row)}_{suffix}", model.tables.value(row, time)
                names[row] = model.coefficients.define(
                    name, row, "", "interpolated in its table", formula, dimension.si.text
                )
        return names

    def _label(self) -> None:
        painter = self.painter
        painter.label_rows(
            self.present,
            "Planes",
            "Present holds values. Future holds formulas of them. Pasting its values over Present is one step.",
        )
        painter.label_rows(
            self.start, "Start", "Step 0, as formulas of Inputs. Pasting its values over Present resets the model."
        )
        for block, name in ((self.present, "Present"), (self.future, "Future"), (self.start, "Start")):
            painter.label_columns(block, f"{name} (°C)")
            if self.has_enthalpy:
                painter.label_columns(block.following(), f"{name} enthalpy (J/m³)", 9)

    def _fill(self) -> None:
        painter, nodes, formulas = self.painter, self.nodes, self.formulas
        first = Formulas(nodes, self._define_timed("first", "0", only_held=True), fills=True)
        following = Formulas(nodes, self._define_timed("next", "(Steps+1)*Time_step", only_held=True), fills=True)

        def start(node: Node) -> str:
            return first.held(rows) if (rows := formulas.held_rows(node)) else nodes.ref("initial", node[2], fills=True)

        def future(node: Node) -> str:
            if rows := formulas.held_rows(node):
                return following.held(rows)
            return nodes.curves[node[2]].temperature("{7}") if self.has_enthalpy else formulas.future(node)

        def by_column(node: Node) -> object:
            return formulas.kind(node), node[2]

        stepper = March(self.gauges, self.problem.step)
        painter.temperatures(self.present, stepper.present)
        painter.temperatures(self.start, stepper.present, expand(self.start, start, by_column, self.start))
        if self.has_enthalpy:
            initial = expand(
                self.start,
                lambda node: nodes.ref("enthalpy", node[2], fills=True) if formulas.is_free(node) else None,
                by_column,
                self.start,
            )
            painter.others(self.enthalpies, None, stepper.enthalpies, "enthalpy")
            painter.others(self.start.following(), initial, stepper.enthalpies, "enthalpy")
        stepper.take_step()
        painter.temperatures(
            self.future,
            stepper.present,
            expand(self.future, future, formulas.kind, self.present, self.future_enthalpies),
        )
        if self.has_enthalpy:
            marched = expand(
                self.future,
                lambda node: formulas.future(node) if formulas.is_free(node) else None,
                formulas.kind,
                self.present,
                self.enthalpies,
            )
            painter.others(self.future_enthalpies, marched, stepper.enthalpies, "enthalpy")

    def _define_readings(self) -> None:
        model, reader = self.model, self.reader
        for name in model.problem.readings:
            words = {"mean": "weighted by volume", "coldest": "of all nodes", "hottest": "of all nodes"}.get(
                name, "read between the nearest nodes"
            )
            model.coefficients.define(
                reading_stem(model, name),
                model.problem.label(name),
                "T",
                words,
                reader.reading(name, self.present),
                "°C",
            )
        if self.problem.melts:
            formula = reader.melted_fraction(self.present, self.enthalpies)
            model.coefficients.define(
                "Melted_fraction", "Melted fraction", "", "latent heat taken up, of all that can be", formula
            )

    def _add_watches(self) -> None:
        model, reader = self.model, self.reader
        define_last_step(model)
        self.watches = define_watches(model, {name: reader.initial(name) for name in model.problem.readings})
        for name in dict.fromkeys(watch.reading for watch in self.watches):
            for suffix, block in (("first", self.start), ("next", self.future)):
                label = f"{model.problem.label(name)} at {'step 0' if suffix == 'first' else 'the next step'}"
                model.coefficients.define(
                    f"{reading_stem(model, name)}_{suffix}",
                    label,
                    "T",
                    f"read from {block.sheet if suffix == 'first' else 'Future'}",
                    reader.reading(name, block),
                    "°C",
                )
        self.watch_times: list[Area] = []
        for watch in self.watches:
            stem = reading_stem(model, watch.reading)
            times = watch.first_time(f"{stem}_first"), watch.next_time("{}", "Elapsed", stem, f"{stem}_next")
            self.watch_times.append(self.state.add(f"{watch.label} met at (s)", *times))
        target = self.watches[0] if self.problem.stop.target is not None else None
        done = is_done(model, "Steps", target.is_met(reading_stem(model, target.reading)) if target else None)
        centre, mean = (with_unit(name, model.units.temperature) for name in ("Centre", "Mean"))
        waits = target is not None and self.problem.stop.end_time is None
        self.state.finish(done, self._out_of_reach() if waits else "1=0", f'"Centre "&{centre}&", mean "&{mean}&"."')

    def _out_of_reach(self) -> str:
        """Once the tables have ended: no temperature in or around the body is past the target, or none still moves."""
        model, properties, free = self.model, self.nodes.properties, self.nodes.grid.free[2]
        gap = f"Target_side*(Target-{reading_stem(model, self.problem.stop.target_at)})"
        change = f"Target_side*({self.future_enthalpies.part(free)}-{self.enthalpies.part(free)})"
        if self.has_enthalpy:
            change += f"*{self.nodes.span('volume', free)}/{self.nodes.span('capacity', free)}"
        reasons = [f"SUMPRODUCT(--({change}>MAX(1E-9,{gap}/{_PATIENCE})))=0"]
        if not self.problem.has_sources:
            rows = (
                properties.face_row(face, row) for face in self.problem.faces.values() for row in (TEMPERATURE, AMBIENT)
            )
            known = ",".join(dict.fromkeys([str(self.present.area), *(model.tables.last(row) for row in rows if row)]))
            reasons.append(f"IF(Target_side>0,MAX({known})-Target,Target-MIN({known}))<=1E-9")
        ended = [f"Elapsed>=MAX({model.inputs.column(row, SI_AT)})" for row in properties.timed]
        return over("AND", ["NOT(Done)", *ended, over("OR", reasons)])
