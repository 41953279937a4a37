"""A map's text, and its values on hover.

Matplotlib can write neither an SVG <title> nor a halo around real text, so in an SVG both are
written here. Real text stays sharp and small, and the browser has a font for every script.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import get_data_path
from matplotlib.artist import Artist
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ..output import printable

INK, MUTED = "#1f2933", "#56616b"
_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"
_HALO = 2.4  # points
_MIDDLE = 0.35  # of the size: from the baseline to the middle of a capital
_AS_NARROW = 0.87  # Matplotlib's own font is as wide as Helvetica at this share of its size
_USUAL_WIDTH = 0.65  # of the size, for a letter that is not in the table


@dataclass(frozen=True)
class Font:
    """How a text is set. The `size` is in points, and `halo` is a color around the letters."""

    size: float = 10
    color: str = INK
    bold: bool = False
    halo: str | None = None

    def width(self, text: str) -> float:
        """In points."""
        table = _widths(self.bold)
        return self.size * sum(
            table.get(letter, 1 if unicodedata.east_asian_width(letter) in "WF" else _USUAL_WIDTH)
            for letter in unicodedata.normalize("NFD", text)
            if not unicodedata.combining(letter)
        )

    def cut(self, text: str, room: float) -> str:
        """`text` on one line, with an ellipsis if it is wider than `room` points."""
        text = " ".join(text.split())[: int(room)]  # no letter is narrower than a point
        while len(text) > 1 and self.width(text) > room:
            text = text[:-2] + "…"
        return text


class Lettering(Artist):
    """Texts by their left end and middle, and round spots that show a text on hover."""

    def __init__(self) -> None:
        super().__init__()
        self.texts: list[tuple[float, float, str, Font]] = []
        self.spots: list[tuple[float, float, float, str]] = []

    def draw(self, renderer: Any) -> None:
        """Write into an SVG, or else draw the texts alone."""
        if hasattr(renderer, "writer"):
            self._write(renderer.writer, renderer.height)
            return
        for x, y, words, font in self.texts:
            text = Text(x, y - _MIDDLE * font.size, words, color=font.color, parse_math=False)
            text.set(size=_AS_NARROW * font.size, weight="bold" if font.bold else "normal")
            text.set(figure=self.figure, transform=self.get_transform())
            if font.halo:
                text.set_path_effects([withStroke(linewidth=_HALO, foreground=font.halo)])
            text.draw(renderer)

    def _write(self, writer: Any, height: float) -> None:
        def place(x: float, y: float) -> tuple[str, str]:
            across, up = self.get_transform().transform((x, y))
            return f"{across:.1f}", f"{height - up:.1f}"

        writer.start("g", {"font-family": _FONTS, "paint-order": "stroke"})
        for x, y, words, font in self.texts:
            style = dict(zip("xy", place(x, y - _MIDDLE * font.size), strict=True))
            style |= {"font-size": f"{font.size:g}", "fill": font.color}
            if font.bold:
                style["font-weight"] = "bold"
            if font.halo:
                style |= {"stroke": font.halo, "stroke-width": f"{_HALO:g}"}
            if words.isascii():  # so that a wider font than ours runs into nothing
                style["textLength"] = f"{font.width(words):.1f}"
                style["lengthAdjust"] = "spacingAndGlyphs"
            writer.element("text", printable(words), style)
        writer.end("g")
        writer.start("g", {"fill": "none", "pointer-events": "all"})
        for x, y, radius, words in self.spots:
            across, down = place(x, y)
            writer.start("circle", cx=across, cy=down, r=f"{radius:.1f}")
            writer.element("title", printable(words))
            writer.end("circle")
        writer.end("g")


@cache
def _widths(bold: bool) -> dict[str, float]:
    """The widths of Helvetica's letters, which Arial shares, as shares of the size."""
    name = "Helvetica-Bold.afm" if bold else "Helvetica.afm"
    table = Path(get_data_path(), "fonts", "pdfcorefonts", name).read_text(encoding="latin-1")
    found = re.findall(r"^C (\d+) ; WX (\d+)", table, re.M)
    widths = {chr(int(code)): int(width) / 1000 for code, width in found if int(code) < 128}
    return widths | {"…": 1.0, "°": 0.4}
