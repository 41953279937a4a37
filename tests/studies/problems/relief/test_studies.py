from pathlib import Path

import pytest

from hazardbench.optim import Solution
from hazardbench.optim.evacuation import cheapest
from hazardbench.scenarios import InputError
from hazardbench.studies import check, load_results, load_study, replay, report, run, solve

from support.commands import json_of
from support.roads import tables
from support.streets import GridTown

TEXAS = Path(__file__).parents[4] / "examples/texas.toml"
SMALL = {
    "evacuation": {
        "problem.generate": [40, 10, 6],
        "problem.critical_distance": 300,
        "problem.front": [50, 250, 300],
    },
    "staging": {"problem.generate": [100, 30, 10, 4, 12, 3], "problem.front": [5, 12, 24]},
    "shelters": {"problem.generate": [50, 12, 12, 6], "problem.front": [0, 1]},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALL)
def test_the_built_in_optimal_policy_proves_its_gap(name):
    plan = solve(name, "optimal")
    assert (plan["status"], plan["gap"] <= 0.01) == ("optimal", True)


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALL)
def test_a_run_scores_on_storms_and_draws_the_front(name, tmp_path):
    results = run(
        load_study(name, SMALL[name] | {"engine.replications": 2}), draws=20, out=tmp_path
    )
    assert results.ok
    stored = load_results(tmp_path).findings
    assert stored["service"].table["failed"].between(0, 1).all()
    front = stored["front"].table
    if name == "shelters":
        assert front["mean"].is_monotonic_increasing
        assert front["worst"].is_monotonic_decreasing
    else:
        assert list(front["status"]) == ["infeasible", "optimal", "optimal"]
        assert front["cost"][1:].is_monotonic_decreasing
    assert "The front" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_the_front_is_drawn_even_if_the_studys_own_limit_is_too_tight(tmp_path):
    results = run(
        load_study("evacuation", SMALL["evacuation"] | {"problem.critical_distance": 9}),
        draws=2,
        out=tmp_path,
    )
    assert (results.ok, results.findings["front"].table["cost"].count()) == (False, 2)


def test_an_infeasible_study_exits_1_and_says_what_would_do():
    plan = json_of(
        "solve",
        "shelters",
        "--policy",
        "optimal",
        "--set",
        "problem.critical_distance=90",
        status=1,
    )
    assert (plan["status"], "The least 'critical_distance'" in plan["message"]) == (
        "infeasible",
        True,
    )


@pytest.mark.slow
def test_texas_plans_on_some_storms_and_fails_on_others(shared):
    changes = {
        "problem.census": shared / "data/census/CenPop2020_Mean_TR48.txt",
        "problem.front": [],
    }
    changes["policies"] = {"few": {"optimizer": "decomposition", "draws": 5, "gap": 0.02}}
    results = run(
        load_study(TEXAS, changes | {"engine.replications": 0, "worst_case.draws": 5}), draws=64
    )
    assert 0 < results.findings["service"].table["failed"][0] < 1
    assert "All shelters and centers are assumed" in results.manifest["notes"]["problem"]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("staging", {"problem.generate": "C13"}, "Give one of C1,"),
        ("staging", {"problem.critical_tim": 3}, "Did you mean 'critical_time'"),
        ("evacuation", {"problem": {"kind": "evacuation"}}, "'problem.sources' is missing"),
        ("shelters", {"problem.front": [2]}, "'problem.front'"),
    ],
)
def test_bad_settings_are_refused(name, change, message):
    with pytest.raises(InputError, match=message):
        load_study(name, change)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("people", "said"), [(4000, "The worst bottleneck is Road"), (9, "No road jams")]
)
def test_the_manuals_evacuation_on_streets_reports_and_maps_its_traffic(tmp_path, people, said):
    page = (TEXAS.parents[1] / "docs/traffic.md").read_text(encoding="utf-8")
    (tmp_path / "study.toml").write_text(page.split("```toml\n")[1].split("```")[0])
    GridTown().write(tmp_path / "county.osm.pbf")
    for name, table in tables({"town": (0, 0, people)}, {"hall": (0, 0.02, 5000)}).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    study, out = load_study(tmp_path / "study.toml", {"engine.replications": 2}), tmp_path / "out"
    found = run(study, out=out).findings["bottlenecks"]
    assert said in found.verdict
    assert load_results(out).findings["bottlenecks"].maps == found.maps != {}
    assert "Traffic and its bottlenecks, under best" in report(out).read_text(encoding="utf-8")
    run(study, out=out)
    assert sorted(each.name for each in tmp_path.glob("out*")) == ["out"]  # nothing was set aside
    assert replay(study, draw=0).findings["timeline_best"].plots


def test_keys_of_traffic_need_streets():
    with pytest.raises(InputError, match=r"'engine\.contraflow' needs a street map"):
        load_study("evacuation", SMALL["evacuation"] | {"engine.contraflow": True})


@pytest.mark.slow
def test_the_front_needs_no_claimed_objective():
    def silent(problem, context):
        found = cheapest(problem, context)
        return Solution(found.plan) if found.plan else found

    def costs(optimizer):
        changes = {"policies": {"a": {"optimizer": optimizer}}, "engine.replications": 0}
        results = run(load_study("evacuation", SMALL["evacuation"] | changes), draws=2)
        return list(results.findings["front"].table["cost"][1:])

    assert costs(silent) == pytest.approx(costs("cheapest"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:'penalty' is")
def test_a_low_penalty_does_not_refute_a_plan_that_serves_everybody():
    policies = {"mean": {"optimizer": "decomposition", "worst_weight": 0}}
    changes = {"problem.front": [], "problem.penalty": 1, "policies": policies}
    changes |= {"hazard": {"kind": "planned"}, "conservatism": {}, "engine.replications": 0}
    results = run(study := load_study("shelters", SMALL["shelters"] | changes))
    [row] = results.policies.to_dict("records")
    assert (row["status"], row["mean"] < 0.99 * row["objective"]) == ("optimal", True)
    assert check(study, results.plans["mean"]).ok
