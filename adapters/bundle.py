"""A few small files as one gzipped tar archive in memory."""

import gzip
import io
import re
import tarfile
import zlib

from epsfront.adapters.streams import read_at_most

MAX_UNPACKED_BYTES = 2 << 30
HURRY_ABOVE_BYTES = 1 << 18
SAFE_NAME = re.compile(r"\d+/[\w+-][\w.+-]*")


def bundle(files: dict[str, bytes]) -> bytes:
    blocks = []
    for name, content in files.items():
        member = tarfile.TarInfo(name)
        member.size = len(content)
        blocks += [member.tobuf(tarfile.GNU_FORMAT), content, bytes(-len(content) % tarfile.BLOCKSIZE)]
    archive = b"".join([*blocks, bytes(2 * tarfile.BLOCKSIZE)])
    return gzip.compress(archive, compresslevel=4 if len(archive) < HURRY_ABOVE_BYTES else 1, mtime=0)


def unbundle(content: bytes) -> dict[str, bytes]:
    """Raises ValueError unless it holds only plain files named CALL/NAME."""
    files = {}
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
            unpacked = read_at_most(packed, MAX_UNPACKED_BYTES)
        with tarfile.open(fileobj=io.BytesIO(unpacked), mode="r:") as archive:
            for member in archive:
                if member.type != tarfile.REGTYPE or not SAFE_NAME.fullmatch(member.name):
                    raise ValueError(f"it holds an unexpected entry, {member.name!r}")
                files[member.name] = unpacked[member.offset_data : member.offset_data + member.size]
    except (OSError, EOFError, zlib.error, tarfile.TarError) as error:
        raise ValueError(str(error)) from error
    return files
