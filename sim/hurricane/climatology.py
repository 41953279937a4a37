"""The parameters of the track generator."""

import json
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...scenarios.arrays import Floats
from ..fitted import read_fitted

ATLANTIC = Path(__file__).with_name("atlantic.json")
CELL_DEGREES = 2.5
BACKGROUND_KT = 26.7  # what a storm decays towards over land (Kaplan and DeMaria)
WIND_CLASSES_KT = (32.5, 62.5)  # between depression, tropical storm and hurricane
TREND_WEIGHT = 0.5  # of the latest step, in the running mean of a storm's growth


@dataclass(frozen=True, eq=False)
class Climatology:
    """How storms of at least 34 knots begin, move, strengthen and end. See `fit_climatology`.

    A step lasts six hours. Grids are by longitude and latitude, from `corner`, 2.5° apart.

    Attributes
    ----------
    season
        The mean and the variance of the storms in a season.
    genesis
        The record's first steps: lon, lat, degrees east and north, wind (knots), day.
    motion
        A grid, for east and for north, of the regression of a step (degrees) on the one before:
        intercept, slope and deviation.
    growth
        A grid, by class of wind, of the regression of the change in log wind at sea on its running
        mean and on log wind: intercept, two slopes and deviation.
    shocks
        Quantiles of the standardised residuals, for east, north, and growth by class.
    ending
        A grid of the chance that a step is the last, by class of wind.
    decay
        The rate per hour at which wind falls towards the background over land, and the top wind.
    size
        The regression of the log radius of maximum wind (miles) on wind and absolute latitude:
        intercept, two slopes and deviation.
    """

    description: str
    season: Floats
    corner: Floats
    genesis: Floats
    motion: Floats
    growth: Floats
    shocks: Floats
    ending: Floats
    decay: Floats
    size: Floats

    @staticmethod
    @cache
    def atlantic() -> "Climatology":
        """The shipped fit for the North Atlantic."""
        return _checked(json.loads(ATLANTIC.read_text(encoding="utf-8")))

    @staticmethod
    def read(path: str | Path) -> "Climatology":
        """The one that `fit` has stored."""
        return read_fitted(Path(path), "hurricane", _checked)

    def to_json(self) -> str:
        """The parameters to four significant digits, with a line for each."""

        def text(value: str | Floats) -> str:
            if not isinstance(value, str):
                value = np.vectorize(lambda number: float(f"{number:.4g}"))(value).tolist()
            return json.dumps(value, separators=(",", ":"))

        return "{\n" + ",\n".join(f'"{k}": {text(v)}' for k, v in asdict(self).items()) + "\n}"

    def typical_rmax(self, wind_kt: Floats, lat: Floats) -> Floats:
        """The median radius of maximum wind, in miles."""
        return np.asarray(np.exp(self.size[0] + self.size[1] * wind_kt + self.size[2] * abs(lat)))


def _checked(fields: dict[str, Any]) -> Climatology:
    description = str(fields.pop("description"))
    arrays = {name: np.array(value, dtype=float) for name, value in fields.items()}
    grid, storms = arrays["ending"].shape[:2], arrays["genesis"].shape[:1]
    shapes = {
        "season": (2,),
        "corner": (2,),
        "genesis": (*storms, 6),
        "motion": (*grid, 2, 3),
        "growth": (*grid, 3, 4),
        "shocks": (5, *arrays["shocks"].shape[-1:]),
        "ending": (*grid, 3),
        "decay": (2,),
        "size": (4,),
    }
    for name, shape in shapes.items():
        array = arrays[name]
        if array.shape != shape or not array.size or not np.isfinite(array).all():
            raise ValueError(f"'{name}' needs finite numbers in the shape {shape}")
    if not 0 < arrays["season"][0] < 1000:
        raise ValueError("'season' needs a mean number of storms from 0 to 1000")
    return Climatology(description, **arrays)
