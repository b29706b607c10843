import itertools
import re
import shutil
import subprocess

import pytest

from epsfront.adapters.solvers.base import MODEL_FILE, Request
from support.data import FIXTURES
from support.needs import missing, need_program


@pytest.fixture
def request_for(tmp_path):
    """Makes a Request for a model in fixtures/solvers/models, or for MPS text, in an awkward folder."""
    numbers = itertools.count()

    def make(model, **fields):
        text = model if "\n" in model else (FIXTURES / "solvers" / "models" / f"{model}.mps").read_text()
        folder = tmp_path / f"données d'été {next(numbers)}"
        folder.mkdir()
        (folder / MODEL_FILE).write_text(text)
        return Request(folder, len(set(re.findall(r"x\d+", text))) or 1, "INTORG" in text, **fields)

    return make


@pytest.fixture(scope="session")
def comma_locale(tmp_path_factory):
    """The environment of a German user, whose locale is built here so that none need be installed."""
    folder = tmp_path_factory.mktemp("locales")
    command = [need_program("localedef"), "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"]
    if subprocess.run(command, capture_output=True, check=False).returncode:
        missing("the source of the locale de_DE")
    yield {"LOCPATH": str(folder), "LC_ALL": "", "LC_NUMERIC": "de_DE", "LANG": "C.UTF-8"}
    shutil.rmtree(folder)
