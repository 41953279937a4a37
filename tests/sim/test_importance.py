import numpy as np
import pytest

from hazardbench.evaluators import compare
from hazardbench.scenarios.retrofit import Retrofit, town_tables
from hazardbench.sim.retrofit import tornado
from hazardbench.studies import load_study

TOWN = Retrofit.from_tables(*town_tables(size=60), budget=0)


def scores(problem, plan, hazard, **settings):
    return compare(problem, {"a": plan}, hazard, **settings).policies.loc["a"]


def assert_agree(plain, weighted, keys):
    for key in keys:
        low, high = ("low", "high") if key == "mean" else (f"{key}_low", f"{key}_high")
        assert max(plain[low], weighted[low]) <= min(plain[high], weighted[high])


def test_tilted_tornadoes_agree_with_plain_ones_and_need_a_tenth_of_the_draws():
    case = TOWN, {"retrofit": {}}, tornado(TOWN)
    assert_agree(
        scores(*case, draws=400_000),
        scores(*case, draws=40_000, sampling="importance"),
        ["mean", "median", "cvar95", "q999"],
    )
    spread = {
        sampling: np.std(
            [scores(*case, draws=draws, seed=seed, sampling=sampling)["q999"] for seed in range(40)]
        )
        for sampling, draws in (("plain", 40_000), ("importance", 4000))
    }
    assert spread["importance"] < spread["plain"]


def test_thinned_hurricanes_agree_with_plain_ones():
    study = load_study("gulf-seasons")
    case = study.problem, {"facilities": {}}, study.hazard
    plain, weighted = scores(*case, draws=3000), scores(*case, draws=128, sampling="importance")
    assert_agree(plain, weighted, ["mean", "cvar95", "q99"])
    assert weighted["cvar95"] == pytest.approx(plain["cvar95"], rel=0.4)
