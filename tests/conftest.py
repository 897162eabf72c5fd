import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from gridmodel.cli.main import main
from tests.support import office as libreoffice

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    if not libreoffice.is_installed():
        if os.environ.get("CI"):
            pytest.fail("CI must run the LibreOffice tests.")
        pytest.skip("LibreOffice and its Python bridge (libreoffice-calc, python3-uno) are not installed.")
    running = libreoffice.Office(tmp_path_factory.mktemp("office"))
    yield running
    running.quit()


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """The command line, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Finished(status, *capsys.readouterr())

    return run
