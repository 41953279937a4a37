"""What the problems' maps share."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from ..scenarios.arrays import Floats
from .charts import shorten


def draw_legend(axes: Axes, keys: Mapping[str, Any], columns: int = 3, **style: Any) -> None:
    """A legend above the map, from the mark of each label."""
    marks, labels = list(keys.values()), list(keys)
    axes.figure.legend(marks, labels, loc="outside upper center", ncols=columns, **style)


def name_place(axes: Axes, name: str, place: Floats, above: float, **style: Any) -> None:
    """Write a short `name` so many points `above` the `place` (x, y)."""
    style |= {"textcoords": "offset points", "ha": "center", "size": 8.5}
    axes.annotate(shorten(name, 14), (place[0], place[1]), (0, above), **style)
