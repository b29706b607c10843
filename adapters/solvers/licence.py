"""Tells a licence that is busy, and worth waiting for, from one that is refused."""

import re

from epsfront.schemas.record import SolverStatus as Status

_BUSY = re.compile(
    r"use limit \(\d+\) exceeded|too many sessions|request denied|all tokens|no tokens? available"
    r"|failed to connect to token server|single-use license|job rejected|server (is )?(busy|not responding)"
    r"|maximum number of simultaneous|(could not|cannot|unable to) connect to .*server",
    re.IGNORECASE,
)
_REFUSED = re.compile(
    r"too large for size-limited licen[sc]e|no gurobi licen[sc]e|hostid mismatch|error 100(09|10)\b"
    r"|licen[sc]e (has )?expired|licen[sc]e (is )?not valid|(invalid|no valid) licen[sc]e"
    r"|unable to open .*licen[sc]e|licen[sc](e|ing) (error|problem)|CPLEX Error +(1016|32201)\b|\?120 Error",
    re.IGNORECASE,
)


def licence_trouble(output: str) -> tuple[Status, str] | None:
    """The status and the line that shows it. Ask only about a call that failed."""
    for status, pattern in ((Status.LICENCE_BUSY, _BUSY), (Status.LICENCE_REFUSED, _REFUSED)):
        for line in output.splitlines():
            if pattern.search(line):
                return status, line.strip()
    return None
