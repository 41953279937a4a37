"""A Dask cluster whose workers share neither a folder nor a network stack with the client.

It needs Linux, with `unshare`, `nsenter` and `ip`. All of it runs in a network namespace of its
own, so the machine's network is not touched. Each worker gets a further one, joined by a virtual
cable, and an empty file system in the place of the folder that holds the study and the results.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from harness import main, shared, table, timed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.runs import finish, numbers_in, start, wait_until

DRAWS, SCHEDULER = 5_000_000, "tcp://10.0.0.1:8786"
MORE = """
[policies.own]
optimizer = "own.py:first_ten"

[sweep]
key = "problem.budget"
values = [5e6, 10e6]
policies = ["robust"]

[quality]
batches = 4
foresight_draws = 10
reduce_to = [5]
time_limit = 60
"""
OWN = """from hazardbench.optim import Solution


def first_ten(problem, context):
    return Solution(problem.plan([1] * 10 + [0] * (len(problem.locations) - 10)))
"""
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def _shell(*commands: str, inside: int | None = None) -> None:
    entering = ["nsenter", "--net", "--target", str(inside)] if inside else []
    subprocess.run([*entering, "sh", "-ec", ";".join(commands)], check=True)


def _worker(number: int, hidden: Path) -> subprocess.Popen:
    """It waits for a line, which comes once its cable is in."""
    address = f"10.0.0.{number + 1}"
    options = f"--host {address} --nthreads 1 --no-nanny --no-dashboard"
    command = f"{sys.executable} -m distributed.cli.dask_worker {SCHEDULER} {options}"
    script = f"mount -t tmpfs none {hidden}; echo; read _; exec {command}"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    worker = subprocess.Popen(
        ["unshare", "--net", "--mount", "sh", "-ec", script], cwd="/", **pipes
    )
    worker.stdout.readline()
    _shell(
        f"ip link add name near{number} type veth peer name far netns {worker.pid}",
        f"ip link set dev near{number} up",
        f"ip route add {address} dev near{number} src 10.0.0.1",
        f"echo 1 > /proc/sys/net/ipv4/conf/near{number}/proxy_arp",
    )
    links = (
        f"ip address add {address}/24 dev far",
        "ip link set dev far up",
        "ip link set dev lo up",
    )
    _shell(*links, inside=worker.pid)
    worker.stdin.write(b"\n")
    worker.stdin.close()
    return worker


def _rows(folder: Path) -> Iterator[list[object]]:
    study = shutil.copytree(shared() / "cases/joplin", folder / "study")
    study.chmod(0o700)
    (study / "own.py").write_text(OWN)
    (study / "more.toml").write_text((study / "study.toml").read_text() + MORE)
    words = ["run", study / "more.toml", "--draws", DRAWS, "--set", "policies.stochastic.gap=0.001"]
    _, seconds = timed(lambda: finish(*words, "--out", folder / "here"))
    yield ["One process", f"{seconds:.0f}", ""]
    _shell(
        "ip link set dev lo up",
        "ip address add 10.0.0.1/32 dev lo",
        "echo 1 > /proc/sys/net/ipv4/ip_forward",
    )
    scheduler = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--no-dashboard"]
    processes = [subprocess.Popen([*scheduler, "--host", SCHEDULER], **QUIET)]
    try:
        processes += [_worker(number, folder) for number in (1, 2)]
        began, run = (
            time.perf_counter(),
            start(*words, "--out", folder / "far", "--scheduler", SCHEDULER),
        )
        wait_until(lambda: len(list(folder.glob("far/.hazardbench/cache/part-*.losses"))) > 2, 300)
        assert [each.poll() for each in processes] == [None] * 3
        assert not any(Path(f"/proc/{processes[-1].pid}/root{folder}").iterdir())
        processes[-1].kill()
        _, log = run.communicate()
        assert run.returncode == 0, log
        seconds, is_same = (
            time.perf_counter() - began,
            numbers_in(folder / "far") == numbers_in(folder / "here"),
        )
        yield [
            "Two distant workers, of which one is killed",
            f"{seconds:.0f}",
            "yes" if is_same else "no",
        ]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def namespaces() -> None:
    if not os.environ.get("HAZARDBENCH_UNSHARED"):
        words = ["unshare", "--map-root-user", "--net", sys.executable, *sys.argv]
        os.execvpe(words[0], words, os.environ | {"HAZARDBENCH_UNSHARED": "1"})
    with tempfile.TemporaryDirectory() as folder:
        headings = ["Where", "Seconds", "Identical in every number"]
        table(
            f"Joplin on {DRAWS:,} draws, with a sweep and `quality`", headings, _rows(Path(folder))
        )


if __name__ == "__main__":
    main(namespaces=namespaces)
