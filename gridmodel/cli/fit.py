"""gridmodel fit"""

from argparse import Namespace

from gridmodel.cli.console import DONE, progress, say, say_json
from gridmodel.cli.files import Outputs, read_problem
from gridmodel.report.data import as_json
from gridmodel.report.text import warning_lines
from gridmodel.studies.fit import fit
from gridmodel.studies.fit_report import FitReport


def command(options: Namespace) -> int:
    problem = read_problem(options)
    outputs = Outputs(options)
    with progress("Fitting"):
        found = fit(problem, options.vary)
    report = FitReport(found)
    result = outputs.write(found.result, report.add_sheet, report.draw)
    if options.json:
        say_json(report.data() | {"warnings": result.warnings, "result": as_json(result, outputs.workbook)})
    else:
        say(
            *report.lines(),
            *result.details.assumptions,
            *warning_lines(result.warnings),
            *outputs.lines,
        )
    return DONE
