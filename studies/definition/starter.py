"""The files with which `init` starts a project."""

from pathlib import Path

from ...scenarios import InputError
from ...scenarios.errors import listing
from ..reporting.output import write_text

_HOME = Path(__file__).with_name("templates") / "starter"
_PLACES = {"hazardbench.yml": ".github/workflows/hazardbench.yml"}


def init(folder: str | Path = ".") -> list[Path]:
    """Write a study, an optimizer, its tests and a CI workflow. No file is ever replaced."""
    names = {path: path.name.removesuffix(".txt") for path in sorted(_HOME.iterdir())}
    files = {Path(folder, _PLACES.get(name, name)): path for path, name in names.items()}
    if taken := [path for path in files if path.exists()]:
        raise InputError(f"{folder} already has {listing(taken)}. Name another folder.")
    for path, template in files.items():
        write_text(path, template.read_text(encoding="utf-8"))
    return list(files)
