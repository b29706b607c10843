"""A missing solver or service skips a test on a laptop and fails it in CI."""

import importlib.util
import os
import shutil

import pytest


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI must have it")
    pytest.skip(f"{what} is not installed")


def need_program(name):
    return shutil.which(name) or missing(name)


def need_package(name):
    if importlib.util.find_spec(name) is None:
        missing(name)
