"""The frame of the Timeline sheet: a row for each step, which repeats the row above once the run is done."""

from collections.abc import Sequence

from gridmodel.workbook.address import Area, letters
from gridmodel.workbook.model import Check, Model
from gridmodel.workbook.wording import from_si, quoted

STEP, TIME, DONE, SHOWN_TIME = range(4)


class Unrolled:
    """In a template, {now} is the row's own number and {before} that of the row above."""

    def __init__(self, model: Model, steps: int, header_rows: int, subtitle: str) -> None:
        self.model, self.steps, self.sheet = model, steps, model.book.sheet("Timeline")
        self.top, self.width = 4 + header_rows, SHOWN_TIME + 1
        self.sheet.titled("Timeline", f"Every step as live formulas, a row to a step. {subtitle}")
        self.sheet.frozen, self.sheet.heights[self.top - 1] = (self.top, 2), 48
        self._columns: dict[int, tuple[str, str, str, Sequence[float] | None]] = {}
        unit = model.units.long_time
        self.put(STEP, "Step", "0", self.stepped(STEP, self.before(STEP) + "+1"), "helper")
        self.put(TIME, "Time (s)", f"{self.now(STEP)}*{model.inputs.name('Time step')}", style="helper")
        self.put(SHOWN_TIME, f"Chart time ({unit.text})", from_si(self.now(TIME), unit), style="helper")

    def reserve(self, count: int = 1) -> int:
        first, self.width = self.width, self.width + count
        return first

    def now(self, column: int, last: int | None = None) -> str:
        return f"{letters(column)}{{now}}" + ("" if last is None else f":{letters(last)}{{now}}")

    def before(self, column: int, last: int | None = None) -> str:
        return self.now(column, last).replace("{now}", "{before}")

    def stepped(self, column: int, formula: str) -> str:
        return f"IF(${self.before(DONE)},{self.before(column)},{formula})"

    def put(
        self,
        column: int,
        header: str,
        first: str,
        later: str | None = None,
        style: str = "node",
        values: Sequence[float] | None = None,
    ) -> None:
        """`values` are the results of a column that the engine can supply; its last one repeats."""
        self.sheet.put(self.top - 1, column, header, "header")
        self._columns[column] = first, later or first, style, values

    def write(self, wide_columns: int) -> None:
        columns = [self._columns[column] for column in range(self.width)]
        for step in range(self.steps + 1):
            row = self.top + step
            now, before = str(row + 1), str(row)
            cells = [
                (
                    (later if step else first).replace("{now}", now).replace("{before}", before),
                    values[min(step, len(values) - 1)] if values else None,
                    style,
                )
                for first, later, style, values in columns
            ]
            self.sheet.fill(row, 0, cells)
        self.sheet.widths |= {(0, wide_columns - 1): 11, (wide_columns, self.width): 9}
        self.sheet.printed = Area("Timeline", 0, 0, self.top + self.steps + 1, max(wide_columns, 12))
        define = self.model.book.define
        for name, column in (("Timeline_steps", STEP), ("Timeline_time", TIME), ("Timeline_done", DONE)):
            define(name, self.last(column))

    def column(self, column: int) -> Area:
        return Area("Timeline", self.top, column, self.steps + 1)

    def last(self, column: int, count: int = 1) -> Area:
        return Area("Timeline", self.top + self.steps, column, 1, count)

    def check(self) -> Check:
        used = f'"It uses "&Timeline_steps&" of its {self.steps} steps."'
        spent = quoted(f"Its {self.steps} steps have run out. Use a larger step, step on Planes, or export again.")
        detail = f"IF(Timeline_done,{used},{spent})"
        return Check("Timeline is long enough", "Timeline_done", detail)
