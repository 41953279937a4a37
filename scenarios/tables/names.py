"""Several names in one cell."""

import re
from collections.abc import Container, Iterable

_GAP = re.compile(r"[\s,;]+")


def split_names(cell: str, known: Container[str] = ()) -> list[str]:
    """The names in a cell, separated by semicolons if it has one, and else by spaces or commas."""
    if cell in known:
        return [cell]
    if cell[:1] + cell[-1:] in ("{}", "[]"):
        cell = cell[1:-1]
    names = cell.split(";") if ";" in cell else _GAP.split(cell)
    return list(dict.fromkeys(filter(None, map(str.strip, names))))


def join_names(names: Iterable[str]) -> str:
    """A cell that `split_names` reads back."""
    listed = list(names)
    return "; ".join(listed) + ";" if any(map(_GAP.search, listed)) else " ".join(listed)
