"""The files that a user's program is made of, as far as its text tells."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

_SCRIPTS = (".py", ".js", ".mjs", ".cjs", ".ts", ".jl", ".r", ".R", ".rb", ".pl", ".m", ".sh")
_PATH = re.compile(r"[\w./-]*[\w-]\.\w+|\.{1,2}/[\w./-]+")
_IMPORT = re.compile(r"^.*\b(?:import|import_module|require|include|using)\b.*$", re.M)
_MOST_TEXT = 1 << 22


def files_named(words: Iterable[str], folder: Path) -> set[Path]:
    """The files that `words` name, as seen from `folder`."""
    paths = (folder / word for word in words if 0 < len(word) < 1000 and "\0" not in word)
    return {path.resolve() for path in paths if os.path.isfile(path)}  # noqa: PTH113 (it never raises)


def is_code(path: Path) -> bool:
    """Whether a file is a script or a program, and no data."""
    if path.suffix in (*_SCRIPTS, ".jar", ".exe", ".so", ".dll"):
        return True
    return not path.suffix and os.access(path, os.X_OK)


def modules_named(names: Iterable[str], folder: Path) -> Iterator[Path]:
    """The scripts, and all files of the packages, that `folder` has under these names."""
    for name in names:
        yield from files_named((name + suffix for suffix in _SCRIPTS), folder)
        if name.isidentifier() and os.path.isdir(package := folder / name):  # noqa: PTH112
            is_regular = (package / "__init__.py").exists()
            yield from package.resolve().glob("**/*.py" if is_regular else "*.py")


def reached_from(scripts: Iterable[Path]) -> tuple[set[Path], set[Path]]:
    """The code that `scripts` import or run, themselves included; and other files that it names."""
    code, data, todo = set[Path](), set[Path](), list(scripts)
    while todo:
        if (path := todo.pop()) in code:
            continue
        code.add(path)
        if path.stat().st_size > _MOST_TEXT or "\0" in (text := path.read_text("latin-1")):
            continue
        imported = re.findall(r"[\w-]+", " ".join(_IMPORT.findall(text)))
        words = set(_PATH.findall(text))
        todo += modules_named({*imported, *(each for each in words if "/" in each)}, path.parent)
        for named in files_named(words, path.parent):
            (todo.append if is_code(named) else data.add)(named)
    return code, data
