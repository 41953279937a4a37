import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hazardbench.optim import Solution
from hazardbench.optim.retrofit import stochastic
from hazardbench.sim import SupportSet
from hazardbench.studies import (
    conservatism,
    load_results,
    load_study,
    quality,
    replay,
    run,
    stress,
    sweep,
)

from support.commands import command, json_of

QUICK = {
    "tornado-town": ("robust", {"problem.generated.size": 12, "problem.budget": 1e6}),
    "gulf": ("cautious", {"policies.cautious.gap": 0.05, "policies.stochastic.gap": 0.05}),
    "earthquake": ("robust", {"worst_case.max_failures": 1}),
    "sensor-grid": ("robust", {"problem.grid": 3}),
    "evacuation": ("optimal", {"problem.generate": [12, 4, 2]}),
    "staging": ("optimal", {"hazard": {"kind": "planned"}}),
    "shelters": ("optimal", {"hazard": {"kind": "planned"}}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", QUICK)
def test_every_problem_gets_a_verdict_a_rule_and_a_replay(name, tmp_path):
    policy, overrides = QUICK[name]
    study = load_study(name, overrides | {"draws": 60, "conservatism": {}, "stress": {}})
    found = conservatism(study, policy, out=tmp_path / "verdict.html")
    assert found["verdict"] in found.verdict[0]
    assert found["exceeds_guarantee"] <= found["outside_set"]
    assert len(stress(study, policies=[policy]).findings["stress_rules"].table) == 1
    played = replay(study, 0, policies=[policy], out=tmp_path / "draw.html")
    assert played["losses"][policy] <= found["largest_draw"]
    page = (tmp_path / "draw.html").read_text()
    assert (page.count("<svg"), page.count("<img")) == (1, 1)


@pytest.mark.slow
def test_conservatism_agrees_with_the_run_and_the_sample(study_file, tmp_path):
    small = "--set", "worst_case.max_length_mi=1", "--draws", 3000
    found = json_of(
        "conservatism", study_file, "--policy", "robust", "--against", "nothing", *small
    )
    scores = json_of("run", study_file, "--out", tmp_path, *small)["policies"]
    paths = load_results(tmp_path).draws
    assert found["outside_set"] == pytest.approx(
        paths.eval("length_mi > 1 or half_width_mi > 0.375").mean()
    )
    assert [found[key] for key in ("guarantee", "largest_draw", "exceeds_guarantee")] == [
        scores["robust"][key] for key in ("worst", "largest_draw", "above_worst")
    ]
    assert found["price_of_robustness"] == pytest.approx(
        scores["robust"]["mean"] - scores["nothing"]["mean"]
    )


def test_a_calibrated_set_covers_fresh_draws_and_little_more(study_file):
    fitted = conservatism(study_file, "robust", against="nothing", cover=0.9, draws=20_000)[
        "calibration"
    ]
    assert 0.895 < fitted["covered"] < 0.915
    assert fitted["exceeds_guarantee"] <= 1 - fitted["covered"]


@pytest.mark.slow
def test_a_list_of_draws_is_calibrated_by_its_length():
    study = load_study("gulf-seasons", {"draws": 1000})
    fitted = conservatism(study, "nothing", against="nothing", cover=0.9)["calibration"]
    assert fitted["draws"] == 29
    assert fitted["covered"] > 0.9


@pytest.mark.slow
def test_a_sweep_equals_separate_runs(study_file, tmp_path):
    rows = json_of("sweep", study_file, "problem.budget", "0,100", "--out", tmp_path / "a.csv")[
        "rows"
    ]
    assert len(pd.read_csv(tmp_path / "a.csv")) == len(rows) == 4
    for row in rows:
        alone = run(load_study(study_file, {"problem.budget": row["value"]})).policies.loc[
            row["policy"]
        ]
        assert (row["mean"], row["worst"]) == (alone["mean"], alone["worst"])
    assert [(row["value"], row["policy"]) for row in rows if row["on_front"]] == [(100, "robust")]


def test_a_sweep_of_the_set_scores_on_the_studys_own(study_file):
    table = (
        sweep(study_file, "worst_case.max_length_mi", [0.1, 5], policies=["nothing"])
        .findings["sweep"]
        .table
    )
    assert table["worst"].nunique() == 1


@pytest.mark.slow
def test_evpi_and_vss_of_gulf_21(shared):
    found = quality(load_study(shared / "cases/gulf-21", {"quality.reduce_to": []}))
    assert (found["evpi"], found["vss"]) == pytest.approx((16_664_746, 14_029_469), rel=1e-6)


def test_foresight_is_worth_something_to_a_relief_network():
    found = quality(
        load_study(
            "shelters", {"problem.generate": [8, 4, 2, 3], "problem.front": [], "hazard": {}}
        ),
        "optimal",
    )
    assert 0 < found["evpi"] < found["mean"]
    assert found["vss"] >= 0


def test_an_optimizer_that_memorizes_gains_nothing_out_of_sample(study_file):
    """Here a tornado does no harm if the plan names its touchdown, so any leak would pay."""

    class Forewarned:
        kind, unit, description = "retrofit", "miles", ""

        def violations(self, plan):
            return []

        def loss(self, plan, paths):
            return paths.length * ~np.isin(paths.ends[:, 0], plan.get("known", []))

    def memorizes(problem, context):
        own = context.hazard.sample(context.rng, 5000)
        return Solution({"known": [*context.draws(5000).ends[:, 0], *own.ends[:, 0]]}, 0.0)

    study = load_study(study_file, {"policies.robust.optimizer": memorizes})
    results = run(
        replace(
            study,
            problem=Forewarned(),
            worst_case=SupportSet(tries=1),
            engine=None,
            kit=replace(study.problem_type, draw_map=None),
        )
    )
    assert results.losses["robust"].equals(results.losses["nothing"])
    [row] = results.findings["optimism"].table.itertuples()
    assert (row.in_sample, row.optimism) == (0, results.policies.loc["nothing", "mean"])
    assert "robust uses random numbers" in results.cautions[-1]


def test_a_randomised_optimizer_is_repeated(study_file):
    results = run(load_study(study_file, {"policies.robust.optimizer": "random"}))
    [row] = results.findings["repeats"].table.itertuples()
    assert row.plans == 10
    assert row.least_mean <= results.policies.loc["robust", "mean"] <= row.most_mean
    assert row.least_mean < row.mean < row.most_mean


@pytest.mark.slow
def test_weights_reach_the_stored_results_and_the_replay(study_file, tmp_path):
    study = load_study(study_file, {"sampling": "importance", "draws": 500})
    results, stored = run(study, out=tmp_path), load_results(tmp_path)
    row = stored.policies.loc["robust"]
    assert row["mean"] == pytest.approx(
        np.average(stored.losses["robust"], weights=stored.draws["weight"])
    )
    assert stored.to_dict() == results.to_dict()
    assert stored.comparison.effective_draws < 400
    assert replay(study, int(row["largest_draw_number"]))["losses"]["robust"] == row["largest_draw"]


@pytest.mark.slow
def test_a_run_reports_every_analysis_that_its_study_asks_for(study_file, tmp_path):
    tables = {
        "conservatism": {"cover": 0.8},
        "sweep": {"key": "problem.budget", "values": [0, 10]},
        "quality": {
            "policy": "robust",
            "batches": 2,
            "batch_draws": 20,
            "foresight_draws": 3,
            "reduce_to": [2],
        },
        "stress": {"tries": 20, "hazards": {"violent": {"min_rating": 4}}},
    }
    results = run(load_study(study_file, tables), out=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert len(results.findings) == 8
    assert all(each.title in page for each in results.findings.values())
    assert results.findings["conservatism"].table["verdict"][0] in page
    assert json.loads((tmp_path / "summary.json").read_text()) == load_results(tmp_path).to_dict()
    means = results.findings["stress_hazards"].table.set_index(["policy", "hazard"])["mean"]
    assert means["robust", "violent"] > means["robust", "the study's"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["conservatism"], "--policy takes: robust, nothing"),
        (["conservatism", "--policy", "robst"], "Did you mean 'robust'"),
        (["conservatism", "--policy", "robust", "--cover", 95], "'conservatism.cover' is 95"),
        (["conservatism", "--set", "conservatism.max_prise=1"], "Did you mean 'max_price'"),
        (["sweep"], "give a key and its values"),
        (["sweep", "problem.budgit", 1], "Did you mean 'budget'"),
        (["sweep", "problem.budget", 1, "--out", "a.doc"], "End it in .html"),
        (
            ["stress", "--set", "stress.hazards.x.min_rating=9"],
            "'stress.hazards.x.min_rating' is 9",
        ),
        (["replay", "--draw", -1], "'draw' is -1"),
    ],
)
def test_bad_input_names_the_remedy(study_file, words, message):
    result = command(words[0], study_file, *words[1:])
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


@pytest.mark.slow
def test_a_run_keeps_the_cautions_of_its_analyses_once_each(study_file):
    sweep_table = {"key": "draws", "values": [30, 30]}
    changes = {"sweep": sweep_table, "engine.replications": 0}
    cautions = run(load_study(study_file, changes)).manifest["cautions"]
    of_sweep = sweep(load_study(study_file, changes)).cautions
    assert of_sweep
    assert [it for it in cautions if "[sweep]" in it] == [f"In [sweep]: {it}" for it in of_sweep]


@pytest.mark.slow
def test_quality_needs_no_option_gap(study_file):
    def exact(problem, context):
        return stochastic(problem, context)

    settings = {"batches": 2, "batch_draws": 10, "foresight_draws": 2, "reduce_to": []}
    study = load_study(study_file, {"quality": settings})
    own = replace(study.problem_type, expected_value={"optimizer": exact})
    assert quality(replace(study, kit=own), "robust")["gap"] >= 0
