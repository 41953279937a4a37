import errno
import os
import signal
import warnings
from itertools import count
from pathlib import Path

import psutil
import pytest

from hazardbench.evaluators.execution.cache import Cache
from hazardbench.scenarios import InputError
from hazardbench.studies import load_results, load_study, report, run
from hazardbench.studies.reporting import pages
from hazardbench.studies.running import plan_maps
from hazardbench.studies.running.workspace import claim

from support.commands import command, json_of
from support.runs import chunks_done, finish, is_gone, numbers_in, start, wait_until

SLOW = """
import time

from hazardbench.sim.retrofit import tornado


class Slow:
    description, block = "Slow tornadoes.", 50

    def __init__(self, problem, worst_case):
        self.inner = tornado(problem)

    def sample(self, rng, count):
        time.sleep(0.01)
        return self.inner.sample(rng, count)
"""


class KilledError(BaseException):
    """Nothing catches it, as with a kill."""


@pytest.fixture
def words(study_file):
    """A run of 40 slow chunks."""
    study_file.with_name("slow.py").write_text(SLOW)
    changes = ["--set", 'hazard={kind="slow.py:Slow"}', "--set", "engine.replications=0"]
    return ["run", study_file, "--draws", 8000, *changes, "--out"]


@pytest.mark.slow
def test_a_killed_run_and_a_lost_worker_change_no_number(words, tmp_path):
    assert command(*words, tmp_path / "plain").exit_code == 0
    out = tmp_path / "out"
    process = start(*words, out, "--workers", 2)
    wait_until(lambda: chunks_done(out) > 2)
    psutil.Process(process.pid).children()[0].kill()
    wait_until(lambda: chunks_done(out) > 20)
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.communicate()
    wait_until(lambda: all(map(is_gone, workers)))
    with pytest.raises(InputError, match="not finished"):
        load_results(out)
    assert "Solving" not in (log := finish(*words, out, "--verbose"))
    assert "Reusing" in log
    assert numbers_in(out) == numbers_in(tmp_path / "plain")


@pytest.mark.slow
def test_ctrl_c_leaves_no_process_and_says_how_to_resume(words, tmp_path):
    process = start(*words, tmp_path, "--workers", 2, start_new_session=True)
    wait_until(lambda: chunks_done(tmp_path) > 2)
    workers = psutil.Process(process.pid).children()
    os.killpg(process.pid, signal.SIGINT)
    _, log = process.communicate()
    assert (process.returncode, len(workers)) == (130, 2)
    assert "same command to resume" in log
    assert "Traceback" not in log
    assert all(map(is_gone, workers))


@pytest.mark.slow
def test_a_full_disk_stops_the_run_and_it_resumes(study_file, tmp_path, monkeypatch):
    put, calls = Cache.put, count()

    def until_full(cache, key, content):
        put(cache, key, content)
        if next(calls) == 6:
            os.truncate(cache.folder / key, 10)
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Cache, "put", until_full)
    with pytest.raises(InputError, match=r"No space left.*resumes"):
        run(study_file, out=tmp_path / "out")
    for name in "out", "plain":
        run(study_file, out=tmp_path / name)
    assert numbers_in(tmp_path / "out") == numbers_in(tmp_path / "plain")


@pytest.mark.slow
def test_a_kill_at_any_step_of_the_change_over_loses_nothing(study_file, tmp_path, monkeypatch):
    monkeypatch.setattr(plan_maps, "draw_maps", lambda *_: {})
    monkeypatch.setattr(pages, "render_report", lambda *_: "")
    study, steps_left = load_study(study_file, {"engine.replications": 0, "draws": 20}), [-1]

    def move(path, target):
        steps_left[0] -= 1
        if not steps_left[0]:
            raise KilledError
        os.replace(path, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", move)
    monkeypatch.setattr(Path, "rename", move)
    warnings.simplefilter("ignore")
    for step in count(1):
        run(study, out=(out := tmp_path / str(step)), seed=1)
        old, steps_left[0] = numbers_in(out), step
        try:
            run(study, out=out, seed=2)
            break
        except KilledError:
            if (out / "manifest.json").exists():
                assert numbers_in(out) == old
        results = run(study, out=out, seed=2)
        assert load_results(out).to_dict() == results.to_dict()
        assert [numbers_in(each) for each in out.glob("earlier/*")] == [old]
    assert step > 12


@pytest.mark.slow
def test_a_second_run_is_turned_away(study_file, tmp_path):
    with claim(tmp_path):
        process = start("run", study_file, "--out", tmp_path)
        assert "another run" in process.communicate()[1]
    assert process.returncode == 2


@pytest.mark.slow
def test_report_redraws_without_the_study(study_file, tmp_path):
    run(study_file, out=tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text()
    study_file.unlink()
    (tmp_path / "out/report.html").unlink()
    assert Path(json_of("report", tmp_path / "out")["out"]).read_text() == page
    assert "no manifest" in json_of("report", tmp_path, status=2)["error"]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_report_redraws_every_format(version, tmp_path):
    folder = Path(__file__).with_name(f"format-{version}")
    assert load_results(folder).verdict[0] in report(folder, out=tmp_path / "it.html").read_text()
