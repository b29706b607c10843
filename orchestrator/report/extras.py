"""The optional packages that draw and measure."""

from importlib import import_module
from typing import Any

from epsfront.schemas.errors import InputError


def extra(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise InputError(f"this needs {package} ({error}): pip install 'epsfront[report]'") from None
