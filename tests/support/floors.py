"""Small sensor problems, and their loss by the report's words."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from hazardbench.scenarios import InputWarning
from hazardbench.scenarios.sensors import Sensors

from .siting import CHANCES, subsets


@dataclass
class Floor:
    sites: dict  # name: (x, y, fixed cost, failure probability)
    targets: list  # (x, y, demand)
    settings: dict

    @property
    def chances(self):
        return {name: site[3] for name, site in self.sites.items()}

    def problem(self):
        columns = ["site", "x", "y", "fixed_cost", "failure_probability"]
        sites = pd.DataFrame([(name, *rest) for name, rest in self.sites.items()], columns=columns)
        targets = pd.DataFrame(self.targets, columns=["x", "y", "demand"]).rename_axis("target")
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return Sensors.from_tables(sites, targets, **self.settings)

    def cost(self, opened):
        return sum(self.sites[name][2] for name in opened)

    def plans(self):
        budget = self.settings.get("budget")
        return [each for each in subsets(self.sites) if budget is None or self.cost(each) <= budget]

    def accuracy(self, distance):
        reach, epsilon = self.settings["range"], self.settings["epsilon"]
        if self.settings["accuracy"] == "logarithmic":
            return max(22 * math.log10(reach / (distance + epsilon)), 0)
        return 1 / (distance**2 + epsilon) if distance <= reach else 0

    def loss(self, opened, failed):
        gain = 0
        for x, y, demand in self.targets:
            distances = sorted(math.dist((x, y), self.sites[name][:2]) for name in opened - failed)
            gain += demand * sum(map(self.accuracy, distances[: self.settings["needed"]]))
        return self.cost(opened) - self.settings["weight"] * gain

    def mean(self, opened, cases):
        return sum(weight * self.loss(opened, failed) for failed, weight in cases.items())


@st.composite
def floors(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    sites = {
        f"s{at}": (*rng.integers(5, size=2), rng.choice([0, 1, 2, 5]), draw(CHANCES))
        for at in range(draw(st.integers(1, 6)))
    }
    targets = [
        (*rng.integers(9, size=2) / 2, rng.choice([0, 3, 10])) for _ in range(rng.integers(1, 6))
    ]
    settings = {
        "needed": draw(st.integers(1, 4)),
        "accuracy": draw(st.sampled_from(["inverse-square", "logarithmic"])),
        "range": draw(st.sampled_from([2.2, 3.3, 50])),
        "epsilon": draw(st.sampled_from([0.01, 1])),
        "weight": draw(st.sampled_from([0.02, 1])),
        "budget": draw(st.sampled_from([None, None, 0, 3, 7])),
    }
    return Floor(sites, targets, settings)
