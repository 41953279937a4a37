"""How long a train stands."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import ndtr

from ...scenarios import InputError
from ...scenarios.arrays import Floats

LONGEST_MINUTES = 1440.0


@dataclass(frozen=True)
class Stops:
    """A log-normal duration, cut off at one day. `spread` is the deviation of its logarithm.

    The defaults are fitted to the FRA's national reports of 2022 to 2024.
    """

    median_minutes: float = 48.4
    spread: float = 1.12
    source: str = "fitted to the FRA's national reports"

    @classmethod
    def fit(cls, bins: pd.DataFrame) -> "Stops":
        """By maximum likelihood, from what `read_blockage_reports` gives."""
        if len(bins) < 3:
            raise InputError(
                f"the {bins['reports'].sum()} reports fall in only {len(bins)} ranges of duration, "
                "and a fit needs 3. Use more reports."
            )
        low, high, count = (bins[name].to_numpy(float) for name in ("low", "high", "reports"))

        def misfit(logs: Floats) -> float:
            trial = cls(*np.exp(logs))
            shares = trial.share_within(high) - trial.share_within(low)
            return float(-count @ np.log(np.maximum(shares, 1e-300)) / count.sum())

        best = minimize(misfit, [3.5, 0], method="Nelder-Mead", options={"xatol": 1e-7})
        median, spread = np.exp(best.x).tolist()
        return cls(median, spread, f"fitted to {count.sum():,.0f} FRA reports")

    def share_within(self, minutes: Floats) -> Floats:
        """The share of stops that are over within `minutes`, before the cut-off."""
        logs = np.log(np.maximum(minutes, 1e-300) / self.median_minutes)
        return np.asarray(ndtr(logs / self.spread))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """`count` durations in minutes."""
        minutes = self.median_minutes * np.exp(self.spread * rng.standard_normal(count))
        return np.asarray(minutes.clip(max=LONGEST_MINUTES))
