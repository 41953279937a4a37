"""A solve without time still gives a good plan. `benchmarks/limits.py` measures the seconds."""

import pytest

from hazardbench.optim import Context
from hazardbench.scenarios import InputWarning
from hazardbench.studies import load_study, solve

SIZES = {"evacuation": [60, 12, 8], "staging": [60, 30, 10, 4, 12, 3], "shelters": [40, 10, 12, 6]}


@pytest.mark.filterwarnings("ignore:.*ran out of time")
@pytest.mark.parametrize("optimizer", ["decomposition", "monolithic"])
@pytest.mark.parametrize("kind", SIZES)
def test_relief_without_time_is_no_worse_than_its_heuristic(kind, optimizer):
    policies = {
        "late": {"optimizer": optimizer, "time_limit": 1e-9},
        "cheapest": {"optimizer": "cheapest"},
    }
    study = load_study({"problem": {"kind": kind, "generate": SIZES[kind]}, "policies": policies})
    late, cheapest = solve(study, "late"), solve(study, "cheapest")
    assert (late["status"], late["timed_out"], late["plan"]) == ("feasible", True, cheapest["plan"])


def test_training_draws_that_take_too_long_are_cut_short_with_a_warning():
    study = load_study("tornado-town")
    context = Context.create(study.problem, study.hazard, study.worst_case, time_limit=1e-9)
    with pytest.warns(InputWarning, match="allows only .* of the 1,000,000 training draws"):
        found = context.scenarios(1_000_000, 10, in_time=True)
    assert context.draws_seen == len(found) < 1_000_000
    assert (found.ends == context.draws(len(found)).ends).all()
    assert len(context.scenarios(20_000, 10)) == 20_000


@pytest.mark.filterwarnings("ignore:.*ran out of time")
@pytest.mark.parametrize("optimizer", ["stochastic", "extensive-form", "robust"])
def test_a_two_stage_program_without_time_has_a_plan(shared, optimizer):
    problem = {"kind": "two-stage", "smps": shared / "data/smps/sslp_5_25_50"}
    policies = {"late": {"optimizer": optimizer, "time_limit": 1e-9}}
    assert solve(load_study({"problem": problem, "policies": policies}), "late")["plan"]
