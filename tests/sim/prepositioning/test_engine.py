import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.evaluators import compare
from hazardbench.sim import DiscreteHazard
from hazardbench.sim.prepositioning import SupplyEngine
from hazardbench.sim.prepositioning.approximation import Storms
from hazardbench.studies import load_study, solve

from support.networks import coast, networks, some_plan

PLAN = {"facilities": {"inland": "shed"}, "stock": {"inland": {"water": 60}}}


@given(networks(most=8))
def test_with_unlimited_trucks_and_no_reopening_it_agrees_with_the_exact_loss(case):
    problem, impacts, rng = case
    plan, engine = (
        some_plan(problem, rng),
        SupplyEngine(problem, None, trucks=math.inf, reopen_hours=math.inf),
    )
    played = [
        engine.play(plan, np.zeros(1), impacts[[row]]).measures() for row in range(len(impacts))
    ]
    assert [each["loss"] for each in played] == pytest.approx(problem.loss(plan, impacts), abs=1e-7)


@given(networks(), st.integers(1, 4), st.sampled_from([0.5, 5, math.inf]))
def test_goods_are_conserved_over_a_season(case, trucks, restock_days):
    problem, impacts, rng = case
    plan = some_plan(problem, rng)
    engine = SupplyEngine(
        problem, None, trucks=trucks, truck_volume=5, speed_mph=1, restock_days=restock_days
    )
    season = engine.play(plan, rng.uniform(0, 15, len(impacts)), impacts)
    bought = problem.arrays(plan)[1].sum(axis=0) + season.restocked
    assert season.delivered + season.destroyed + season.stock.sum(axis=0) == pytest.approx(
        bought, abs=1e-7
    )
    assert (season.delivered <= impacts.demand.sum(axis=(0, 1)) + 1e-7).all()
    assert season.stock.min() >= 0


def test_one_truck_by_hand():
    """Ready 6 h after landfall, it brings 10 units every 20 h from hour 16 on."""
    problem, impacts = coast()
    engine = SupplyEngine(problem, None, trucks=1, truck_volume=20, speed_mph=10)
    met = engine.play(PLAN, np.zeros(1), impacts[[1]]).measures()
    assert [67 * met[f"met_{hours}h"] for hours in (24, 48, 72)] == pytest.approx([10, 20, 30])


def test_the_rest_arrives_when_the_road_reopens():
    problem, impacts = coast()
    met = SupplyEngine(problem, None).play(PLAN, np.zeros(1), impacts[[1]]).measures()
    assert [67 * met[f"met_{hours}h"] for hours in (24, 48, 72)] == pytest.approx([50, 50, 60])


@pytest.mark.parametrize(("days_apart", "delivered"), [(10, 60), (20, 120)])
def test_depots_restock_between_storms(days_apart, delivered):
    problem, impacts = coast()
    season = SupplyEngine(problem, None).play(PLAN, np.array([0.0, days_apart]), impacts[[1, 1]])
    assert season.delivered.tolist() == [delivered]


def test_a_catastrophe_counts_for_its_size_in_the_share_of_all_demand():
    problem, impacts = coast()
    demand = impacts.demand[[1, 1]] * np.array([10 / 67, 600 / 67])[:, None, None]
    storms = replace(impacts[[1, 1]], demand=demand, weights=np.array([0.9, 0.1]))
    hazard, plans = DiscreteHazard(storms, ""), {"a": PLAN, "nothing": {"facilities": {}}}
    scores = compare(problem, plans, hazard, engine=SupplyEngine(problem, hazard), replications=3)
    table = scores.measures.set_index(["policy", "measure"])[["mean", "low", "high"]]
    small = 10 * 60 / 67  # no road reaches the rest
    of_all = (0.9 * small + 0.1 * 60) / (0.9 * 10 + 0.1 * 600)
    over_draws = 0.9 * small / 10 + 0.1 * 60 / 600
    assert table.loc["a", "demand_met_72h"].tolist() == pytest.approx([of_all] * 3)
    assert table.loc["a", "met_72h"].tolist() == pytest.approx([over_draws] * 3)
    assert scores.difference("nothing", "a", "demand_met_72h") == pytest.approx([-of_all] * 3)
    assert table.loc["a"].index.tolist() == list(SupplyEngine.measures)


@given(networks(), st.sampled_from([1, 3, math.inf]), st.sampled_from([2, 30, math.inf]))
def test_the_approximation_stays_within_the_demand_on_any_network(case, trucks, reopen_hours):
    problem, impacts, rng = case
    engine = SupplyEngine(problem, None, trucks=trucks, truck_volume=5, reopen_hours=reopen_hours)
    storms = Storms(np.array([0, len(impacts)]), rng.uniform(0, 40, len(impacts)), impacts)
    rough = engine.approximation.measure(plan := some_plan(problem, rng), [storms])
    played = engine.play(plan, storms.days, impacts).measures()
    calm = engine.play(plan, np.zeros(0), impacts[:0]).measures()
    assert {key: it[0] for key, it in rough.items()} == pytest.approx(calm, nan_ok=True)
    assert rough["demand"][1] == pytest.approx(played["demand"])
    steps = [0, *(rough[f"delivered_{hours}h"][1] for hours in (24, 48, 72)), played["demand"]]
    assert (np.diff(steps) >= -1e-7).all()


@pytest.mark.slow
def test_the_approximation_follows_the_engine_over_generated_seasons():
    engine = load_study("gulf-seasons").engine
    plan = solve("gulf", "mean-value")["plan"]
    played = pd.DataFrame(engine.replicate(plan, np.random.default_rng(at)) for at in range(60))
    quick = engine.approximation
    seasons = [quick.sample(np.random.default_rng(at), 1) for at in range(60)]
    errors = played - pd.DataFrame(quick.measure(plan, seasons))[played.columns]
    assert (errors.std() < 0.25 * played.std()).all()  # which leaves a sixteenth of the variance


def test_a_hazard_may_have_a_setting_called_storms():
    problem, impacts = coast()
    usual = DiscreteHazard(impacts, "")
    own = SimpleNamespace(sample=usual.sample, storms=3)
    played = [
        SupplyEngine(problem, it).replicate(PLAN, np.random.default_rng(1)) for it in (usual, own)
    ]
    assert played[0] == pytest.approx(played[1], nan_ok=True)
