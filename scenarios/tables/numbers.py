"""Numbers as people write them: 1234.5, "1,234.50", 1.234,5, $ 1 234 or (12)."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum"}
_SUM_LABEL = re.compile(r"\W*((grand|sub)\W*)?(totals?|sum)\b", re.I)
_SPACES = "\u0020\u00a0\u202f\u2009'\u2019"
_CURRENCY = re.compile(r"US\$|USD|EUR|[$€£¥]")


class Percentage(float):
    """A cell that holds 0.05 and shows 5%."""


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{grouping}{_SPACES}]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{thousands}|{lakhs}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    bare = _CURRENCY.sub("", text).strip().replace("\u2212", "-")
    if bare == "-" and _CURRENCY.search(text):  # zero, in a spreadsheet's accounting format
        bare = "0"
    if bare.startswith("(") and bare.endswith(")"):
        bare = "-" + bare[1:-1]
    bare = re.sub(r"^([+-])\s+", r"\1", bare)
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", bare).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(bare)
    }


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some cell proves, by being a number under no other."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    return {mark for text in texts if len(found := readings(text)) == 1 for mark in found}


def ends_in_sums(rows: Sequence[Sequence[object]]) -> bool:
    """Whether the last row is called Total or the like, and holds the sum of some column."""
    labels = (str(cell).strip() for row in rows[-1:] for cell in row)
    if len(rows) < 3 or not _SUM_LABEL.match(next(filter(None, labels))):
        return False
    for column in zip_longest(*rows, fillvalue=""):
        found = [readings(str(cell).strip() or "0") for cell in column]
        for mark in _PATTERNS:
            *values, total = (each.get(mark, math.nan) for each in found)
            if total and math.isclose(sum(values), total, rel_tol=1e-6):
                return True
    return False
