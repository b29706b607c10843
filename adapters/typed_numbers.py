"""Numbers as spreadsheets and people write them: decimal commas, grouped digits, typographic signs."""

import re
from collections.abc import Sequence

from epsfront.adapters.readers.mistakes import Mistake, quoted
from epsfront.adapters.readers.numbers import Numbers
from epsfront.schemas.numbers import Exact

_GROUPING = " '\u2019\u00a0\u202f"
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}{_GROUPING}][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


def is_number(text: str) -> bool:
    return bool(_decimal_marks(text))


def read_numbers(cells: Sequence[tuple[int, str]], delimiter: str | None) -> tuple[list[Exact], list[str]]:
    """The values of a table's (line, text) cells, which share one decimal mark, and notes on the reading."""
    mark, notes = _decimal_mark(cells, delimiter)
    plain = str.maketrans(dict.fromkeys(_GROUPING + ".,") | {mark: "."})
    numbers, values = Numbers(), []
    for line, text in cells:
        try:
            values.append(numbers[_signed(text).translate(plain)])
        except Mistake as mistake:
            raise Mistake(str(mistake), line) from None
    return values, notes


def _signed(text: str) -> str:
    text = text.replace("\u2212", "-")
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def _decimal_marks(text: str) -> list[str]:
    """The marks under which the text is a number."""
    signed = _signed(text)
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(signed)]


def _decimal_mark(cells: Sequence[tuple[int, str]], delimiter: str | None) -> tuple[str, list[str]]:
    evidence: dict[str, str] = {}
    doubtful = None
    for line, text in cells:
        marks = _decimal_marks(text)
        if not marks:
            raise Mistake(f"expected a number, found {quoted(text) if text else 'an empty cell'}", line)
        if len(marks) == 1:
            evidence.setdefault(marks[0], text)
            if len(evidence) > 1:
                both = " and ".join(map(quoted, evidence.values()))
                raise Mistake(f"{both} mix decimal points and decimal commas; use one of them", line)
        elif "," in text or (delimiter == ";" and "." in text):
            doubtful = doubtful or (line, text)
    if evidence or doubtful is None:
        return next(iter(evidence), "."), []
    line, text = doubtful
    # Spreadsheets part cells with semicolons where the comma is the decimal mark.
    if "," in text and delimiter in (",", ";"):
        mark, meaning = (",", "the decimal mark") if delimiter == ";" else (".", "a thousands separator")
        return mark, [f"The comma in {quoted(text)} is read as {meaning}."]
    raise Mistake(
        f"{quoted(text)} may have decimals or a thousands separator; "
        "save the file with commas between cells, decimal points and no thousands separators",
        line,
    )
