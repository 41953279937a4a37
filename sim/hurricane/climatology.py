"""The parameters of the track generator."""

import json
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...scenarios.arrays import Floats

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
        fields = json.loads(ATLANTIC.read_text(encoding="utf-8"))
        description = fields.pop("description")
        return Climatology(description, **{k: np.array(v, dtype=float) for k, v in fields.items()})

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
