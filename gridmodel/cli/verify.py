"""gridmodel verify"""

from argparse import Namespace
from dataclasses import asdict

from gridmodel.cli.console import DONE, MISSED, progress, say, say_json
from gridmodel.studies.verify import verify

_MOST_PRINTED = 50


def command(options: Namespace) -> int:
    with progress("Auditing"):
        verdict = verify(options.workbook)
    findings = verdict.findings
    if options.json:
        say_json({"intact": not findings} | asdict(verdict))
    elif findings:
        rest = [f"… and {len(findings) - _MOST_PRINTED:,} more; --json lists them all."] * (
            len(findings) > _MOST_PRINTED
        )
        say(f"{options.workbook}: NOT intact.", *map(str, findings[:_MOST_PRINTED]), *rest, *verdict.remarks)
    else:
        stepped = [
            f"{steps} steps {where}"
            for steps, where in ((verdict.steps, "on Planes"), (verdict.timeline_steps, "in the Timeline"))
            if steps
        ]
        over = f" over {' and '.join(stepped)}" * bool(stepped)
        agreement = f"Recalculated, every node is within {verdict.largest_difference:.1e} K of the engine{over}."
        say(
            f"{options.workbook}: intact. All {verdict.formulas:,} formulas are as exported.",
            *[agreement] * verdict.was_recalculated,
            *verdict.remarks,
        )
    return MISSED if findings else DONE
