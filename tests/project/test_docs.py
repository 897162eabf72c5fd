"""Every command and snippet in the docs is run, and what the docs show it printing must be printed.

`sh` blocks set up an environment or run the project's own tools: .ci/run runs the README's, and the others are below.
"""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support.cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli, tmp_path):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target
    shutil.copytree(ROOT / "templates", tmp_path / "templates")
    names = {}
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        assert kind in ("console", "python", "sh", "bat", "text")
        if kind == "python":
            exec(block, names)
        for command, shown in re.findall(
            r"^\$ gridmodel (.*)\n((?:[^$].*\n)*)", block if kind == "console" else "", re.MULTILINE
        ):
            finished = cli(*shlex.split(command))
            assert finished.status == (2 if shown.startswith("error") else 0), finished.err
            for line in shown.splitlines():
                pattern = ".*".join(map(re.escape, line.strip().split("…")))
                assert re.search(pattern, finished.out + finished.err), (
                    f"{line}\nis not in\n{finished.out}{finished.err}"
                )


def test_the_windows_commands_are_the_same_ones():
    text = (ROOT / "README.md").read_text("utf-8")
    posix, windows = ("".join(re.findall(rf"```{kind}\n(.*?)```", text, re.DOTALL)) for kind in ("sh", "bat"))
    assert windows.replace("\\", "/").replace("Scripts", "bin").replace("py -m venv", "python3 -m venv") == posix


def module_in(page):
    return re.search(r"```sh\n.*python -m (\S+)\n", (ROOT / "docs" / page).read_text("utf-8"))[1]


def test_the_benchmark_command():
    """On a benchmark that needs no peer. It checks its own answers; its times are not judged."""
    command = [sys.executable, "-m", module_in("performance.md"), "thermos"]
    assert b"thermos: march" in subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout


def test_the_build_command(tmp_path):
    for folder in ("docs", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for folder in ("templates", "workbooks"):
        (tmp_path / folder).mkdir()
    subprocess.run([sys.executable, "-m", module_in("development.md")], cwd=tmp_path, check=True)
    made, shipped = ({path.relative_to(root) for path in root.glob("*/*.xls?")} for root in (tmp_path, ROOT))
    assert made == {path for path in shipped if path.parts[0] in ("templates", "workbooks")}
