"""Runs as other processes, to be killed, and a Dask cluster on this machine."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import pandas as pd
import psutil

PROGRAM = [sys.executable, "-m", "hazardbench.studies"]


def start(*words, **options):
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*PROGRAM, *map(str, words)], **pipes | options)


def finish(*words, **options):
    process = start(*words, **options)
    _, log = process.communicate()
    assert process.returncode == 0, log
    return log


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def chunks_done(folder):
    return len(list(folder.glob(".hazardbench/cache/weights-*")))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def numbers_in(folder):
    """All that a result folder says, except how long it took."""
    summary = json.loads((folder / "summary.json").read_text())
    for row in summary["policies"].values():
        del row["seconds"]
    frames = (pd.read_parquet(folder / f"{name}.parquet") for name in ("draws", "losses", "engine"))
    rows = [pd.util.hash_pandas_object(frame).to_numpy().tobytes() for frame in frames]
    plans = {path.name: json.loads(path.read_text())["plan"] for path in folder.glob("plans/*")}
    return summary, plans, rows


@contextmanager
def cluster(folder):
    """The address of a scheduler, and its two worker processes, which work in `folder`."""
    from distributed import Client, LocalCluster

    folder.mkdir()
    local = LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, silence_logs=50, processes=True
    )
    with local, Client(local, set_as_default=False) as client:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        words += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(words, cwd=folder, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
