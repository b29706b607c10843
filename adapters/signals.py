"""The signals that stop a run, and a way to end a process with its parent."""

import signal
import sys

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)
OUTSIDE_SIGNALS = (*STOP_SIGNALS, signal.SIGKILL)
"""A process that one of these ends was interrupted; it did not fail."""

_PR_SET_PDEATHSIG = 1


def die_with_parent() -> None:
    """Works on Linux only, but there even while a solver holds the interpreter's lock."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
