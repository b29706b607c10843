"""JSON whose mistakes are reported by line, and in which a repeated key is not silently lost."""

import json
from collections import Counter
from collections.abc import Callable
from typing import Any

from epsfront.adapters.readers.mistakes import Mistake, quoted


def parse_json(text: str, number: Callable[[str], object] | None = None) -> Any:
    try:
        return json.loads(
            text, object_pairs_hook=_object, parse_int=number, parse_float=number, parse_constant=number
        )
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or not text.rstrip().endswith(("}", "]"))
        advice = "the file looks truncated" if cut else "JSON allows no comments or trailing commas"
        if not text.lstrip().startswith("{"):
            advice = "it should start with '{'"
        raise Mistake(
            f"not valid JSON at column {error.colno} ({error.msg}); {advice}", error.lineno
        ) from None
    except RecursionError:
        raise Mistake("the JSON is nested too deeply to be a model or a problem file") from None
    except ValueError:
        raise Mistake("a number has thousands of digits; shorten it") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise Mistake(f"the key {quoted(key)} appears twice in one object; keep one")
    return result
