"""Runs an outside program so that neither it nor its children can outlive the call or the caller."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from epsfront.adapters.signals import OUTSIDE_SIGNALS

GRACE = 0.5
"""Seconds from SIGTERM to SIGKILL, in which a wrapper such as srun cancels its remote work."""

# The guardian leads the process group before the program joins it, so there is no unguarded moment.
# Its input ends when the caller dies, however that happens. The one line it is sent is the
# program's id, because some wrappers, such as timeout, move to a group of their own.
# A shell starts in a millisecond, where Python takes twenty.
_GUARDIAN = f"""
trap '' INT TERM HUP USR1
read program; read end
kill -s TERM -- ${{program:+-$program}} 0
sleep {GRACE}
kill -s KILL -- ${{program:+-$program}} 0
"""


class LaunchError(Exception):
    """The program could not be started."""


@dataclass(frozen=True, slots=True)
class Exit:
    code: int
    """Negative for a signal."""
    seconds: float
    timed_out: bool = False
    stopped: bool = False
    """Ended by end_all()."""

    @property
    def interrupted(self) -> bool:
        """Ended from outside. Wrappers report their child's signal as 128 plus its number."""
        return self.stopped or -self.code in OUTSIDE_SIGNALS or self.code - 128 in OUTSIDE_SIGNALS

    def __str__(self) -> str:
        if self.code >= 0:
            return f"exit code {self.code}"
        return f"signal {-self.code} ({signal.strsignal(-self.code)})"


class _Group:
    def __init__(self, guardian: int) -> None:
        self.ids = [guardian]
        self.finished = threading.Event()
        self.timed_out = False
        self.stopped = False

    def send(self, number: signal.Signals) -> None:
        if self.finished.is_set():  # The ids may be someone else's by now.
            return
        for group in self.ids:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(group, number)

    def time_out(self) -> None:
        self.timed_out = True
        _end([self])


# No lock, so that a signal handler may call end_all().
_running: set[_Group] = set()


def run(
    arguments: Sequence[str],
    folder: Path,
    output: Path,
    *,
    time_limit: float | None = None,
    stdin: Path | None = None,
    environment: Mapping[str, str] | None = None,
) -> Exit:
    """Runs a program in `folder` under the C locale, with stdout and stderr going to `output`."""
    variables = {**os.environ, **(environment or {}), "LC_ALL": "C", "LANG": "C", "LANGUAGE": "C"}
    with contextlib.ExitStack() as stack:
        log = stack.enter_context(output.open("wb"))
        source = stack.enter_context(stdin.open("rb")) if stdin else subprocess.DEVNULL
        try:
            guardian = stack.enter_context(_start_guardian())
            group = _Group(guardian.pid)
            _running.add(group)
            stack.callback(_release, group)
            began = time.monotonic()
            program = subprocess.Popen(
                arguments,
                cwd=folder,
                env=variables,
                stdin=source,
                stdout=log,
                stderr=log,
                process_group=guardian.pid,
            )
        except OSError as error:
            raise LaunchError(f"{arguments[0]} does not start: {error.strerror}") from error
        group.ids.append(program.pid)
        try:
            assert guardian.stdin
            with contextlib.suppress(BrokenPipeError):
                guardian.stdin.write(b"%d\n" % program.pid)
            if time_limit is not None:
                # Popen.wait(timeout) polls, which would add up to 50 ms to every call.
                clock = threading.Timer(min(time_limit, threading.TIMEOUT_MAX), group.time_out)
                clock.daemon = True
                stack.callback(clock.cancel)
                clock.start()
            if not group.stopped:
                program.wait()
        finally:
            if program.poll() is None:
                group.send(signal.SIGTERM)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    program.wait(GRACE)
                group.send(signal.SIGKILL)
                program.wait()
        return Exit(program.returncode, time.monotonic() - began, group.timed_out, group.stopped)


def end_all() -> None:
    """Ends every program that this process is running, in any thread."""
    groups = list(_running)
    for group in groups:
        group.stopped = True
    _end(groups)


def _start_guardian() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        ["/bin/sh", "-c", _GUARDIAN, "epsfront-guardian"],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={"PATH": os.environ.get("PATH", "") + os.pathsep + os.defpath},
        process_group=0,
    )


def _end(groups: list[_Group]) -> None:
    for group in groups:
        group.send(signal.SIGTERM)
    deadline = time.monotonic() + GRACE
    for group in groups:
        group.finished.wait(max(0, deadline - time.monotonic()))
        group.send(signal.SIGKILL)


def _release(group: _Group) -> None:
    """Ends the guardian and whatever the program left running."""
    group.send(signal.SIGKILL)
    group.finished.set()
    _running.discard(group)
