"""The report's pictures, as SVG. Colors suit color-blind readers, and never work alone."""

import io
import warnings
from collections.abc import Callable
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from ....evaluators.formatting import Unit, figure, percent
from ....scenarios.arrays import Floats
from ..findings import Plot
from ..output import printable
from ..results import Results, loss_unit
from ..tables import ranked

# Okabe and Ito's palette.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vP*X"
_DASHES = ("-", "--", "-.", ":", (0, (8, 2)), (0, (4, 1.5, 1, 1.5, 1, 1.5)))
_LETTER_WIDTH, _LINE_HEIGHT = 0.02, 0.05  # about, as fractions of a chart's axes
_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.axisbelow": True,
    "font.size": 10.5,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "svg.hashsalt": "hazardbench",
    "text.parse_math": False,  # a $ in a user's name is a dollar
}


def picture(draw: Callable[[Axes], None], height: float = 3.8, width: float = 6.0) -> str:
    """What `draw` puts on an axes of that size in inches, as SVG."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing")
        try:
            return _svg(draw, width, height, "path")
        except UserWarning:  # our font lacks the script of a user's name, so the browser sets it
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            return _svg(draw, width, height, "none")


def _svg(draw: Callable[[Axes], None], width: float, height: float, letters: str) -> str:
    with mpl.rc_context(_STYLE | {"svg.fonttype": letters}):
        canvas = Figure(figsize=(width, height), layout="constrained")
        draw(canvas.subplots())
        svg = io.StringIO()
        canvas.savefig(svg, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    return printable(svg.getvalue())  # control characters are no XML


def mean_against_tail(results: Results) -> str:
    """Each policy's mean against its CVaR. Policies with the same scores share a mark."""
    unit, table = loss_unit(results), ranked(results).dropna(subset="mean")
    groups = table.groupby(["mean", "cvar95"], sort=False).groups
    names = [shorten(", ".join(map(str, each)), 30) for each in groups.values()]
    names[0] += "\n(recommended)"
    points = np.array(list(groups), dtype=float)

    def draw(axes: Axes) -> None:
        dots(axes, points[1:], 60, "#6b7683", zorder=3, ec="white")
        dots(axes, points[:1], 260, COLORS[0], zorder=4, marker="*", ec="white")
        # A range of at least a few percent keeps a hair's difference from looking like a gulf.
        middle = (points.max(axis=0) + points.min(axis=0)) / 2
        half = np.maximum(0.7 * np.ptp(points, axis=0), 0.02 * abs(middle))
        half[half == 0] = 1
        low = np.where(points.min(axis=0) >= 0, (middle - half).clip(0), middle - half)
        high = middle + half
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        _name_points(axes, (points - low) / (high - low), names)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: unit.figure(value)))
        axes.set(xlabel=f"Mean {unit.label}", ylabel="Mean of the worst 5% of the draws")
        axes.grid()

    return picture(draw, 4.3, 5.4)


def _name_points(axes: Axes, places: Floats, names: list[str]) -> None:
    """Write a name beside each of the `places`, in fractions of the axes, and keep names apart."""
    taken: list[tuple[float, ...]] = [(x - 0.02, x + 0.02, y - 0.02, y + 0.02) for x, y in places]
    for at, ((x, y), name) in enumerate(zip(places, names, strict=True)):
        width = _LETTER_WIDTH * max(map(len, name.splitlines()))
        height = _LINE_HEIGHT * len(name.splitlines())
        rises = sorted(np.arange(-24, 25) * _LINE_HEIGHT / 2, key=abs)
        centered = min(max(x - width / 2, 0), 1 - width)
        boxes = [
            (left, left + width, y + rise - height / 2, y + rise + height / 2)
            for rise in rises
            for left in (x + 0.04, x - 0.04 - width, centered)
        ]
        inside = [box for box in boxes if min(box) >= 0 and max(box) <= 1] or boxes
        box = next(
            (it for it in inside if not any(_overlap(it, other) for other in taken)), inside[0]
        )
        taken.append(box)
        side = "left" if box[0] > x else "right" if box[1] < x else "center"
        anchor = {"left": box[0], "right": box[1], "center": (box[0] + box[1]) / 2}[side]
        middle = (box[2] + box[3]) / 2
        line = {"arrowstyle": "-", "color": "#9aa3ad", "lw": 0.7, "shrinkB": 5}
        axes.annotate(
            name,
            (x, y),
            (anchor, middle),
            xycoords="axes fraction",
            ha=side,
            va="center",
            color="#1b2430" if at else COLORS[0],
            weight="normal" if at else "bold",
            arrowprops=line if abs(middle - y) > _LINE_HEIGHT / 2 else None,
        )


