"""Vast costs, cents beside billions, zeros, ties and tiny probabilities, in every problem."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from hazardbench.evaluators.scores.scoring import scoring_set
from hazardbench.studies import check, load_study, solve
from hazardbench.studies.testing.strategies import instance_generator_of

from support.awkward import OPTIMIZERS, awkward_cases, judge

# Their numbers follow from a seed, so shrinking would take long and gain little.
FEW = settings(max_examples=max(settings().max_examples // 5, 3), phases=[Phase.generate])


@pytest.mark.parametrize("kind", OPTIMIZERS)
@FEW
@given(data=st.data())
def test_no_optimizer_fails_or_claims_what_is_false(kind, data):
    case = data.draw(awkward_cases(kind))
    for name in OPTIMIZERS[kind]:
        assert judge(case, name)[1] is None, name


@pytest.mark.parametrize("kind", OPTIMIZERS)
@FEW
@given(data=st.data(), factor=st.sampled_from([0.01, 1000]))
def test_a_change_of_units_changes_no_rank(kind, data, factor):
    case, generator = data.draw(awkward_cases(kind)), instance_generator_of(kind)
    other = case.scaled(dict.fromkeys(generator.money, factor))
    found = [judge(case, name)[0].plan for name in OPTIMIZERS[kind]]
    listed = islice(generator.plans(case.study.problem), 40) if generator.plans else ()
    plans = [it for it in [*found, *listed] if it and not case.study.problem.violations(it)]
    assert not any(map(other.study.problem.violations, plans))

    def means(study):
        scenarios = scoring_set(study.stream, 50)
        # The default penalty of relief is a round number of dollars, whatever the unit.
        loss = getattr(study.problem, "planning_loss", study.problem.loss)
        return np.array([scenarios.probabilities @ loss(plan, scenarios) for plan in plans])

    before, after = means(case.study), means(other.study)
    is_better = before[:, None] < before - 1e-6 * abs(before) - 1e-12
    assert (after[:, None] < after)[is_better].all()


@pytest.mark.parametrize("policy", ["decomposition", "monolithic"])
@pytest.mark.parametrize("fault", ["wrong-objective", "solver-error", "no-plan"])
def test_the_reported_studies_are_solved_and_priced_right(shared, tmp_path, fault, policy):
    study = load_study(shared / "faults/17-awkward-numbers" / fault)
    assert solve(study, policy, out=tmp_path / "plan.json")["status"] == "optimal"
    assert check(study, tmp_path / "plan.json").ok
