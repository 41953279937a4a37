import math

import numpy as np
import pandas as pd
import pytest

from hazardbench.evaluators import Comparison
from hazardbench.evaluators.decision import Baseline, best_policy, safer_policy
from hazardbench.scenarios.files.planfile import Claims
from hazardbench.sim import WorstCase

CHANCES = np.array([0.95, 0.05])


def comparison(**policies):
    """Each policy is its loss in a calm scenario, in a rare one, and in the worst case."""
    losses = pd.DataFrame({name: it[:2] for name, it in policies.items()}, dtype=float)
    worst = {name: WorstCase(it[2], it[2], {}) for name, it in policies.items()}
    return Comparison(losses, worst, pd.DataFrame(), CHANCES)


def test_the_least_mean_wins_and_then_the_least_worst_case():
    assert best_policy(comparison(a=(10, 100, 100), b=(9, 100, 500))) == "b"
    assert best_policy(comparison(a=(10, 100, 500), b=(10, 100, 200), c=(10, 100, 200))) == "b"
    assert best_policy(comparison()) is None


@pytest.mark.parametrize(
    ("other", "found"),
    [((20, 100, 150), ("b", "worst")), ((20, 90, 195), ("b", "cvar95")), ((20, 97, 195), None)],
)
def test_only_a_much_safer_policy_is_named(other, found):
    assert safer_policy(comparison(a=(10, 100, 200), b=other), "a") == found


def test_gains_and_gaps_are_those_worked_out_by_hand():
    scores = comparison(plan=(90, 90, 150), nothing=(100, 100, 200))
    baseline = Baseline.of_policy(scores, "nothing")
    assert Baseline.of(scores, np.array([100.0, 100.0])).gains == baseline.gains
    assert Baseline.from_dict(baseline.to_dict()) == baseline
    assert baseline.gains["plan"] == pytest.approx((10, 10, 10))

    def share(name, criterion, objective, bound):
        claims = Claims(criterion=criterion, objective=objective, bound=bound)
        return baseline.gap_of_gain(scores, name, claims)

    assert share("plan", "mean", 90, 89.1) == pytest.approx(0.09)
    assert share("plan", "worst", 150, 145) == pytest.approx(0.1)
    assert math.isnan(share("plan", "nominal", 90, 80))
    assert math.isnan(share("nothing", "mean", 100, 90))
