"""Small location problems, and plain ways to solve them that share no code with the product."""

import warnings
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from hazardbench.optim import Context
from hazardbench.scenarios import InputWarning
from hazardbench.scenarios.failures import Outages
from hazardbench.scenarios.location import ReliableLocation
from hazardbench.sim.location import AnyFailures

CHANCES = st.sampled_from([0, 0.01, 0.05, 0.2, 0.5, 0.9, 1])


def subsets(names, most=None):
    sizes = range(min(len(names), len(names) if most is None else most) + 1)
    return [frozenset(each) for size in sizes for each in combinations(names, size)]


def outages(problem, failed_sets):
    marks = [[name in failed for name in problem.parts] for failed in failed_sets]
    return Outages(np.array(marks, dtype=bool), problem.parts)


def independent_cases(chances):
    """Each set of failed names, with its probability."""
    cases = {}
    for marks in product([False, True], repeat=len(chances)):
        pairs = list(zip(chances.items(), marks, strict=True))
        if weight := np.prod([chance if mark else 1 - chance for (_, chance), mark in pairs]):
            cases[frozenset(name for (name, _), mark in pairs if mark)] = weight
    return cases


def scenario_table(cases):
    failed = [" ".join(sorted(each)) for each in cases]
    return pd.DataFrame({"failed": failed, "probability": np.minimum(list(cases.values()), 1)})


def chance_table(chances):
    return pd.DataFrame(chances.items(), columns=["name", "probability"])


def context_for(problem, hazard, **worst_case):
    return Context.create(problem, hazard, AnyFailures(**worst_case), time_limit=60)


@dataclass
class City:
    sites: dict  # name: (fixed cost, existing)
    customers: dict  # name: (demand, penalty)
    routes: list  # (customer, site, cost, needs)
    rules: dict

    def problem(self):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return self._problem()

    def _problem(self):
        sites = [(name, *rest) for name, rest in self.sites.items()]
        customers = [(name, *rest) for name, rest in self.customers.items()]
        routes = [(*start, " ".join(needs)) for *start, needs in self.routes]
        return ReliableLocation.from_tables(
            pd.DataFrame(sites, columns=["site", "fixed_cost", "existing"]),
            pd.DataFrame(customers, columns=["customer", "demand", "penalty"]),
            pd.DataFrame(routes, columns=["customer", "site", "unit_cost", "needs"]),
        ).with_rules(**self.rules)

    def plans(self):
        kept = {
            name for name, (_, old) in self.sites.items() if old and self.rules.get("keep_existing")
        }
        count = self.rules.get("site_count")
        return [each for each in subsets(self.sites) if kept <= each and count in (None, len(each))]

    def loss(self, opened, failed):
        total = sum(self.sites[site][0] for site in opened)
        for customer, (demand, penalty) in self.customers.items():
            own = [
                route[1:] for route in self.routes if route[0] == customer and route[1] in opened
            ]
            nearest_first = list(
                dict.fromkeys(site for site, *_ in sorted(own, key=lambda r: (r[1], r[0])))
            )
            backups = self.rules.get("max_backups")
            tried = set(nearest_first[: None if backups is None else 1 + backups]) - failed
            costs = [cost for site, cost, needs in own if site in tried and not failed & set(needs)]
            total += demand * min([penalty, *costs])
        return total

    def mean(self, opened, cases):
        return sum(weight * self.loss(opened, failed) for failed, weight in cases.items())


@st.composite
def cities(draw, rules=True, most_sites=5):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    scale = draw(st.sampled_from([1, 1, 1e-4, 1e5]))
    fixed = draw(st.sampled_from([[0, 1, 2], [4, 5, 6, 20], [0, 3, 1e7]]))
    penalties = draw(st.sampled_from([[0, 3, 8], [20, 50], [1e4], [9, 1e9]]))
    crossings = ["x", "y", "z"][: draw(st.integers(0, 3))]
    sites = {
        f"s{at}": (scale * rng.choice(fixed), at == 0 or rng.random() < 0.2)
        for at in range(draw(st.integers(1, most_sites)))
    }
    customers = {
        f"c{at}": (rng.choice([0, 1, 1, 2.5, 7]), scale * rng.choice(penalties))
        for at in range(draw(st.integers(1, 6)))
    }
    routes = [
        (customer, site, scale * rng.integers(10), [x for x in crossings if rng.random() < 0.4])
        for customer, site in product(customers, sites)
        for _ in range(rng.integers(site == "s0", 3))
    ]
    chosen = {}
    if rules:
        chosen["keep_existing"] = draw(st.booleans())
        least = sum(old for _, old in sites.values()) * chosen["keep_existing"]
        chosen["site_count"] = draw(st.none() | st.integers(least, len(sites)))
        chosen["max_backups"] = draw(st.none() | st.integers(0, 2))
    return City(sites, customers, routes, chosen)


@st.composite
def correlated_cases(draw, names):
    failed = draw(st.lists(st.sampled_from(subsets(names)), min_size=1, max_size=7, unique=True))
    weights = np.array([draw(st.integers(1, 30)) for _ in failed])
    return dict(zip(failed, weights / weights.sum(), strict=True))
