from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from hazardbench.optim import Context
from hazardbench.optim.relief.with_penalty import least_loss
from hazardbench.scenarios.relief.network import Design
from hazardbench.sim import DiscreteHazard
from hazardbench.sim.relief import DiscreteSet
from hazardbench.studies import load_study, quality

from support.coasts import PROBLEMS, SEEDS

MOST_DESIGNS = 300


def designs(network):
    choices = np.eye(network.room.shape[1])
    sizes = product(*([np.zeros(len(rooms)), *choices[rooms > 0]] for rooms in network.room))
    suppliers = product([0.0, 1.0], repeat=len(network.everything().suppliers))
    return [Design(np.array(one), np.array(other)) for one, other in product(sizes, suppliers)]


@pytest.mark.slow
@settings(max_examples=40)
@given(PROBLEMS.filter(lambda it: len(designs(it.network)) <= MOST_DESIGNS), SEEDS)
def test_it_equals_the_best_of_all_plans_on_storms_beyond_those_planned_for(problem, seed):
    rng, planned = np.random.default_rng(seed), problem.planned[[0, 0, -1]]
    storms = replace(planned, people=planned.people * rng.choice([0, 0.5, 3], (3, 1)))
    context = Context.create(problem, DiscreteHazard(storms, ""), DiscreteSet(), time_limit=np.inf)
    found = least_loss(problem, context, gap=1e-6)
    plans = map(problem.plan, designs(problem.network))
    means = [
        storms.probabilities @ problem.loss(it, storms)
        for it in plans
        if not problem.violations(it)
    ]
    if means:
        assert (found.status, found.objective) == ("optimal", pytest.approx(min(means), rel=2e-6))
    else:
        assert found.status == "infeasible"


@pytest.mark.slow
def test_quality_has_all_its_figures_on_generated_storms():
    settings = {"batches": 2, "batch_draws": 4, "foresight_draws": 2, "time_limit": 2}
    changes = {"problem.generate": [40, 10, 12, 6], "quality": settings, "draws": 100}
    found = quality(load_study("shelters", changes), "cheapest").values
    assert 0 <= found["gap"] < found["mean"]
    assert 0 <= found["evpi_low"] <= found["evpi_high"]
