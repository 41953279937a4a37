"""How large input may be. Each limit lies far above real use, and is tested before the work."""

from typing import Any

import psutil

from .errors import InputError

MOST_BYTES = 10**9  # of a file, and of what it unpacks to
MOST_DOCUMENT_BYTES = 20 * 10**6  # of a study, a plan or a climatology
MOST_ROWS, MOST_CELLS = 5 * 10**6, 200 * 10**6
MOST_NESTING = 32
MOST_PAIRS = 50 * 10**6  # of places whose distance is held
MOST_GENERATED = 10**5  # places
MOST_REPLICATIONS, MOST_DRAWS = 10**7, 10**11


def check_count(count: float, most: int, what: str, remedy: str) -> None:
    """Refuse over `most` of something. `what` is a sentence with {} for the count."""
    if count > most:
        head, _, tail = what.rpartition("{}")
        raise InputError(f"{head}{count:,}{tail}, and the limit is {most:,}. {remedy}")


def check_draws(draws: int) -> None:
    """Refuse more draws than any cluster would finish."""
    check_count(draws, MOST_DRAWS, "'draws' is {}", "Ask for fewer.")


def check_pairs(place: str, rows: int, columns: int) -> None:
    """Refuse two lists of places with too many distances between them."""
    what = f"{place}: {rows:,} by {columns:,} places make {{}} pairs"
    check_count(rows * columns, MOST_PAIRS, what, "Merge nearby places.")


def check_memory(size: float, what: str, remedy: str) -> None:
    """Refuse what takes more bytes than this machine has."""
    if size > (memory := psutil.virtual_memory().total):
        raise InputError(
            f"{what} would take about {size / 1e9:,.0f} GB of memory, and this machine has "
            f"{memory / 1e9:,.0f} GB. {remedy}"
        )


def too_deep() -> InputError:
    """The error for a document that is nested beyond the limit."""
    return InputError(f"it is nested more than {MOST_NESTING} levels deep. Flatten it.")


def check_nesting(document: Any) -> None:
    """Refuse tables and lists within each other beyond the limit."""
    level = [document]
    for _ in range(MOST_NESTING + 1):
        containers = [each for each in level if isinstance(each, (dict, list))]
        if not containers:
            return
        contents = (each.values() if isinstance(each, dict) else each for each in containers)
        level = [member for members in contents for member in members]
    raise too_deep()
