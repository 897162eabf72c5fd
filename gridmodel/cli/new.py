"""gridmodel new"""

from argparse import Namespace
from pathlib import Path

from gridmodel.cli.console import DONE, say
from gridmodel.errors import InputError
from gridmodel.files import check_writable, unused_path
from gridmodel.report.text import columns
from gridmodel.workbook.template import check_template, templates, write_template


def command(options: Namespace) -> int:
    if options.template is None:
        say("Templates, for `gridmodel new TEMPLATE`:", *columns(list(templates().items())))
        return DONE
    check_template(options.template)
    path = options.file or unused_path(Path(f"{options.template}.xlsx"))
    check_writable(path)
    if path.exists():
        raise InputError(f"{path}: exists already, and was left as it is. Choose another name.")
    write_template(options.template, path)
    say(f"Wrote {path}. Fill it in, then: gridmodel run " + (f'"{path}"' if " " in str(path) else str(path)))
    return DONE
