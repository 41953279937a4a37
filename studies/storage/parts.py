"""The files of a very long run: its tallies, and its draws and losses as folders of parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import pandas as pd
import pyarrow.parquet as pq

from ...evaluators.comparison import TalliedComparison
from ...evaluators.scores.scoring import Scored, check_room
from ...evaluators.scores.tallying import TABLES, Tallied, decode, encode
from ...scenarios import InputError
from ...sim import WorstCase
from .manifest import read_manifest

_TALLIES = "tallies.npz"


def save_parts(tallied: Tallied, draft: Path) -> None:
    """The parts are linked into `draft`, so that the cache has them until the run has ended."""
    (draft / _TALLIES).write_bytes(encode(tallied.tallies, tallied.first))
    for name, files in tallied.files.items():
        (draft / f"{name}.parquet").mkdir()
        for at, file in enumerate(files):
            part = draft / f"{name}.parquet" / f"part-{at:07}.parquet"
            try:
                part.hardlink_to(file)
            except OSError:  # the file system has no links
                file.rename(part)


@dataclass(frozen=True, eq=False)
class StoredParts:
    """The parts in a result `folder` with this `manifest`. They are read only when asked for."""

    folder: Path
    manifest: Mapping[str, Any]

    def comparison(self, worst: Mapping[str, WorstCase]) -> TalliedComparison:
        """The scores. Raises `ValueError` if a part is missing."""
        tallies, first = decode((self.folder / _TALLIES).read_bytes())
        tallied = Tallied(tallies, cast(Scored, first), {})
        for name in TABLES:
            parts = (self.folder / f"{name}.parquet").glob("part-*.parquet")
            if (rows := sum(pq.read_metadata(each).num_rows for each in parts)) != tallied.draws:
                raise ValueError(f"it has {tallied.draws:,} draws, but {rows:,} in {name}.parquet")
        return TalliedComparison(tallied, worst, self.manifest["risk"], self._scored)

    def draws(self) -> pd.DataFrame:
        """All draws."""
        draws = self._read("draws")
        return draws if self.manifest["weighted"] else draws.drop(columns="weight")

    def _scored(self) -> Scored:
        losses, weights = self._read("losses").rename_axis("draw"), None
        if self.manifest["weighted"]:
            weights = self._read("draws", ["weight"])["weight"].to_numpy()
        return Scored(losses, weights, None)

    def _read(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        if (read_manifest(self.folder) or {}).get("created") != self.manifest["created"]:
            raise InputError(f"{self.folder}: it no longer holds these results. Read it again.")
        path = self.folder / f"{name}.parquet"
        check_room(self.manifest["draws"], len(columns or pq.read_schema(min(path.iterdir()))))
        return pd.read_parquet(path, columns=columns)
