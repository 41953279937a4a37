import os
import signal
from functools import partial

import pytest

from hazardbench.evaluators.execution import cluster as clusters
from hazardbench.evaluators.execution.tasks import open_executor
from hazardbench.optim.plugins.sources import load_file
from hazardbench.scenarios import InputError

from support.runs import cluster

JOBS = """
import os
import signal
import time

from hazardbench.scenarios import InputError


def refuse(job):
    raise InputError(f"job {job} is bad")


def square(job):
    print("chatter")
    return job * job


def first_waits_for(marker, job):
    while job == 0 and not marker.exists():
        time.sleep(0.01)
    return job


def dies_once(marker, job):
    if job == 7 and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return job * job
"""
SQUARES = [job * job for job in range(30)]


@pytest.fixture
def jobs(tmp_path):
    """A module whose file is gone, as it is for a worker on another machine."""
    (path := tmp_path / "some_jobs.py").write_text(JOBS)
    module = load_file(path)
    path.unlink()
    return module


def assert_a_long_job_holds_up_no_other(executor, jobs, marker):
    finished = executor.as_finished(partial(jobs.first_waits_for, marker), range(30))
    first = [next(finished) for _ in range(3)]
    marker.touch()
    assert 0 not in first
    assert sorted([*first, *finished]) == list(range(30))


@pytest.mark.slow
def test_local_workers_keep_the_order_and_replace_a_lost_one(jobs, tmp_path):
    with open_executor(2) as executor:
        assert list(executor.map(jobs.square, range(30))) == SQUARES
        assert list(executor.map(partial(jobs.dies_once, tmp_path / "died"), range(30))) == SQUARES
        assert (tmp_path / "died").exists()
        with pytest.raises(InputError, match="job 0 is bad"):
            list(executor.map(jobs.refuse, [0]))
        assert_a_long_job_holds_up_no_other(executor, jobs, tmp_path / "go")
        pids = set(executor.map(lambda _: os.getpid(), range(20)))
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


@pytest.mark.slow
def test_a_chunk_that_always_kills_its_worker_is_an_error():
    with open_executor(2) as executor, pytest.raises(InputError, match="died 3 times"):
        list(executor.map(lambda _: os.kill(os.getpid(), signal.SIGKILL), [0]))


@pytest.mark.slow
def test_a_cluster_does_the_same_and_refuses_other_code(jobs, tmp_path, monkeypatch):
    with cluster(tmp_path / "far") as (address, workers), open_executor(1, address) as executor:
        assert sorted(executor.as_finished(jobs.square, range(30))) == SQUARES
        assert list(executor.map(partial(jobs.dies_once, tmp_path / "died"), range(30))) == SQUARES
        assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
        monkeypatch.setattr(clusters, "own_code", lambda: "another release")
        with pytest.raises(InputError, match="other code"):
            list(executor.map(jobs.square, [1]))


@pytest.mark.parametrize(
    ("workers", "scheduler", "message"),
    [
        (2, "x", "Keep one"),
        (1, " ", "no Dask scheduler"),
        (1, "nonsense://", "unknown address scheme"),
    ],
)
def test_bad_settings(workers, scheduler, message):
    with pytest.raises(InputError, match=message), open_executor(workers, scheduler):
        pass
