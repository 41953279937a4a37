"""Plug-ins from files and commands, and what happens when they go wrong."""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import jsonschema
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazardbench.optim.plugins.discovery import plugin_names
from hazardbench.scenarios import InputError
from hazardbench.studies import check, conservatism, load_results, load_study, run, solve
from hazardbench.studies.runner import request
from hazardbench.studies.testing import cases

from support.commands import command, json_of

ROOT = Path(__file__).parents[3]
SCHEMAS = {
    name: json.loads((ROOT / f"docs/schemas/{name}-1.json").read_text())
    for name in ("request", "plan")
}
OPTIMIZERS = """
import ctypes, os, subprocess, sys
from hazardbench.optim import Solution
from neighbor import PLAN

def works(problem, context):
    print("chatter")
    return Solution(PLAN)

def crashes(problem, context):
    print("last words")
    ctypes.string_at(0)

def exits(problem, context):
    os._exit(0)

def hangs(problem, context, *, note: str):
    code = "import os, sys, time; open(sys.argv[1], 'w').write(str(os.getpid())); time.sleep(999)"
    subprocess.Popen([sys.executable, "-c", code, note], start_new_session=True).wait()

def cheats(problem, context):
    object.__setattr__(problem, "budget", 1e9)
    return Solution(PLAN)
"""


def program(code):
    return {"command": [sys.executable, "-c", code], "time_limit": 0.5}


@pytest.mark.slow
def test_each_bad_optimizer_costs_only_its_own_row(study_file, tmp_path):
    (study_file.parent / "mine.py").write_text(OPTIMIZERS)
    (study_file.parent / "neighbor.py").write_text('PLAN = {"retrofit": {"C": "clips"}}')
    answer = {"plan": {"retrofit": {}}, "status": "optimal", "objective": 1}
    policies = {
        name: {"optimizer": f"mine:{name}"} for name in ("works", "crashes", "exits", "cheats")
    }
    policies |= {
        "hangs": {"optimizer": "mine.py:hangs", "time_limit": 0.5, "note": str(tmp_path / "pid")},
        "answers": program(f"print({json.dumps(answer)!r})"),
        "rubbish": program("print('Solver v1.2')"),
        "errs": program("import sys; sys.exit('no license')"),
        "sleeps": program("import time; time.sleep(999)"),
        "absent": {"command": ["./no-such-program"]},
    }
    results = run(
        load_study(study_file, {f"policies.{name}": it for name, it in policies.items()}),
        out=tmp_path / "out",
    )
    assert list(results.losses) == ["robust", "nothing", "works", "answers"]
    assert results.losses[["robust", "nothing"]].equals(run(study_file).losses)
    assert results.plans["answers"]["status"] == "feasible"
    expected = {
        "crashes": ("signal 11", "last words"),
        "exits": ("without an answer", ""),
        "cheats": ("changed its input, problem.budget", ""),
        "hangs": ("overran", ""),
        "rubbish": ("not JSON", "Solver v1.2"),
        "errs": ("status 1", "no license"),
        "sleeps": ("overran", ""),
        "absent": ("cannot be started", ""),
    }
    for name, (message, log) in expected.items():
        assert (results.plans[name]["status"], message in results.plans[name]["message"]) == (
            "failed",
            True,
        )
        assert not log or log in (tmp_path / f"out/logs/{name}.log").read_text()
    child = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE
    assert not load_results(tmp_path / "out").ok


@pytest.mark.parametrize(
    ("code", "name", "message"),
    [
        ("def f(): pass", "absent.py:f", "there is no file"),
        ("def plan(): pass", "mine.py:plann", "Did you mean 'plan'"),
        ("def f(): pass", "mine.py", "mine.py:NAME"),
        ("\nimport no_such_solver", "mine.py:f", "line 2 cannot be loaded (ModuleNotFoundError"),
        ("f = 3", "mine.py:f", "cannot be called"),
    ],
)
def test_a_plug_in_that_cannot_be_loaded_is_bad_input(study_file, code, name, message):
    (study_file.parent / "mine.py").write_text(code)
    assert (
        message
        in json_of("run", study_file, "--set", f"policies.robust.optimizer={name}", status=2)[
            "error"
        ]
    )


def test_a_file_hides_no_installed_module_and_is_read_again_after_an_edit(study_file):
    for site in "BC":
        code = (
            "import json\nfrom hazardbench.optim import Solution\nf = lambda *_: "
            f"Solution(json.loads({json.dumps({'retrofit': {site: 'clips'}})!r}))"
        )
        (study_file.parent / "json.py").write_text(code)
        study = load_study(
            study_file, {"policies.robust": {"optimizer": "json.py:f", "isolate": False}}
        )
        assert solve(study, "robust")["plan"] == {"retrofit": {site: "clips"}}


