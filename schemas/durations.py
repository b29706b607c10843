"""Durations as people write them."""

import re

from epsfront.schemas.errors import InputError

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


def seconds_of(duration: str | float) -> float:
    """Takes seconds, "90s", "15m", "2h", "1d12h" or "HH:MM:SS"."""
    text = str(duration).strip().lower()
    number = r"\d{1,12}(?:\.\d*)?"
    seconds = 0.0
    if isinstance(duration, (int, float)) or re.fullmatch(number, text):
        seconds = float(duration)
    elif clock := re.fullmatch(r"(\d{1,6}):(\d\d):(\d\d)", text):
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
    elif re.fullmatch(rf"(?:{number}\s*[smhd]\s*)+", text):
        seconds = sum(
            float(count) * _SECONDS[unit] for count, unit in re.findall(rf"({number})\s*([smhd])", text)
        )
    if not seconds > 0:
        raise InputError(f"{duration!r} is not a duration above zero, such as 90s, 15m, 2h or 1d12h")
    return seconds
