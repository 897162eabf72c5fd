"""Heat conduction from a parameter spreadsheet to a workbook of live formulas.

The names listed here are the whole public interface. The modules beneath may change between releases.
"""

from gridmodel.engine.result import Result
from gridmodel.engine.run import State, march, run
from gridmodel.errors import GridmodelError, InputError, NoAnswerError
from gridmodel.problem.problem import Problem
from gridmodel.sheet.load import load
from gridmodel.studies.scenarios import compare
from gridmodel.studies.sweep import sweep
from gridmodel.version import VERSION as __version__
from gridmodel.workbook.export import export

__all__ = [
    "GridmodelError",
    "InputError",
    "NoAnswerError",
    "Problem",
    "Result",
    "State",
    "__version__",
    "compare",
    "export",
    "load",
    "march",
    "run",
    "sweep",
]
