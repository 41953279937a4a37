"""Measure every table of the manual again: python benchmarks/regenerate.py [SCRIPT]...

What stands between <!-- SCRIPT NAME --> and <!-- end --> is the output of that benchmark. Each runs
in a process of its own, and is written to the page as soon as it has finished.
"""

import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

HERE = Path(__file__).parent
PAGES = sorted((HERE.parent / "docs").rglob("*.md"))
BLOCK = re.compile(r"<!-- (\w+) (\w+) -->\n.*?<!-- end -->", re.S)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, Python "
        f"{platform.python_version()}, OR-Tools {version('ortools')}."
    )


def measure(script: str, name: str) -> str:
    if script == "this":
        return machine()
    words = [sys.executable, HERE / f"{script}.py", name]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def fill(page: Path, script: str, name: str, output: str) -> None:
    def block(found: re.Match[str]) -> str:
        is_it = found.groups() == (script, name)
        return f"<!-- {script} {name} -->\n\n{output}\n\n<!-- end -->" if is_it else found[0]

    page.write_text(BLOCK.sub(block, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    blocks = {it: page for page in PAGES for it in BLOCK.findall(page.read_text(encoding="utf-8"))}
    wanted = set(sys.argv[1:])
    if unknown := wanted - {word for block in blocks for word in block}:
        sys.exit(f"The manual has no script or benchmark {unknown.pop()!r}.")
    # The overview sums up the other tables, so it comes last, and always.
    for block, page in sorted(blocks.items(), key=lambda each: each[0][0] == "overview"):
        if not wanted or wanted & set(block) or block[0] == "overview":
            print(*block, flush=True)
            fill(page, *block, measure(*block))
