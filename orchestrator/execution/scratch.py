"""Finds storage on the node itself, since a solve's many small files are hard on a shared disk."""

import hashlib
import os
import tempfile
from pathlib import Path

_SHARED_KINDS = ("nfs", "lustre", "gpfs", "beegfs", "panfs", "ceph", "cifs", "wekafs", "fuse.glusterfs")


def node_scratch(mounts: Path = Path("/proc/self/mounts")) -> Path:
    usual = tempfile.gettempdir()
    # Some sites give each job a local folder in SLURM_TMPDIR. Others point TMPDIR at a shared disk.
    for name in (os.environ.get("SLURM_TMPDIR"), usual, "/tmp"):
        if name and os.access(name, os.W_OK | os.X_OK) and not _is_shared(Path(name).resolve(), mounts):
            return Path(name)
    return Path(usual)


def run_label(folder: Path) -> str:
    """Marks a run's scratch files, so that it can clear away what a kill left."""
    return hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:12]


def _is_shared(folder: Path, mounts: Path) -> bool:
    try:
        rows = [line.split() for line in os.fsdecode(mounts.read_bytes()).splitlines()]
    except OSError:
        return False
    kinds = {Path(row[1].replace(r"\040", " ")): row[2] for row in rows if len(row) > 2}
    kind = next((kinds[level] for level in (folder, *folder.parents) if level in kinds), "")
    return kind.startswith(_SHARED_KINDS)
