"""How a line of an MPS file splits into fields, in free and in fixed layout."""

from collections.abc import Container

from epsfront.adapters.readers.mistakes import Mistake

SECTIONS = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS"}
SECTIONS |= {"RHS", "RANGES", "BOUNDS", "ENDATA"}
UNSUPPORTED = {
    "QUADOBJ": "quadratic terms",
    "QMATRIX": "quadratic terms",
    "QSECTION": "quadratic terms",
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "PWLNAM": "piecewise-linear constraints",
    "PWLCON": "piecewise-linear constraints",
    "SCENARIOS": "scenarios",
}

_WITH_ARGUMENT = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "LAZYCONS", "QSECTION", "QCMATRIX", "CSECTION"}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))


def header(line: str, fields: list[str], section: str) -> str | None:
    """The section that a line opens. Free layout lets data start in column 1, and people indent headers."""
    word = fields[0].upper()
    if word not in SECTIONS and word not in UNSUPPORTED:
        return None
    if len(fields) == 1:
        return None if section == "OBJNAME" and line[0].isspace() and word != "ROWS" else word
    if word not in _WITH_ARGUMENT:
        return None
    if section in ("", "NAME", "OBJSENSE", "OBJSENS", "OBJNAME"):
        return word
    return word if not line[0].isspace() and (len(fields) == 2 or word == "CSECTION") else None


def fixed_fields(line: str) -> list[str]:
    """Columns 73 to 80 held a card's sequence number and are not data."""
    if any(line[start:end].strip() for start, end in _GAPS):
        raise Mistake("names with spaces need fixed layout, and this line does not keep to its columns")
    return [field for start, end in _FIELDS if (field := line[start:end].strip())]


def without_comment(fields: list[str], rows: Container[str], columns: Container[str]) -> list[str]:
    """A '$' after the second field starts a comment, unless it starts a name."""
    for position, field in enumerate(fields[2:], 2):
        if field[0] == "$" and field not in rows and field not in columns:
            return fields[:position]
    return fields
