"""JSON from a user's file."""

import json
from typing import Any

from ..errors import InputError
from ..limits import check_nesting, too_deep


def parse_json(text: str, hint: str) -> Any:
    """The content of `text`. `hint` says what it should have been."""
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not JSON ({where}: {error.msg}). {hint}") from None
    except RecursionError:
        raise too_deep() from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"it holds a number with thousands of digits. {hint}") from None
    check_nesting(content)
    return content


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if (first := members.setdefault(key, value)) is not value and first != value:
            raise InputError(f"{key!r} is both {first!r} and {value!r}. Keep one.")
    return members
