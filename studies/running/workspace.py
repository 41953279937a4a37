"""A result folder while a run has it: the lock, the cache, and the change-over to new results.

New results pass through three folders. Each step can be repeated, so a run that is killed half-way
through is completed by the next.

    draft      They are being written. It is deleted if a run finds it.
    ready      They are whole, and the old results are being moved out. Its file `aside` says where
               to: the number of a folder in earlier/, or "replaced" if they are to be deleted.
    entering   The old results are out, and the new ones are being moved in.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from ...evaluators.execution.cache import Cache
from ...scenarios import InputError
from ...scenarios.errors import listing, warn
from ..storage.manifest import PRIVATE, read_manifest

# The manifest goes out first and comes in last, so a folder that has one is whole.
ENTRIES = (
    "draws.parquet",
    "losses.parquet",
    "tallies.npz",
    "engine.parquet",
    "approximations.parquet",
    "summary.json",
    "plans",
    "maps",
    "logs",
    "report.html",
    "report.xlsx",
    "manifest.json",
)


class Workspace:
    """A locked result folder. `draft` is where new results go."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._own = folder, folder / PRIVATE
        self.draft = self._own / "draft"
        self.cache = Cache(self._own / "cache")

    def commit(self, *, keeping_earlier: bool) -> None:
        """Put the draft in the place of the folder's results, which may go to earlier/."""
        free = (it for it in map(str, count(1)) if not (self.folder / "earlier" / it).exists())
        (self.draft / "aside").write_text(next(free) if keeping_earlier else "replaced")
        for path in self.draft.rglob("*"):
            if path.is_file():
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
        self.draft.rename(self._own / "ready")
        self._change_over()

    def _change_over(self) -> None:
        ready, entering = self._own / "ready", self._own / "entering"
        if ready.exists():
            number = (ready / "aside").read_text()
            aside = self.folder / "earlier" / number if number.isdigit() else self._own / "replaced"
            aside.mkdir(parents=True, exist_ok=True)
            _move(self.folder, aside, ENTRIES[::-1])
            ready.rename(entering)
            if number.isdigit():
                warn(f"{self.folder} held other results. They are now in {aside}.")
        _move(entering, self.folder, ENTRIES)
        for leftover in (entering, self.draft, self._own / "replaced"):
            if leftover.exists():
                shutil.rmtree(leftover)

    def _check_entries(self) -> None:
        is_changing = any((self._own / name).exists() for name in ("ready", "entering"))
        taken = [name for name in ENTRIES if (self.folder / name).exists()]
        if taken and not is_changing and read_manifest(self.folder) is None:
            raise InputError(
                f"{self.folder}: it is no result folder, but holds {listing(taken)}, which a run "
                "would replace. Choose another --out."
            )


@contextmanager
def claim(folder: Path) -> Iterator[Workspace]:
    """Have `folder` for this run alone. The system frees the lock if the run is killed."""
    workspace, own = Workspace(folder), folder / PRIVATE
    with ExitStack() as stack:
        try:
            if not own.exists():  # so that a folder which is refused stays untouched
                workspace._check_entries()
            (own / "cache").mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(own / "lock", timeout=0))
            workspace._check_entries()
            workspace._change_over()
        except Timeout:
            raise InputError(
                f"{folder}: another run is writing there. Wait for it, or choose another --out."
            ) from None
        except OSError as error:
            raise InputError(
                f"{folder}: results cannot be written there ({error.strerror}). Choose another "
                "--out."
            ) from None
        try:
            yield workspace
        except OSError as error:
            shutil.rmtree(workspace.draft, ignore_errors=True)
            raise InputError(
                f"{folder}: the run had to stop ({error}). If the disk is full, make room. The "
                "same command then resumes it."
            ) from None


def _move(source: Path, target: Path, names: tuple[str, ...]) -> None:
    for name in names:
        if (source / name).exists():
            (source / name).replace(target / name)
