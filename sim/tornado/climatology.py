"""A tornado climatology: how often tornadoes of each rating come, when, and in what shape."""

import json
from dataclasses import asdict, astuple, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from scipy.special import gammaincinv, ndtr, ndtri

from ...scenarios.arrays import Floats
from ..fitted import read_fitted

NATIONAL = Path(__file__).with_name("national.json")
_PLASTIC = 1.324717957244746  # multiples of its inverse powers spread evenly over the square


@dataclass(frozen=True)
class Gamma:
    """A gamma distribution of a distance."""

    shape: float
    mean_mi: float

    def quantile(self, share: Floats) -> Floats:
        """The distances, in miles, below which these shares lie."""
        return gammaincinv(self.shape, share) * self.mean_mi / self.shape


@dataclass(frozen=True)
class Rating:
    """The tornadoes of one rating.

    Attributes
    ----------
    per_year
        Their number in the whole area.
    months, headings
        Shares by month, and by equal sector clockwise from north.
    length, width, correlation
        The path's size, and the correlation of the Gaussian copula that joins the two.
    """

    per_year: float
    months: tuple[float, ...]
    headings: tuple[float, ...]
    length: Gamma
    width: Gamma
    correlation: float

    def shapes(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Lengths, widths (miles) and headings (degrees) of `count` equally likely paths.

        They are a lattice over the distribution, not a sample: nothing about them is random.
        """
        steps = np.arange(count) + 0.5
        by_length, by_width, by_heading = steps / count, steps / _PLASTIC, steps / _PLASTIC**2
        own_part = np.sqrt(1 - self.correlation**2) * ndtri(by_width % 1)
        width = self.width.quantile(ndtr(self.correlation * ndtri(by_length) + own_part))
        edges = np.concatenate([[0], np.cumsum(self.headings)]) / sum(self.headings)
        heading = np.interp(by_heading % 1, edges, np.linspace(0, 360, len(edges)))
        return self.length.quantile(by_length), width, heading


@dataclass(frozen=True)
class Climatology:
    """Tornadoes by rating, from EF0 to EF5, spread evenly over an area. See `fit_climatology`."""

    description: str
    area_sq_mi: float
    ratings: tuple[Rating, ...]

    @staticmethod
    @cache
    def national() -> "Climatology":
        """The shipped fit for the contiguous United States."""
        return TypeAdapter(Climatology).validate_json(NATIONAL.read_bytes())

    @staticmethod
    def read(path: str | Path) -> "Climatology":
        """The one that `fit` has stored."""
        return read_fitted(Path(path), "tornado", _checked)

    def to_json(self) -> str:
        """The parameters, to six significant digits."""
        text = json.dumps(asdict(self))
        return json.dumps(
            json.loads(text, parse_float=lambda x: float(f"{float(x):.6g}")), indent=1
        )


def _checked(fields: dict[str, Any]) -> Climatology:
    found = TypeAdapter(Climatology).validate_python(fields)
    if len(found.ratings) != 6 or not 0 < found.area_sq_mi < np.inf:
        raise ValueError("it needs six ratings, and an area above 0")
    for at, it in enumerate(found.ratings):
        positive = [sum(it.months), sum(it.headings), *astuple(it.length), *astuple(it.width)]
        numbers = np.array([it.per_year, *it.months, *it.headings, 1 - abs(it.correlation)])
        if len(it.months) != 12 or not all(0 < each < np.inf for each in positive):
            raise ValueError(f"EF{at} needs 12 months, and sizes above 0")
        if not (np.isfinite(numbers) & (numbers >= 0)).all():
            raise ValueError(f"a rate, share or correlation of EF{at} is out of range")
    return found