def _overlap(a: tuple[float, ...], b: tuple[float, ...]) -> bool:
    """Whether two boxes (left, right, bottom, top) overlap."""
    return a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]


def distributions(results: Results) -> str:
    """A histogram of each policy's losses, one above the other on a common scale."""
    table = ranked(results).dropna(subset="mean")

    def draw(axes: Axes) -> None:
        columns = [results.comparison.column("loss", name) for name in table.index]
        low, high = min(column.values.min() for column in columns), table["q99"].max()
        edges = np.linspace(low, high if high > low else max(*table["largest_draw"], low + 1), 41)
        counts = np.array(
            [np.histogram(it, edges, weights=by.weights)[0] for it, by in columns], float
        )
        counts /= [[len(it) if by.weights is None else by.weights.sum()] for it, by in columns]
        heights = 0.85 * np.sqrt(counts / counts.max())
        floors = np.arange(len(table))[::-1]
        for floor, height, name in zip(floors, heights, table.index, strict=True):
            color = COLORS[results.comparison.names.index(name) % len(COLORS)]
            axes.stairs(floor + height, edges, baseline=floor, fill=True, color=color, alpha=0.8)
        axes.vlines(table["mean"], floors, floors + 0.85, color="black", label="Mean")
        axes.set_yticks(floors + 0.3, [shorten(name) for name in table.index])
        axes.figure.legend(loc="outside upper center")
        _label_losses(axes, results)

    return picture(draw, 1.1 + 0.62 * len(table))


def draw_plot(plot: Plot) -> str:
    """The picture that `plot` describes."""

    def draw(axes: Axes) -> None:
        lines, names = [], [shorten(name, 30) for name in (*plot.series, *plot.marks)]
        styles = zip(cycle(COLORS), cycle(_DASHES), cycle(MARKERS))
        for (name, (x, y)), (color, dashes, marker) in zip(
            plot.series.items(), styles, strict=False
        ):
            shape: dict[str, Any] = {"ls": dashes}
            if name in plot.points:
                shape = {"marker": marker, "ls": "", "markersize": 4.5}
            elif plot.style == "lines" or len(x) == 1:
                shape["marker"] = marker
            elif plot.style != "return":
                shape["drawstyle"] = "steps-post"
            lines += axes.plot(x, np.array(y, dtype=float), color=color, **shape)
        for place, dashes in zip(plot.marks.values(), cycle((":", "-."))):
            lines.append(axes.axvline(place, color="black", ls=dashes, lw=1.2))
        for text, across, up in plot.notes:
            axes.annotate(shorten(text), (across, up), (5, 5), textcoords="offset points", size=8.5)
        if not any(isinstance(each, str) for x, _ in plot.series.values() for each in x):
            _label_numbers(axes.xaxis)
        _label_numbers(axes.yaxis)
        if plot.style == "tail":
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: percent(share)))
            axes.yaxis.set_minor_formatter(NullFormatter())
        if plot.style == "return":
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(FuncFormatter(lambda years, _: figure(years)))
            axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set(xlabel=plot.x, ylabel=plot.y)
        axes.margins(0.1 if plot.notes else 0.04)
        axes.grid()
        columns = 3 if max(map(len, names), default=0) <= 18 else 2
        axes.figure.legend(lines, names, loc="outside upper center", ncols=columns)

    return picture(draw, 4.2)


def dots(axes: Axes, places: Any, area: Any, color: Any, /, **style: Any) -> Any:
    """A mark at each row (x, y) of `places`."""
    return axes.scatter(places[:, 0], places[:, 1], area, color, **style)


def shorten(name: str, most: int = 22) -> str:
    """A user's name, cut to fit a picture."""
    return name if len(name) <= most else name[: most - 1] + "…"


def _label_numbers(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: Unit().figure(value)))


def _label_losses(axes: Axes, results: Results) -> None:
    _label_numbers(axes.xaxis)
    axes.set_xlabel(loss_unit(results).heading)
    axes.grid(axis="x")
