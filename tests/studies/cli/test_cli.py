import json
import subprocess
import sys

import pandas as pd
import pytest

from support.commands import command, json_of

ONE_SOLVE = "--set", "stability.samples=1"


@pytest.fixture(autouse=True)
def _work_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_run_says_who_wins(study_file, tmp_path):
    text = command("run", study_file, "--set", 'title="[red]:smile:"', "--verbose").stdout
    assert "[red]:smile:" in text
    assert "On average, robust wins" in text
    assert (
        "up to 2 miles long, robust wins: 85 people dislocated per tornado, against 150 for" in text
    )
    assert "Per year, robust has" in text
    assert "The town has no lon and lat, so shapes and rate are the national average" in text
    assert "on 20 common replications" in text
    assert (tmp_path / "results/village/report.html").exists()


@pytest.mark.slow
def test_run_as_json(study_file):
    document = json_of("run", study_file, "--draws", 500, "--seed", 0)
    robust, nothing = document["policies"].values()
    [difference] = document["differences"]
    assert (document["draws"], document["seed"]) == (500, 0)
    assert (robust["status"], robust["worst"]) == ("optimal", 85)
    assert robust["low"] < robust["mean"] < robust["high"] < robust["cvar95"]
    assert difference["mean"] == pytest.approx(robust["mean"] - nothing["mean"])
    assert robust["engine"]["person_days"]["replications"] == 20


@pytest.mark.slow
def test_solve_and_then_check(study_file, tmp_path):
    plan = json_of("solve", study_file, "--policy", "robust", "--out", "new/plan.json")
    assert json.loads((tmp_path / "new/plan.json").read_text()) == plan
    assert (plan["format"], plan["problem"], plan["gap"]) == (1, "retrofit", 0)
    checked = json_of("check", study_file, "new/plan.json")
    assert (checked["ok"], checked["violations"], checked["expected"]["exact"]) == (True, [], False)
    assert checked["worst"]["loss"] == checked["worst"]["bound"] == plan["objective"]
    assert checked["worst"]["scenario"]["hit"] == ["007", "B"]
    assert "Worst case: 85" in command("check", study_file, "new/plan.json").stdout
    assert "Bound: 85" in command("solve", study_file, "--policy", "robust").stdout

    poorer = json_of("check", study_file, "new/plan.json", "--set", "problem.budget=50", status=1)
    assert [each["rule"] for each in poorer["violations"]] == ["budget"]
    fixed = ["--set", "problem.budget=50", "--set", "policies.old.plan=new/plan.json"]
    assert json_of("run", study_file, *fixed, status=1)["policies"]["old"]["status"] == "infeasible"


def test_sample_in_each_format(study_file, tmp_path):
    locations = study_file.with_name("locations.csv")
    locations.write_text("location,lon,lat\n007,-94.5,37\nB,-94.4,37\nC,-94.4,37.1\n")
    for suffix in ("csv", "parquet", "geojson"):
        assert command("sample", study_file, "--draws", 7, "--out", f"d.{suffix}").exit_code == 0
    table = pd.read_parquet("d.parquet")
    pd.testing.assert_frame_equal(pd.read_csv("d.csv"), table, check_dtype=False)
    features = json.loads((tmp_path / "d.geojson").read_text())["features"]
    starts = [each["geometry"]["coordinates"][0] for each in features]
    assert starts == table[["lon0", "lat0"]].to_numpy().tolist()
    assert len(table) == 7


def test_list():
    assert "tornado-town" in command("list").stdout
    assert {"robust", "tornado"} <= {row["name"] for row in json_of("list")["available"]}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "--set", "oops"], "has no '='"),
        (["run", "--draws", 0], "'draws' is 0"),
        (["run", "--set", "policies={}"], "no policies"),
        (["run", "--out", "village/options.csv"], "cannot be written"),
        (["run", "--set", "policies.p.plan=gone.json"], "gone.json: cannot be read"),
        (["solve", "--policy", "robus"], "Did you mean 'robust'"),
        (["solve", "--policy", "nothing", "--out", "village"], "cannot be written"),
        (["solve", "--policy", "nothing", "--out", "."], "cannot be written"),
        (["check", "village/options.csv"], "'007' is also in row 2"),
        (["check", "village/locations.csv"], "missing column 'retrofit'"),
        (["sample", "--out", "d.txt"], ".geojson"),
    ],
)
def test_bad_input_exits_2_with_a_message(study_file, words, message):
    result = command(words[0], study_file, *words[1:])
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_help_loads_nothing_heavy():
    code = "import sys, hazardbench.studies.cli; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
def test_the_built_in_town():
    # The README's example runs the study whole.
    lighter = "engine.replications=0", "stability.samples=1", "stress={}", "draws=2000"
    document = json_of("run", "tornado-town", *(word for it in lighter for word in ("--set", it)))
    worst = {name: row["worst"] for name, row in document["policies"].items()}
    assert min(worst, key=worst.get) == "robust"
    assert "generated" in document["title"]
    assert "generated" in document["notes"]["problem"]


@pytest.mark.slow
def test_joplin_runs_as_it_stands(shared):
    policies = json_of("run", shared / "cases/joplin/study.toml", *ONE_SOLVE)["policies"]
    assert (policies["robust"]["worst"], policies["published"]["worst"]) == (13_331, 13_387)
    assert min(policies, key=lambda name: policies[name]["mean"]) == "stochastic"


@pytest.mark.parametrize("text", ["1000", "1e3", "1,000", "1_000", "1,5", "0.5", "inf", "many"])
def test_draws_may_be_written_as_large_numbers_are(study_file, tmp_path, text):
    words = "sample", study_file, "--draws", text, "--out", tmp_path / "draws.csv"
    if text in ("1000", "1e3", "1,000", "1_000"):
        assert json_of(*words)["draws"] == 1000
    else:
        refused = command(*words)
        assert (refused.exit_code, "no whole number" in refused.output) == (2, True)
