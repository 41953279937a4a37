import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hazardbench.sim import Rate
from hazardbench.sim.retrofit import PathSet, RecoveryEngine, uniform_tornado
from hazardbench.sim.retrofit.repairs import draw_homes

from support import brute_force
from support.towns import towns, village

NOTHING = {"retrofit": {}}
EVERYWHERE = np.ones(3, dtype=bool)


def engine(problem, per_year=0, **settings):
    return RecoveryEngine(
        problem, uniform_tornado(problem, PathSet(), per_year=per_year), **settings
    )


@given(towns(), st.data())
def test_with_unlimited_crews_it_agrees_with_the_exact_loss(town, data):
    names = data.draw(st.sampled_from(list(brute_force.feasible_choices(town))))
    hit = np.array([data.draw(st.booleans()) for _ in names])
    played = engine(town.problem(), crews=math.inf).play(
        brute_force.as_plan(names), [(10.0, hit)], np.random.default_rng(0)
    )
    exact = brute_force.loss(town, names, np.flatnonzero(hit))
    assert (played["loss"], played["exact_loss"]) == pytest.approx((exact, exact), abs=1e-9)


def test_fewer_crews_keep_people_away_longer():
    plan = {"retrofit": {"B": "clips", "C": "clips"}}
    few, many = (
        engine(village(), crews=crews).play(plan, [(0, EVERYWHERE)], np.random.default_rng(0))
        for crews in (5, 50)
    )
    assert all(few[key] > many[key] for key in ("person_days", "days_to_90", "loss"))


def test_repair_times_are_lognormal():
    _, residents, days = draw_homes(
        np.random.default_rng(0), np.array([20_000.0]), np.array([15_000.0]), 60, 1, 0.5
    )
    median = 60 * math.exp(0.5 * stats.norm.ppf(0.75))
    assert residents[days > 60].sum() == 15_000
    assert stats.kstest(days, stats.lognorm(0.5, scale=median).cdf).pvalue > 0.01


def test_tornadoes_arrive_at_the_rate_and_alike_for_every_plan():
    model, seen = engine(village(), per_year=0.8, years=2.5), []
    model.play = lambda plan, strikes, rng: seen.append([day for day, _ in strikes])
    for number in range(1000):
        model.replicate(NOTHING, np.random.default_rng(number))
    model.replicate({"retrofit": {"B": "clips"}}, np.random.default_rng(999))
    assert seen.pop() == seen[-1]
    assert np.mean([len(days) - 1 for days in seen]) == pytest.approx(2, abs=0.18)  # 4 errors


@pytest.mark.parametrize("crews", [3, 20, math.inf])
def test_the_approximation_follows_the_engine_where_tornadoes_overlap(crews):
    model = engine(village(), per_year=0.1 if crews == math.inf else 0.4, years=7.5, crews=crews)
    plan, generators = {"retrofit": {"C": "clips"}}, lambda: map(np.random.default_rng, range(150))
    played = pd.DataFrame(model.replicate(plan, rng) for rng in generators())
    fluid = model.approximation
    rough = pd.DataFrame(fluid.measure(plan, [fluid.sample(rng, 1) for rng in generators()]))
    assert played.isna().equals(rough.isna())
    assert rough["exact_loss"].to_numpy() == pytest.approx(played["exact_loss"])
    assert ((played - rough).std() < 0.75 * played.std()).all()  # else it would not sharpen


def test_histories_drawn_together_are_like_those_drawn_alone():
    fluid = engine(village(), per_year=0.8, years=2.5).approximation
    sizes, days, paths = fluid.sample(np.random.default_rng(0), 20_000)
    assert sizes.sum() == len(days) == len(paths)
    assert not days[sizes.cumsum() - sizes].any()
    assert sizes.mean() - 1 == pytest.approx(2, abs=0.04)  # 4 errors
    assert stats.kstest(days[days > 0], stats.uniform(0, 2.5 * 365).cdf).pvalue > 0.01


def test_a_rate_serves_in_place_of_per_year():
    usual = engine(village(), per_year=0.5)
    own = RecoveryEngine(village(), SimpleNamespace(sample=usual.hazard.sample, rate=Rate(0.5)))
    played = [it.replicate(NOTHING, np.random.default_rng(1)) for it in (usual, own)]
    assert played[0] == played[1]
