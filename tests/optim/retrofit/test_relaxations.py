import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.optim.retrofit.extensive import ExtensiveForm
from hazardbench.optim.retrofit.relaxations import Relaxations
from hazardbench.optim.retrofit.sample import Sample, first_plan
from hazardbench.optim.retrofit.splits import SplitSearch
from hazardbench.studies import load_study, solve

from support.towns import towns


@st.composite
def samples(draw):
    """A sample, and the spending and mean loss of every feasible plan."""
    problem, rng = draw(towns(most=4)).problem(), np.random.default_rng(draw(st.integers(0, 999)))
    sample = Sample(problem, rng.random((5, len(problem.locations))) < 0.6, rng.dirichlet([1] * 5))
    every = map(np.array, product(*(range(len(names)) for names in problem.retrofits)))
    plans = [it for it in every if problem.spending(it) <= problem.spending_limit]
    return sample, [(problem.spending(it), sample.mean_loss(it)) for it in plans]


@given(samples(), st.lists(st.floats(0, 1), min_size=2, max_size=2))
def test_no_plan_in_a_range_of_spending_beats_its_bounds(case, shares):
    sample, plans = case
    least, most = (share * sample.problem.spending_limit for share in sorted(shares))
    best = min((loss for spent, loss in plans if least <= spent <= most), default=math.inf)
    worst, nothing = max(loss for _, loss in plans), np.zeros(len(sample.unaided), np.int64)
    relaxations = Relaxations(sample, least, most, lambda _: (worst, math.inf), math.inf)
    bound, credits = relaxations.by_prices(nothing)
    assert max(bound, relaxations.by_packing(credits, -math.inf)) <= best + 1e-7


@given(samples())
def test_the_search_and_then_the_extensive_form_reach_the_optimum(case):
    sample, plans = case
    best, search = (
        min(loss for _, loss in plans),
        SplitSearch(sample, first_plan(sample, math.inf), 0),
    )
    search.run(math.inf)
    assert search.bound - 1e-7 <= best <= search.objective + 1e-7
    outside, *spending = search.open_range()
    model = ExtensiveForm(sample.problem, sample.hits, sample.weights, *spending)
    slots, inside = model.solve(search.best, 1e-9, 0, math.inf)
    assert search.offer(slots)[0] == pytest.approx(best, abs=1e-6)
    assert min(inside, outside) == pytest.approx(best, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "budget", "gap"), [("joplin", 30e6, 0.003), ("joplin-blocks", 15e6, 0.005)]
)
def test_joplin_is_proven_to_a_small_gap(shared, case, budget, gap):
    policies = {"it": {"optimizer": "stochastic", "gap": gap}}
    study = load_study(shared / "cases" / case, {"problem.budget": budget, "policies": policies})
    assert solve(study, "it")["status"] == "optimal"
