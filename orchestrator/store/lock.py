"""One coordinator per run folder, and none blocked by a dead one.

The kernel drops an flock when its holder dies. On some shared file systems an flock holds only
within one node, or not at all, so the holder also writes a heartbeat that other nodes can watch.
"""

import fcntl
import json
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass

from epsfront.schemas.errors import InputError, StorageError
from epsfront.store.files import replace_file, writing
from epsfront.store.folder import RunFolder

HEARTBEAT_SECONDS = 1.5
WATCH_SECONDS = 6.0
STALE_SECONDS = 120.0
"""Allows for clocks that differ between nodes."""


@dataclass(frozen=True, slots=True)
class Owner:
    host: str
    pid: int
    beat: float


@contextmanager
def locked(folder: RunFolder) -> Iterator[None]:
    with writing(folder.lock_file):
        file = folder.lock_file.open("ab")
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            holds_here = True
        except BlockingIOError:
            raise _in_use(folder) from None
        except OSError:
            holds_here = False
        owner = live_owner(folder)
        if owner and not (holds_here and owner.host == socket.gethostname()) and _still_beats(folder, owner):
            raise _in_use(folder)
        with _heartbeat(folder):
            yield


def live_owner(folder: RunFolder) -> Owner | None:
    """The coordinator that seems to be working on the folder."""
    owner = _owner(folder)
    if owner is None or time.time() - owner.beat > STALE_SECONDS:
        return None
    if owner.host == socket.gethostname():
        try:
            os.kill(owner.pid, 0)
        except PermissionError:
            pass
        except (OSError, OverflowError):
            return None
    return owner


def _owner(folder: RunFolder) -> Owner | None:
    try:
        fields = json.loads(folder.owner_file.read_bytes())
        return Owner(str(fields["host"]), int(fields["pid"]), float(fields["beat"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _still_beats(folder: RunFolder, seen: Owner) -> bool:
    deadline = time.monotonic() + WATCH_SECONDS
    while time.monotonic() < deadline:
        time.sleep(HEARTBEAT_SECONDS / 10)
        if (now := _owner(folder)) != seen:
            return now is not None
    return False


def _in_use(folder: RunFolder) -> InputError:
    owner = _owner(folder)
    who = f"process {owner.pid} on {owner.host}" if owner else "another process"
    return InputError(
        f"{folder.path} is in use by {who}; stop that one first, or watch it with epsfront status"
    )


@contextmanager
def _heartbeat(folder: RunFolder) -> Iterator[None]:
    stopped = threading.Event()

    def beat() -> None:
        owner = Owner(socket.gethostname(), os.getpid(), time.time())
        # A full disk is reported by the journal.
        with suppress(StorageError):
            replace_file(folder.owner_file, json.dumps(asdict(owner)).encode(), durable=False)

    def keep_beating() -> None:
        while not stopped.wait(HEARTBEAT_SECONDS):
            beat()

    beat()
    thread = threading.Thread(target=keep_beating, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()
        with suppress(OSError):
            folder.owner_file.unlink()
