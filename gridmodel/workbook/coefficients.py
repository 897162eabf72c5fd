"""The Coefficients sheet: named workings, each with its symbol, its formula in words and its unit."""

from gridmodel.workbook.book import Book


class Coefficients:
    def __init__(self, book: Book) -> None:
        self.book, self.sheet, self.row = book, book.sheet("Coefficients"), 4
        self.sheet.titled("Coefficients", "Worked out from Inputs, in SI and °C. Other formulas use them by name.")
        self.sheet.header(3, 0, ("Quantity", "Symbol", "Formula in words", "Value", "Unit", "Name"))
        self.sheet.set_widths(44, 10, 62, 14, 12, 30)
        self.sheet.frozen = (4, 0)
        self._heading: str | None = None

    def section(self, heading: str) -> None:
        """Written with its first row, if it gets one."""
        self._heading = heading

    def define(self, name: str, label: str, symbol: str, words: str, formula: str, unit: str = "") -> str:
        if self._heading:
            self.sheet.group_heading(self.row, self._heading, 6)
            self.row, self._heading = self.row + 1, None
        row, self.row = self.row, self.row + 1
        self.sheet.fill(row, 0, [(None, label, "label"), (None, symbol or None, "unit"), (None, words, "remark")])
        self.sheet.fill(row, 4, [(None, unit or "–", "unit"), (None, name, "unit")])
        return self.book.define(name, self.sheet.formula(row, 3, formula))
