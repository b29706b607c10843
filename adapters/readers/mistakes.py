"""How readers say what is wrong."""

import difflib
from collections.abc import Collection, Iterable
from itertools import islice
from pathlib import Path

from epsfront.schemas.errors import InputError


class Mistake(Exception):
    """A cause and what to do about it. Callers add the line and the file as they know them."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line

    def in_file(self, path: Path) -> InputError:
        return InputError(f"{path}, line {self.line}: {self}" if self.line else f"{path}: {self}")


def unsupported(what: str, line: int | None = None) -> Mistake:
    return Mistake(f"{what} are not supported; restate them as linear constraints or remove them", line)


def quoted(text: object) -> str:
    shown = str(text)
    return repr(shown if len(shown) <= 60 else f"{shown[:57]}...")


def some_of(names: Collection[str], most: int = 3) -> str:
    shown = ", ".join(map(quoted, islice(names, most)))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def suggestion(wrong: str, names: Iterable[str]) -> str:
    """' (did you mean ...?)', or nothing if no name is near."""
    wanted = wrong.casefold()[:100]
    folded = {name.casefold(): name for name in names}
    # difflib takes tens of microseconds a name, so a huge model offers only a part of its names.
    near = difflib.get_close_matches(wanted, list(islice(folded, 20_000)), n=3)
    near += islice((name for name in folded if wanted in name), 3)
    matches = [quoted(folded[name]) for name in dict.fromkeys(near)][:3]
    return f" (did you mean {' or '.join(matches)}?)" if matches else ""
