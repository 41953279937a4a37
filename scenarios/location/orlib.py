"""Warehouse location files of Beasley's OR-Library."""

import math
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..files.text import read_text

_LAYOUT = (
    "The file holds the numbers of sites and customers, each site's capacity and fixed cost, and "
    "then each customer's demand and its cost from every site."
)


def read_orlib(path: Path) -> tuple[Floats, Floats]:
    """The fixed cost of each site, and the cost of serving each customer (row) from each site."""
    numbers = []
    for line, text in enumerate(read_text(path).split("\n"), start=1):
        for word in text.split():
            try:  # the largest instances leave the capacity to the reader, and write the word
                numbers.append(0.0 if word == "capacity" else float(word))
            except ValueError:
                numbers.append(math.nan)
            if not 0 <= numbers[-1] < math.inf:
                raise InputError(
                    f"{path}, line {line}: {word!r} is no number of 0 or more. {_LAYOUT}"
                )
    sites, customers = map(int, [*numbers, 0, 0][:2])
    expected = 2 + 2 * sites + customers * (1 + sites)
    if len(numbers) != expected or not sites or not customers:
        raise InputError(
            f"{path}: it has {len(numbers):,} numbers, but {sites} sites and {customers} customers "
            f"take {expected:,}. {_LAYOUT}"
        )
    values = np.array(numbers[2:])
    return values[1 : 2 * sites : 2].copy(), values[2 * sites :].reshape(customers, -1)[:, 1:]
