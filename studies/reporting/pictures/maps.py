"""What the problems' maps share: the ground, the scale bar, names, a legend and values on hover."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage
from matplotlib.path import Path

from ....evaluators.formatting import Unit, figure
from ....scenarios.arrays import Floats, Ints
from . import basemap
from .charts import picture
from .compact import compact
from .labels import Labels
from .legend import Legend, round_below, short
from .lettering import INK, MUTED, Font
from .locator import draw_locator, whereabouts
from .sheet import FRAME, SHEET_ID, Sheet, Stroke, Symbol, polyline, rectangle, simplified
from .view import Box, View

UNKNOWN_UNIT = "units of x and y"
UNUSED = Symbol("white", edge="#8b949c", edge_width=0.7)
TRACK = Stroke(INK, 1.3, dashed=True)

_ROOM = Box(20, 32, 340, 250)  # for the places, clear of the frame and the scale bar
_CAPTIONED_TOP = 234
_LOCATORS = (Box(282, 202, 355, 263), Box(282, 16, 355, 77), Box(5, 184, 78, 245))
# A narrower map seldom shows a shape that people know. Abroad it has no names of states either.
_TOWN_MI, _ABROAD_MI = 170, 600
_LONGEST_BAR = 90  # points
_EVEN_SCALE = 1.15  # if the scale varies by more than this factor, the bar says where it holds
_MOST_HOVERS, _LEAST_HOVER_RADIUS = 300, 4.0
_MOST_TRIED = 4  # names, for each one that is wanted
_MOST_SPOTS = 250  # that are tried for a region's name
_NAME, _MINOR_NAME = Font(10, INK, True, "white"), Font(9, MUTED, halo=basemap.LAND)
_REGION, _SMALL = Font(9, "#7d776b", halo=basemap.LAND), Font(9, INK, halo="white")
_PAPER, _EDGE = "#f8f8f6", Stroke("#c5c9cc", 0.8)
# The study knows its currency, and the released arguments of `draw_map` have no room for it.
_CURRENCY = ContextVar("currency", default="")


class _Hovers(NamedTuple):
    points: Floats
    radii: Floats
    rows: Ints  # the most important first
    tell: Callable[[int], str]


class _Names(NamedTuple):
    names: Sequence[str]
    points: Floats
    radii: Floats
    rows: Ints
    most: int
    font: Font


class Map:
    """A map that is being drawn. Get one from `map_of`. Later layers cover earlier ones.

    Places are rows (lon, lat) or (x, y), as they were for `map_of`. Radii and widths are points. A
    layer with a `label` gets a key in the `legend`, which also makes scales of size and color.
    """

    def __init__(self, axes: Axes, places: Floats, in_degrees: bool, unit: str | None) -> None:
        self._sheet, self._unit = Sheet(axes), "miles" if in_degrees else unit
        self.legend, self._labels = Legend(self._sheet), Labels(self._sheet)
        self._hovers: list[_Hovers] = []
        self._names: list[_Names] = []
        self._places, self._locator = places, None
        self._view = View.fitting(places, in_degrees, FRAME, _ROOM)
        if in_degrees and _needs_locator(self._view):
            self._view, self._locator = _with_locator(places)
        if in_degrees:
            basemap.draw_basemap(self._sheet, self._view)
        else:
            self._sheet.fill(rectangle(FRAME), _PAPER)

    def roomy_radius(self, places: Floats, most: float) -> float:
        """A radius up to `most` at which marks at these places seldom hide each other."""
        from scipy.spatial import KDTree

        points = np.unique(self._view.to_page(places), axis=0)
        if len(points) < 2:
            return most
        apart = np.median(np.asarray(KDTree(points).query(points, k=2)[0])[:, 1])
        return float(np.clip(0.55 * apart + 2.2, 2.5, most))

    def marks(
        self,
        places: Floats,
        symbol: Symbol,
        radius: float | Floats,
        label: str = "",
        *,
        where: Any = None,
        colors: Floats | None = None,
        tell: Callable[[int], str] | None = None,
        is_key: bool = False,
    ) -> None:
        """A symbol at each of the `places`, or only `where` a Boolean for each is true.

        `radius` and `colors` may have a row for each place. `tell` gives the text on hover for a
        row; of very many marks, the largest get one. A mark that `is_key` shows a decision: no name
        covers it, and it leads the legend.
        """
        points, radii = self._view.to_page(places), np.broadcast_to(radius, len(places))
        rows = np.arange(len(places)) if where is None else np.flatnonzero(where)
        if not len(rows):
            return
        rows = rows[np.argsort(-radii[rows], kind="stable")]  # small marks lie on large ones
        self._sheet.marks(
            points[rows], symbol, radii[rows], None if colors is None else colors[rows]
        )
        self._labels.avoid(points[rows], radii[rows], 1 if is_key else min(0.3, 12 / len(rows)))
        if label:
            self.legend.mark(label, symbol, float(np.clip(radii[rows[0]], 2.2, 4)), is_key)
        if tell:
            self._hovers.append(_Hovers(points, radii, rows, tell))

    def lines(self, lines: Sequence[Floats], stroke: Stroke, label: str = "") -> None:
        """Lines through rows of places."""
        whole = polyline(lines)
        points, codes = self._view.to_page(np.asarray(whole.vertices)), np.array(whole.codes)
        if self._view.in_degrees:  # a line that leaves on one side must not come back across
            codes[1:][abs(np.diff(points[:, 0])) > 180 * self._view.scale] = Path.MOVETO
        if len(path := simplified(Path(points, codes), FRAME)):
            self._sheet.stroke(path, stroke, FRAME)
            if label:
                self.legend.line(label, stroke)

    def flows(
        self, starts: Floats, ends: Floats, amounts: Floats, stroke: Stroke, unit: str
    ) -> None:
        """Straight lines, as wide as their positive `amounts`. The largest gets the stroke's."""
        lines = np.stack([self._view.to_page(starts), self._view.to_page(ends)], axis=1).round(1)
        widths = np.maximum(stroke.width * amounts / amounts.max(), 0.3).round(1)
        for width in np.unique(widths):
            self._sheet.stroke(polyline(list(lines[widths == width])), Stroke(stroke.color, width))
        self.legend.widths(unit, amounts.max(), stroke)

    def steps(self, starts: Floats, ends: Floats, colors: Floats) -> None:
        """Very many short lines, each in its own color."""
        lines = np.stack([self._view.to_page(starts), self._view.to_page(ends)], axis=1)
        near = abs(lines[:, 0, 0] - lines[:, 1, 0]) < 180 * self._view.scale
        drawn = LineCollection(list(lines[near]), colors=colors[near], lw=0.6, capstyle="round")
        self._sheet.add(drawn, FRAME, as_pixels=True)

    def area(self, outline: Floats, color: str, edge: Stroke, label: str) -> None:
        """A polygon, which may run off the map."""
        points = self._view.to_page(np.vstack([outline, outline[:1]]))
        self._sheet.fill(Path(points, closed=True), color, edge, FRAME)
        self.legend.patch(label, color, edge)

    def image(self, colors: Floats, corners: Floats) -> None:
        """Cells of (red, green, blue, alpha), from the lower left of two `corners` row by row."""
        (left, bottom), (right, top) = self._view.to_page(corners)
        image = AxesImage(
            self._sheet.axes,
            origin="lower",
            interpolation="none",
            extent=(left, right, bottom, top),
        )
        image.set_data(colors)
        self._sheet.add(image, FRAME)

    def names(
        self,
        names: Sequence[str],
        places: Floats,
        radius: float | Floats,
        importance: Floats,
        most: int = 10,
        is_minor: bool = False,
    ) -> None:
        """Name up to `most` of the marks whose `importance` is positive, if they find room."""
        rows = np.argsort(-importance, kind="stable")[
            : min((importance > 0).sum(), _MOST_TRIED * most)
        ]
        points, radii = self._view.to_page(places), np.broadcast_to(radius, len(places))
        self._names.append(
            _Names(names, points, radii, rows, most, _MINOR_NAME if is_minor else _NAME)
        )

    def credit(self, text: str) -> None:
        """Name the source of the data in a corner."""
        font = Font(8, MUTED, halo="white")
        self._write(FRAME.right - font.width(text) - 5, 8, text, font)

    def _finish(self) -> None:
        if self._locator:
            caption, state = whereabouts(self._view, self._places)
            self._write(7, FRAME.top - 12, _NAME.cut(caption, _LOCATORS[0].left - 14), _NAME)
            draw_locator(self._sheet, self._locator, self._view, state)
            self._labels.reserve(self._locator)
        if self._unit:
            self._draw_scale_bar(self._unit)
        self._sheet.fill(rectangle(FRAME.grown(-_EDGE.width / 2)), "none", _EDGE)
        self._write_names(each for each in self._names if each.font is _NAME)
        if self._view.in_degrees:
            self._name_regions()
        self._write_names(each for each in self._names if each.font is not _NAME)
        self._add_hovers()
        self._sheet.close(self.legend.draw())

    def _write(self, x: float, y: float, text: str, font: Font) -> None:
        self._sheet.text(x, y, text, font)
        self._labels.reserve(Box(x, y, x + font.width(text), y).grown(font.size / 2))

    def _draw_scale_bar(self, unit: str) -> None:
        view, left, y = self._view, 8.0, 8.0
        length = round_below(_LONGEST_BAR * view.length_of_a_point)
        first, space, rest = unit.partition(" ")
        text = f"{short(length)} {first.removesuffix('s') if length == 1 else first}{space}{rest}"
        if view.in_degrees:
            arrow = np.array([[0, 6], [3.2, -3], [0, -1], [-3.2, -3], [0, 6]]) + np.array([10, y])
            self._sheet.fill(Path(arrow, closed=True), INK)
            self._write(15, y + 1, "N", _SMALL)
            left, shrink = (
                30,
                np.cos(np.radians([view.bounds.bottom, view.bounds.top, view.centre[1]])),
            )
            if shrink.max() > _EVEN_SCALE * shrink.min():
                text += f" at {abs(view.centre[1]):.0f}° {'NS'[int(view.centre[1] < 0)]}"
        right = left + length / view.length_of_a_point
        bar = np.array([[left, y + 3], [left, y - 1], [right, y - 1], [right, y + 3]])
        self._sheet.stroke(polyline([bar]), Stroke(INK, 1))
        self._labels.reserve(Box(0, 0, right, 2 * y))
        self._write(right + 4, y + 1, text, _SMALL)

    def _write_names(self, layers: Iterable[_Names]) -> None:
        for names, points, radii, rows, most, font in layers:
            for row in rows:
                most -= self._labels.beside(names[row], points[row], radii[row], font)
                if not most:
                    break

    def _name_regions(self) -> None:
        for region in basemap.regions(self._view):
            for name in region.names:
                spots = basemap.room_in(region, self._view, _REGION.width(name))
                if self._labels.among(name, spots[:: len(spots) // _MOST_SPOTS + 1], _REGION):
                    break

    def _add_hovers(self) -> None:
        """The layers share the hovers equally. Marks on one spot share theirs."""
        counts = np.array([len(layer.rows) for layer in self._hovers])
        each = max(
            n for n in range(_MOST_HOVERS + 1) if np.minimum(counts, n).sum() <= _MOST_HOVERS
        )
        spots: dict[tuple[float, ...], tuple[float, list[str]]] = {}
        for points, radii, rows, tell in reversed(self._hovers):
            for row in rows[:each].tolist():
                spot = tuple(points[row].round(1).tolist())
                radius, texts = spots.get(spot, (_LEAST_HOVER_RADIUS, []))
                spots[spot] = max(radius, radii[row]), [*texts, tell(row)]
        for (x, y), (radius, texts) in sorted(spots.items(), key=lambda it: -it[1][0]):
            self._sheet.hover(x, y, radius, "\n\n".join(dict.fromkeys(texts)))


@contextmanager
def map_of(axes: Axes, places: Floats, in_degrees: bool, unit: str | None = None) -> Iterator[Map]:
    """A map on `axes` that shows all `places`, and is finished at the end of the block.

    Places that are not `in_degrees` get a diagram, with a scale bar if they have a `unit`.
    """
    drawing = Map(axes, places, in_degrees, unit)
    yield drawing
    drawing._finish()


def map_picture(draw: Callable[[Axes], None], currency: str = "") -> str:
    """What `draw` puts on an axes of a map's size, as SVG. `currency` is a sign or a code."""
    before = _CURRENCY.set(currency)
    try:
        svg = picture(draw, height=4.6, width=5.0)
    finally:
        _CURRENCY.reset(before)
    return compact(svg) if f'id="{SHEET_ID}"' in svg else svg  # a user's own picture stays as it is


def money(value: float, form: Callable[[float], str] = figure) -> str:
    """An amount in the currency of the picture that is being drawn, if it has one."""
    return Unit(currency=_CURRENCY.get()).sign + form(value)


def _needs_locator(view: View) -> bool:
    return view.width < _TOWN_MI or (view.width < _ABROAD_MI and not basemap.regions(view))


def _with_locator(places: Floats) -> tuple[View, Box]:
    """A view with room for a caption, and a corner in which the locator hides no place."""
    room = _ROOM._replace(top=_CAPTIONED_TOP)
    view = View.fitting(places, True, FRAME, room)
    for corner in _LOCATORS:
        if not corner.grown(12).holds(view.to_page(places)).any():
            return view, corner
    room = room._replace(right=_LOCATORS[0].left - 12)
    return View.fitting(places, True, FRAME, room), _LOCATORS[0]
