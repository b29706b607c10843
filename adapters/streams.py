"""Reads a stream that may unpack to any size."""

import io

_CHUNK = 1 << 20


def read_at_most(file: io.BufferedIOBase, size: int) -> bytes:
    """Unlike `file.read(size)`, it reserves no memory for bytes that are not there."""
    content = io.BytesIO()
    while chunk := file.read(min(_CHUNK, size - content.tell())):
        content.write(chunk)
    return content.getvalue()
