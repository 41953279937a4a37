"""Long runs: more workers, more draws, a cluster, kills, and the built-in studies."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import wait4
from pathlib import Path
from statistics import median

import psutil
from harness import main, shared, table, timed

from hazardbench.studies import available, load_study, solve

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.runs import chunks_done, cluster, finish, numbers_in, start, wait_until

KILLS = 20


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _measured(*words: object) -> tuple[float, float]:
    """The seconds and the peak gigabytes of a command."""
    began, process = time.perf_counter(), start(*words, stderr=subprocess.DEVNULL)
    _, status, usage = wait4(process.pid, 0)
    assert status == 0, words
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e9


def _joplin() -> tuple:
    study = load_study(shared() / "cases/joplin", {"policies.stochastic.gap": 0.001})
    return study, {name: solve(study, name)["plan"] for name in study.policies}


def _fixed(plans: dict, folder: Path) -> list[str]:
    """The options that put these plans in the place of the policies, and leave out the engine."""
    words = ["--set", "engine.replications=0"]
    for name, plan in plans.items():
        (file := folder / f"{name}.json").write_text(json.dumps({"plan": plan}))
        words += ["--set", f"policies.{name}={{plan={json.dumps(str(file))}}}"]
    return words


def workers(draws: int = 100_000_000) -> None:
    study, plans = _joplin()
    with scratch() as folder:
        words = [
            "run",
            study.place,
            *_fixed(plans, folder),
            "--draws",
            draws,
            "--out",
            folder / "out",
        ]
        runs = {}
        for count in (1, 2):
            runs[count] = _watched(*words, "--workers", count)
            runs[count]["summary"] = json.loads((folder / "out/summary.json").read_text())
            size = sum(it.stat().st_size for it in (folder / "out").rglob("*")) / 1e9
            shutil.rmtree(folder / "out")
    assert runs[1]["summary"] == runs[2]["summary"]
    rows = (
        [
            count,
            f"{it['seconds']:.0f}",
            f"{it['scoring']:.0f}",
            f"{runs[1]['scoring'] / it['scoring']:.2f}",
            f"{it['main']:.2f}",
            f"{it['worker']:.2f}" if count > 1 else "",
            f"{it['share']:.2%}" if count > 1 else "",
        ]
        for count, it in runs.items()
    )
    headings = [
        "Workers",
        "Seconds",
        "Of them, scoring",
        "Times faster at that",
        "Peak GB, main",
        "Peak GB, a worker",
    ]
    title = f"`run` of {len(plans)} plans on {draws:,} draws, which writes {size:.0f} GB"
    table(title, [*headings, "Main's share of the scoring"], rows)


def _watched(*words: object) -> dict:
    """A command's seconds and peak gigabytes, and the main process's share of the scoring."""
    began, process = time.perf_counter(), start(*words, stderr=subprocess.DEVNULL)
    parent, out = psutil.Process(process.pid), Path(str(words[words.index("--out") + 1]))
    peaks, scoring, times = dict[int, float](), [], []
    while process.poll() is None:
        with suppress(psutil.Error, OSError, TypeError):
            family = [parent, *parent.children()]
            for each in family:
                status = Path(f"/proc/{each.pid}/status").read_text()
                peaks[each.pid] = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e9
            if any(out.glob(".hazardbench/cache/token-*")):
                scoring.append([sum(each.cpu_times()[:2]) for each in family])
                times.append(time.perf_counter())
        time.sleep(0.5)
    assert process.returncode == 0, words
    first = next(each for each in scoring if len(each) == len(scoring[-1]))
    work = [end - begin for begin, end in zip(first, scoring[-1], strict=True)]
    return {
        "seconds": time.perf_counter() - began,
        "main": peaks.pop(process.pid),
        "worker": max(peaks.values(), default=0),
        "scoring": times[-1] - times[0],
        "share": work[0] / sum(work),
    }


def draws() -> None:
    def rows() -> Iterator[list[str]]:
        study, plans = _joplin()
        with scratch() as folder:
            words = ["run", study.place, *_fixed(plans, folder)]
            for count in 10**4, 10**5, 10**6, 10**7:
                seconds, peak = _measured(*words, "--draws", count, "--out", folder / "out")
                size = sum(it.stat().st_size for it in (folder / "out").rglob("*")) / 1e9
                shutil.rmtree(folder / "out")
                yield [f"{count:,}", f"{seconds:.1f}", f"{peak:.2f}", f"{size:.2f}"]

    headings = ["Draws", "Seconds", "Peak GB", "GB on disk"]
    table("A whole run of the five plans, on one worker", headings, rows())


def first_run(turns: int = 3) -> None:
    def seconds(cache: Path) -> float:
        with scratch() as out:
            options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(cache)}}
            return timed(lambda: finish("run", "tornado-town", "--out", out, **options))[1]

    times = []
    for _ in range(turns):
        with scratch() as cache:
            times.append((seconds(cache), seconds(cache)))
    first, later = map(median, zip(*times, strict=True))
    row = [f"{each:.1f}" for each in (first, later, first - later)]
    table(
        f"`run tornado-town`, median of {turns}", ["First run, s", "Later runs", "Compiling"], [row]
    )


def survival() -> None:
    policies = ", ".join(
        f'{it} = {{ optimizer = "{it}" }}' for it in ("robust", "greedy", "random")
    )
    words = ["run", "tornado-town", "--set", f"policies={{{policies}}}", "--draws", 1_000_000]
    words += ["--set", "engine.replications=40", "--set", "stress={}", "--out"]

    def rows(folder: Path) -> Iterator[list[object]]:
        finish(*words, folder / "one")
        expected = numbers_in(folder / "one")
        _, seconds = timed(lambda: finish(*words, folder / "two", "--workers", 2))
        yield ["2 workers", 1, int(numbers_in(folder / "two") == expected)]
        with cluster(folder / "far") as (address, helpers):
            process = start(*words, folder / "dask", "--scheduler", address)
            wait_until(lambda: chunks_done(folder / "dask") > 10)
            helpers[0].kill()
            process.communicate()
        yield [
            "Dask, with one of 2 workers killed",
            1,
            int(numbers_in(folder / "dask") == expected),
        ]
        rng, same = random.Random(0), list[bool]()
        while len(same) < KILLS:
            process = start(*words, folder / "killed", "--workers", rng.choice([1, 2]))
            time.sleep(rng.uniform(0, seconds))
            process.kill()
            process.communicate()
            if process.returncode:  # or it had finished already
                finish(*words, folder / "killed", "--workers", rng.choice([1, 2]))
                same.append(numbers_in(folder / "killed") == expected)
            shutil.rmtree(folder / "killed")
        yield ["Killed at a random moment, and resumed", KILLS, sum(same)]

    with scratch() as folder:
        table("Against one worker", ["Run", "Runs", "Identical in every number"], rows(folder))


def built_in_studies() -> None:
    def rows() -> Iterator[list[str]]:
        for name in available().query("role == 'study'")["name"]:
            with scratch() as folder:
                seconds, peak = _measured("run", name, "--out", folder)
            yield [f"`{name}`", f"{seconds:.0f}", f"{peak:.2f}"]

    table("`run`, with its report", ["Study", "Seconds", "Peak GB"], rows())
    times = [timed(lambda: finish("--help"))[1] for _ in range(9)]
    print(f"\n`--help` takes {median(times):.2f} s.")


if __name__ == "__main__":
    main(
        workers=workers,
        draws=draws,
        first_run=first_run,
        survival=survival,
        built_in_studies=built_in_studies,
    )
