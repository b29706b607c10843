"""Tells a licence that is busy, and worth waiting for, from one that is refused."""

import re

from epsfront.schemas.record import SolverStatus as Status

_BUSY = re.compile(
    # Gurobi
    r"all tokens currently in use|use limit \(\d+\) exceeded|too many sessions|job rejected"
    r"|another gurobi process|failed to ac?quire a token|(connect to|from) token server"
    # Xpress
    r"|maximum number of (simultaneous use|checked out licenses)|connect(ion)? to license server",
    re.IGNORECASE,
)
_REFUSED = re.compile(
    # Gurobi
    r"size-limited license|no gurobi license|(hostid|user name) mismatch|error 100(09|10)\b"
    r"|license (expired|is not valid|is for)|invalid .*license|(open|read|find|parse) .*license file"
    # CPLEX and Xpress
    r"|CPLEX Error +(1016|32201)\b|\?120 Error|licensing (error|problem)",
    re.IGNORECASE,
)


def licence_trouble(output: str) -> tuple[Status, str] | None:
    """The status and the line that shows it. Ask only about a call that failed."""
    for status, pattern in ((Status.LICENCE_BUSY, _BUSY), (Status.LICENCE_REFUSED, _REFUSED)):
        for line in output.splitlines():
            if pattern.search(line):
                return status, line.strip()
    return None
