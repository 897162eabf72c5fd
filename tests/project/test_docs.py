"""Every command and snippet in the docs is run, and what the docs show it printing must be printed.

`sh` blocks set up an environment, or run the tests or the benchmarks. .ci/run runs the README's.
"""

import re
import shlex
import shutil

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
