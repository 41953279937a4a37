import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.optim import Context
from hazardbench.optim.twostage import extensive_form, mean_value, robust, stochastic
from hazardbench.optim.twostage.methods import decompose
from hazardbench.scenarios.kernels.warm import SolverError, WarmProgram
from hazardbench.scenarios.twostage import TwoStage
from hazardbench.sim.twostage import ScenarioSet
from hazardbench.studies import solve

from support.programs import FORMS, Program, study_of

SEEDS, INTEGERS = st.integers(0, 10**6), st.sampled_from(["none", "first", "second", "binary"])


def loaded(program, folder, form="INDEP"):
    problem = TwoStage.from_smps(program.write(folder, form))
    return problem, Context.create(problem, problem.distribution, ScenarioSet())


def assert_optimum(solution, problem, program, **criterion):
    best = program.optimum(**criterion)
    assert solution.status == ("optimal" if best < np.inf else "infeasible")
    if best < np.inf:
        own = program.optimum(problem.values(solution.plan), **criterion)
        assert (solution.objective, solution.bound, own) == pytest.approx(
            (best,) * 3, rel=2e-6, abs=1e-5
        )


@pytest.mark.slow
@given(SEEDS, INTEGERS, st.sampled_from(FORMS), st.booleans(), st.booleans())
def test_each_form_gives_the_plain_optimum(
    tmp_path_factory, seed, integers, form, complete, maximizes
):
    program = Program(seed, integers, complete, maximizes)
    problem, context = loaded(program, tmp_path_factory.mktemp("smps"), form)
    for optimizer in (stochastic, extensive_form):
        assert_optimum(optimizer(problem, context), problem, program)
    assert_optimum(robust(problem, context), problem, program, worst=True)


@pytest.mark.slow
@given(SEEDS, st.booleans())
def test_the_tree_on_mixed_integers_gives_it_too(tmp_path_factory, seed, complete):
    program = Program(seed, "first", complete)
    problem, _ = loaded(program, tmp_path_factory.mktemp("smps"))
    found = decompose(problem.sample(problem.distribution.support), 1e-6, time.monotonic() + 60)
    assert found[1:] == pytest.approx((program.optimum(),) * 2, rel=2e-6, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_many_draws_start_from_few_and_end_at_the_extensive_forms_optimum(tmp_path, seed):
    Program(seed).write(tmp_path)
    lines = ["STOCH", "INDEP NORMAL", " B r1 1 4", "INDEP UNIFORM", " x0 r2 -1 2", "ENDATA"]
    (tmp_path / "model.sto").write_text("\n".join(lines))
    problem = TwoStage.from_smps(tmp_path)
    context = Context.create(problem, problem.distribution, ScenarioSet())
    ours, plain = (each(problem, context, draws=300) for each in (stochastic, extensive_form))
    assert (ours.status, ours.objective) == ("optimal", pytest.approx(plain.objective, rel=2e-6))


def test_the_mean_value_plan_is_the_best_for_the_mean(tmp_path):
    program = Program(3)
    problem, context = loaded(program, tmp_path)
    program.outcomes = [
        np.full(2, it @ p) for it, p in zip(program.outcomes, program.chances, strict=True)
    ]
    assert_optimum(mean_value(problem, context), problem, program)


@pytest.mark.parametrize("optimizer", [stochastic, extensive_form, robust])
def test_an_objective_without_end_is_no_plan(tmp_path, optimizer):
    program = Program(1)
    program.core["c"][1], program.core["UP"][1], program.core["A"][:, 1] = -1, np.inf, 0
    solution = optimizer(*loaded(program, tmp_path))
    assert (solution.status, "without end" in solution.message) == ("failed", True)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("farmer", -108_390.0),
        ("sizes3", 226_191.47),
        ("lands", 397.7513),
        ("sslp_5_25_50", -121.60),
        ("pgp2", 447.3244),
        ("pltexpA2", -9.479354),
    ],
)
def test_the_published_optima_are_proven(shared, name, optimum):
    plan = solve(study_of(shared / "data/smps" / name), "stochastic")
    assert (plan["status"], plan["objective"]) == ("optimal", pytest.approx(optimum, rel=3e-7))


def test_a_master_that_breaks_down_is_not_taken_for_an_unbounded_model(tmp_path, monkeypatch):
    def break_down(*_, **__):
        raise SolverError("it gave up")

    program = Program(3, "none", True)
    problem, context = loaded(program, tmp_path)
    monkeypatch.setattr(WarmProgram, "solve", break_down)
    found = stochastic(problem, context)
    assert found.status == "feasible"
    assert found.objective == pytest.approx(program.optimum(problem.values(found.plan)))
