"""How long a train stands."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...scenarios.arrays import Floats

LONGEST_MINUTES = 1440.0


@dataclass(frozen=True, eq=False)
class Stops:
    """A duration in one of the `ranges` of minutes, by their `shares`, and evenly within it."""

    ranges: Floats
    shares: Floats
    source: str

    @classmethod
    def fit(cls, bins: pd.DataFrame) -> "Stops":
        """From what `read_blockage_reports` gives. No stop lasts beyond a day."""
        counts = bins["reports"].to_numpy(float)
        ranges = bins[["low", "high"]].to_numpy(float).clip(max=LONGEST_MINUTES)
        return cls(ranges, counts / counts.sum(), f"fitted to {counts.sum():,.0f} FRA reports")

    @classmethod
    def national(cls) -> "Stops":
        """The fit to the FRA's reports of 2022 to 2024."""
        edges = [0, 15, 30, 60, 120, 360, 720, 1440, np.inf]
        reports = [5771, 17531, 20211, 12408, 6781, 1538, 732, 1399]
        return cls.fit(pd.DataFrame({"low": edges[:-1], "high": edges[1:], "reports": reports}))

    @property
    def median_minutes(self) -> float:
        """The duration that half the stops exceed."""
        edges, (low, high) = np.unique(self.ranges), self.ranges.T
        within = ((edges[:, None] - low) / np.maximum(high - low, 1e-9)).clip(0, 1) @ self.shares
        return float(np.interp(0.5, within, edges))

    def with_median(self, minutes: float) -> "Stops":
        """The same shape, stretched to another median."""
        ranges = (self.ranges * minutes / self.median_minutes).clip(max=LONGEST_MINUTES)
        return Stops(ranges, self.shares, "an assumption")

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """`count` durations in minutes."""
        low, high = self.ranges[rng.choice(len(self.shares), count, p=self.shares)].T
        return np.asarray(rng.uniform(low, high))