@pytest.mark.parametrize("kind", plugin_names("problem"))
@settings(max_examples=3)
@given(data=st.data())
def test_requests_and_plans_follow_the_published_schemas(kind, data):
    study = data.draw(cases(kind)).study
    jsonschema.validate(json.loads(json.dumps(request(study), allow_nan=False)), SCHEMAS["request"])
    study = study.changed({"policies.own": study.problem_type.expected_value | {"time_limit": 1}})
    jsonschema.validate(plan := solve(study, "own"), SCHEMAS["plan"])
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(plan | {"plan": {}}, SCHEMAS["plan"])


@pytest.mark.parametrize("name", SCHEMAS)
def test_the_published_schemas_are_current(name):
    assert json_of("schema", name) == SCHEMAS[name]


def test_a_request_holds_enough_to_work_out_the_loss():
    given, study = request("earthquake"), load_study("earthquake")
    data, opened = given["data"], {"6", "7", "12", "14"}

    def cost(customer, failed):
        routes = (it for it in data["routes"] if it["customer"] == customer["customer"])
        costs = [it["unit_cost"] for it in routes if it["site"] in opened - set(failed)]
        return customer["demand"] * min([customer["penalty"], *costs])

    mean = sum(
        draw["probability"] * cost(it, draw["failed"])
        for draw in given["draws"]
        for it in data["customers"]
    )
    assert given["exact"]
    assert given["worst_case"]["max_failures"] == study.worst_case.max_failures
    assert mean + sum(
        it["fixed_cost"] for it in data["sites"] if it["site"] in opened
    ) == pytest.approx(348.621, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "own"), [("depots", "pulp"), ("homes", "node")])
def test_the_example_optimizers_run(name, own):
    if name == "homes" and not shutil.which("node"):
        pytest.skip("needs Node.js")
    results = run(load_study(ROOT / f"examples/optimizers/{name}.toml", {"engine.replications": 0}))
    assert results.ok
    assert results.policies["mean"][own] <= 1.05 * results.policies["mean"].min()


@pytest.mark.slow
def test_a_new_problem_in_one_file_gets_everything(tmp_path):
    study = load_study(ROOT / "examples/reservoirs", {"worst_case.tries": 50, "draws": 40_000})
    results = run(study, out=tmp_path, workers=2)
    row = results.policies.loc["by-use"]
    assert (
        row["low"] < 8 * 25 * 2.718281828**-2 < row["high"]
    )  # 50 days' water, of exponential droughts
    assert results.findings["metrics"].table["metric_runs_dry"][0] == pytest.approx(0.135, abs=0.01)
    assert "No worst case is proven" in results.verdict[1]
    assert conservatism(study, "evenly")["reference"] == "by-use"
    assert request(study)["data"]["capacity"] == 400
    assert (
        command("check", ROOT / "examples/reservoirs", tmp_path / "plans/by-use.json").exit_code
        == 0
    )


def test_a_file_that_is_set_from_outside_is_found_in_the_working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(
        "from hazardbench.optim import Solution\n"
        "def first(problem, context): return Solution(problem.plan([0]))"
    )
    mine = [
        "--set",
        "policies.mine.optimizer=mine.py:first",
        "--set",
        "policies.mine.isolate=false",
    ]
    assert json_of("solve", "earthquake", "--policy", "mine", *mine)["plan"] == {"open": ["1"]}


def test_check_tests_a_criterion_of_the_problem_types_own(study_file):
    def count(problem, context, plan):
        return (len(plan["retrofit"]),) * 2

    study = load_study(study_file, {"draws": 100})
    study = replace(study, kit=replace(study.problem_type, criteria={"count": count}))
    plan = {"plan": {"retrofit": {"B": "clips"}}, "criterion": "count"}
    assert check(study, plan | {"objective": 1}).ok
    assert [it.rule for it in check(study, plan | {"objective": 2}).violations] == ["objective"]
    with pytest.raises(InputError, match="'criterion' is 'cuont'"):
        check(study, plan | {"criterion": "cuont"})


def test_a_commands_claim_of_service_is_kept():
    printed = {"plan": {"facilities": {}, "stock": {}}, "criterion": "upfront", "service": 0.9}
    policy = {"command": [sys.executable, "-c", f"print({json.dumps(printed)!r})"]}
    assert solve(load_study("gulf", {"policies.mine": policy}), "mine")["service"] == 0.9
