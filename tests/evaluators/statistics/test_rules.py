import numpy as np
import pandas as pd
import pytest

from hazardbench.evaluators import Estimator
from hazardbench.evaluators.statistics.rules import find_rule

RNG = np.random.default_rng(0)
TRAITS = pd.DataFrame(RNG.random((6000, 5)), columns=list("abcde")).assign(
    wet=RNG.random(6000) < 0.5
)


def test_a_planted_rule_is_found():
    rule = find_rule(TRAITS, TRAITS.eval("a >= 0.7 and c <= 0.4 and wet").to_numpy(), Estimator())
    limits = {(each.trait, each.at_least): each.limit for each in rule.conditions}
    assert limits == pytest.approx(
        {("a", True): 0.7, ("c", False): 0.4, ("wet", True): 1}, abs=0.04
    )
    assert min(rule.fails.mean, rule.covers.mean) > 0.9


def test_a_rule_for_noise_shows_as_worthless_on_the_other_half():
    rule = find_rule(TRAITS, np.random.default_rng(1).random(6000) < 0.05, Estimator())
    assert rule is None or rule.fails.low < 0.05


def test_without_failures_there_is_no_rule():
    assert find_rule(TRAITS, np.zeros(6000, bool), Estimator()) is None
