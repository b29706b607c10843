"""The manual's commands and snippets run as printed, from a wheel, in an empty folder."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from support.data import ROOT

pytestmark = pytest.mark.xdist_group("manual")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def succeed(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment variables of a user who has the wheel. Its dependencies are borrowed from ours."""
    home = tmp_path_factory.mktemp("wheel")
    clutter = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "tests", "*.run")
    shutil.copytree(ROOT, home / "source", ignore=clutter)
    succeed(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", home, home / "source")
    succeed(sys.executable, "-m", "venv", "--without-pip", home / "env")
    python, (wheel,) = home / "env/bin/python", home.glob("*.whl")
    succeed(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel)
    (packages,) = home.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(packages) in succeed(python, "-c", "import epsfront; print(epsfront.__file__)", cwd=home)
    return {**os.environ, "PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"}


def run_page(page, folder, environment):
    output = ""
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        if not code.startswith("make "):
            interpreter = ["sh", "-ec"] if language == "sh" else ["python", "-c"]
            output += succeed(*interpreter, code, cwd=folder, env=environment)
    return output


def test_readme(installed, tmp_path):
    assert "complete (178, 3)" in run_page("README.md", tmp_path, installed)
    assert (tmp_path / "portfolio.run/report.html").stat().st_size > 100_000


def test_tutorial(installed, tmp_path):
    output = run_page("docs/tutorial.md", tmp_path, installed)
    assert all(words in output for words in ("partial:", "complete: 178 points", "approximate:"))
    assert "30.0 50.0 ['north']" in output


def test_python_api(installed, tmp_path):
    assert "money" in run_page("docs/python.md", tmp_path, installed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
