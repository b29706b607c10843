"""A JSON object whose first member is the hash of the rest."""

import hashlib

OPENING = b'{"hash":"'
BODY_START = len(OPENING) + 64 + len(b'",')


def sealed(body: bytes, previous: str = "") -> tuple[bytes, str]:
    """The object with its hash, which also covers the hash before it."""
    digest = hashlib.sha256(previous.encode() + body).hexdigest()
    return b"".join((OPENING, digest.encode(), b'",', body[1:])), digest


def body_of(text: bytes) -> bytes:
    return b"{" + text[BODY_START:]


def unsealed(text: bytes, previous: str = "") -> tuple[bytes, str] | None:
    """The object without its hash, and that hash; None if they do not match."""
    body = body_of(text)
    expected, digest = sealed(body, previous)
    return (body, digest) if expected == text else None
