"""A stock problem whose true statistics follow from integration, and how often intervals hold."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

from hazardbench.evaluators import Comparison, compare
from hazardbench.evaluators.quality import Quality
from hazardbench.evaluators.scores.scoring import scoring_stream
from hazardbench.optim import Solution
from hazardbench.scenarios import Scenarios
from hazardbench.scenarios.sets import quantile
from hazardbench.studies.analyses.repeats import mean_over_plans

PENALTY = 4
DEMANDS = {
    "exponential": stats.expon(),
    "log-normal, sigma 1.5": stats.lognorm(1.5),
    "Pareto, index 2.5": stats.pareto(2.5),
}


@dataclass(frozen=True, eq=False)
class Demands(Scenarios):
    demand: np.ndarray

    def severity(self):
        return self.demand


@dataclass(frozen=True)
class Demand:
    name: str
    description: str = "A draw is a demand."
    block: int = 1000

    def sample(self, rng, count):
        return Demands(DEMANDS[self.name].isf(rng.random(count)))


class Stock:
    kind, unit, description = "stock", "cost", "Buy stock at 1, or pay for what is short."

    def violations(self, plan):
        return []

    def loss(self, plan, scenarios):
        return plan["stock"] + PENALTY * np.maximum(scenarios.demand - plan["stock"], 0)


def solve_stock(scenarios):
    plan = {"stock": quantile(scenarios.demand, 1 - 1 / PENALTY, scenarios.weights)}
    mean = scenarios.probabilities @ Stock().loss(plan, scenarios)
    return Solution(plan, mean, mean)


@cache
def excess(name, level):
    return DEMANDS[name].expect(lambda demand: demand - level, lb=level)


def true_mean(name, stock):
    return stock + PENALTY * excess(name, stock)


def intervals_hold(name, seed, draws):
    """For each kind of interval, whether it holds the truth in one seeded repetition."""
    law, hazard = DEMANDS[name], Demand(name)
    stocks = dict(zip("abcd", law.ppf([0.5, 0.6, 0.75, 0.9]), strict=True))
    plans = {key: {"stock": stock} for key, stock in stocks.items()}
    means, stock = {key: true_mean(name, each) for key, each in stocks.items()}, stocks["a"]
    cvar = stock + PENALTY * (law.ppf(0.95) + excess(name, law.ppf(0.95)) / 0.05 - stock)
    found = {}
    for sampling, label in ("plain", ""), ("importance", ", weighted"):
        scores = compare(Stock(), plans, hazard, draws=draws, seed=seed, sampling=sampling)
        losses, estimator = scores.losses["a"].to_numpy(), scores.estimator
        q99 = stock + PENALTY * (law.ppf(0.99) - stock)
        found |= {
            f"mean{label}": holds(estimator.mean(losses), means["a"]),
            f"share{label}": holds(estimator.share(losses > q99), 0.01),
            f"99% quantile{label}": holds(estimator.quantile(losses, 0.99), q99),
            f"CVaR{label}": holds(estimator.cvar(losses), cvar),
            f"paired difference{label}": holds(
                scores.difference("a", "c"), means["a"] - means["c"]
            ),
            f"all differences at once{label}": all(
                row.joint_low <= means[row.a] - means[row.b] <= row.joint_high
                for row in scores.differences.itertuples()
            ),
            f"the set that may be best{label}": "c" in scores.may_be_best,
        }
    one = {"a": plans["a"]}
    stopped = compare(Stock(), one, hazard, draws=100, seed=seed, precision=0.25, max_draws=50_000)
    found["mean, after stopping"] = holds(
        stopped.estimator.mean(stopped.losses["a"].to_numpy()), means["a"]
    )

    chosen = np.random.default_rng(seed).choice(list(plans), 10)
    repeated = {str(at): plans[key] for at, key in enumerate(chosen)}
    over_plans = mean_over_plans(compare(Stock(), repeated, hazard, draws=draws, seed=seed))
    found["mean of a randomised policy"] = holds(over_plans, np.mean(list(means.values())))

    judge = Quality(
        Stock(),
        plans["a"],
        scoring_stream(hazard, seed),
        draws,
        hazard,
        seed,
        lambda sets: [*map(solve_stock, sets)],
    )
    found["optimality gap"] = holds(judge.gap(10, 100), means["a"] - means["c"])
    found["EVPI"] = holds(judge.evpi(100), means["a"] - law.mean())
    return found


def names_a_winner(name, seed, draws, policies=10):
    """Whether a winner is named among policies with one mean, but unlike spreads and skews."""
    rng, law = np.random.default_rng(seed), DEMANDS[name]
    own = law.isf(rng.random((draws, policies))) - law.mean()
    losses = own * np.linspace(1, 3, policies) + rng.exponential(size=(draws, 1))
    return len(Comparison(pd.DataFrame(losses), {}, pd.DataFrame()).may_be_best) == 1


def holds(estimate, truth):
    return bool(estimate.low <= truth <= estimate.high)
