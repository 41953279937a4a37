"""A line is a list of crossings with their mileposts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..tables import Source, read_table


class Line(NamedTuple):
    """A railway line: its name, its crossings, and their places along it in miles."""

    name: str
    crossings: tuple[str, ...]
    mileposts: Floats


def read_lines(source: Source, crossings: Sequence[str]) -> list[Line]:
    """The lines of a table with the columns line, crossing and milepost."""
    table = read_table(source, ["line", "crossing", "milepost"], name="lines")
    crossing = table.indices("crossing", crossings, "the crossings that routes need")
    names, mileposts = np.array(table.text("line")), table.numbers("milepost")
    return [
        Line(name, tuple(crossings[at] for at in crossing[names == name]), mileposts[names == name])
        for name in dict.fromkeys(names.tolist())
    ]
