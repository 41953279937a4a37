import math
from types import SimpleNamespace

import pytest

from hazardbench.evaluators import compare
from hazardbench.scenarios.retrofit import Retrofit, town_tables
from hazardbench.sim import SupportSet
from hazardbench.sim.retrofit import PathSet, uniform_tornado


@pytest.mark.slow
def test_the_search_nears_the_proven_worst_case_from_below_and_beats_plain_draws():
    town, paths, plan = (
        Retrofit.from_tables(*town_tables(size=150), budget=0),
        PathSet(),
        {"retrofit": {}},
    )
    hazard = uniform_tornado(town, paths)
    found, proven = (each.adversary(town, hazard)(plan) for each in (SupportSet(tries=3000), paths))
    assert found.bound == math.inf
    assert town.loss(plan, found.scenarios)[0] == found.loss
    assert 0.9 * proven.loss < found.loss <= proven.loss
    assert found.loss > compare(town, {"a": plan}, hazard, draws=7096).losses["a"].max()


def test_a_hazard_may_spawn_generators():
    town, plan = Retrofit.from_tables(*town_tables(size=5), budget=0), {"retrofit": {}}
    plain = uniform_tornado(town, PathSet())
    hazard = SimpleNamespace(sample=lambda rng, count: plain.sample(rng.spawn(2)[1], count))
    found = SupportSet(tries=20).adversary(town, hazard)(plan)
    assert found.loss == town.loss(plan, found.scenarios)[0] > 0
