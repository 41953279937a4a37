"""Solves, worst cases, sweeps and `quality` on workers."""

import os
import sys
import threading

import psutil
import pytest

from hazardbench.evaluators.execution.pool import Pool
from hazardbench.optim import Solution
from hazardbench.scenarios import InputWarning
from hazardbench.studies import load_study, quality, run, sweep

from support.commands import json_of
from support.runs import is_gone, wait_until

pytestmark = pytest.mark.slow
POLICIES = {name: {"optimizer": name} for name in ("robust", "stochastic", "random")}
SETTINGS = {"policies": POLICIES, "draws": 500, "engine.replications": 0}
QUALITY = {"batches": 3, "batch_draws": 20, "foresight_draws": 5, "reduce_to": [3]}


@pytest.mark.parametrize(
    ("analysis", "stages"),
    [
        (lambda *study, **where: run(*study, **where).comparison.policies, ["Solving 3 plans"]),
        (
            lambda *study, **where: sweep(*study, "problem.budget", [50, 150], **where).values,
            ["Solving 6 plans"],
        ),
        (lambda *study, **where: quality(*study, **where).values, ["Solving for other scenarios"]),
    ],
    ids=["run", "sweep", "quality"],
)
def test_workers_do_the_solving_and_change_no_number(study_file, monkeypatch, analysis, stages):
    study = load_study(study_file, SETTINGS | {"quality": QUALITY})
    alone, seen, sent, send = analysis(study), [], [], Pool.as_finished

    def noting(pool, work, jobs):
        sent.append(len(seen))
        return send(pool, work, jobs)

    monkeypatch.setattr(Pool, "as_finished", noting)
    shared = analysis(study, workers=2, progress=lambda stage, *_: seen.append(stage))
    assert str(shared) == str(alone) if isinstance(alone, dict) else shared.equals(alone)
    assert set(stages) <= {seen[at] for at in sent if at < len(seen)}


def test_a_function_from_python_stays_in_this_process(study_file):
    processes = []

    def mine(problem, context):
        processes.append(os.getpid())
        return Solution({"retrofit": {}})

    policies = POLICIES | {"a": {"optimizer": mine}, "b": {"optimizer": mine}}
    run(load_study(study_file, SETTINGS | {"policies": policies}), workers=2)
    assert processes == [os.getpid()] * 2


def test_a_warning_in_a_worker_reaches_the_user(study_file):
    late = {"optimizer": "stochastic", "draws": 10**6, "time_limit": 1e-9}
    changes = {"policies": {"a": late, "b": late}, "stability.samples": 1}
    with pytest.warns(InputWarning) as caught:
        run(load_study(study_file, SETTINGS | changes), workers=2)
    assert sum("training draws" in str(each.message) for each in caught) >= 2


def test_the_command_quality_takes_workers(study_file):
    small = [f"--set=quality.{key}={value}" for key, value in QUALITY.items()]
    words = "quality", study_file, "--policy", "robust", "--draws", 200, *small
    assert json_of(*words, "--workers", 2) == json_of(*words)


def test_an_interruption_keeps_the_finished_plans_and_ends_the_commands(study_file, tmp_path):
    code = "import os, time; open('pid', 'w').write(str(os.getpid())); time.sleep(100)"
    policies = {"slow": {"command": [sys.executable, "-c", code]}, "quick": POLICIES["robust"]}
    study, pid = (
        load_study(study_file, SETTINGS | {"policies": policies}),
        study_file.parent / "pid",
    )
    running = []

    def interrupt(stage, done, total):
        if (stage, done) == ("Solving 2 plans", 1):
            wait_until(lambda: pid.exists() and pid.read_text())
            running.append(psutil.Process(int(pid.read_text())))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(study, out=tmp_path / "out", workers=2, progress=interrupt)
    wait_until(lambda: is_gone(running[0]), 10)
    stages, rest = [], load_study(study_file, SETTINGS | {"policies": {"quick": policies["quick"]}})
    run(rest, out=tmp_path / "out", progress=lambda stage, *_: stages.append(stage))
    assert "Reusing the plan of quick" in stages


def test_an_optimizer_that_cannot_be_sent_fails_alone(study_file):
    lock = threading.Lock()

    def mine(problem, context):
        with lock:
            return Solution({"retrofit": {}})

    policies = {"robust": POLICIES["robust"], "mine": {"optimizer": mine, "isolate": True}}
    results = run(load_study(study_file, SETTINGS | {"policies": policies}), workers=2)
    assert list(results.policies["status"]) == ["optimal", "failed"]
    assert "cannot be sent" in results.plans["mine"]["message"]
