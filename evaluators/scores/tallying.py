"""Scoring more draws than are worth holding: each worker reduces its own part of them.

A part is scored, written to files of its own and reduced to tallies in one job. The main process
only joins the tallies, in the order of the draws, so no number depends on the workers.
"""

import io
import json
import os
import uuid
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ...scenarios.limits import check_draws
from ...sim import Stream, WorstCase
from ...sim.hazard import block_size
from ..execution.cache import key_of
from ..execution.tasks import Tasks
from ..statistics.tally import COARSE_BITS, FINE_BITS, Tally
from .columns import Columns, Key
from .parquet import as_arrow, numbered, write_parquet
from .scoring import Scored, Scorer, chunk_size, chunks_of

MOST_HELD = 2**21  # draws whose losses stay in memory; ten policies then take under 0.25 GB
FIRST_DRAWS = 2**20  # are held in any case, for the analyses that need single draws
PART = "part"
TABLES = ("draws", "losses")
_CHUNKS_PER_PART = 32  # joining a part's tallies then costs a few thousandths of scoring it
_PARTS_PER_JOIN = 16  # each join goes over all bins so far, so it waits for several parts

Tallies = dict[Key, Tally]


class Tallied(NamedTuple):
    """The `tallies` of all draws, the `first` draws' scores, and by table the parts' files."""

    tallies: Tallies
    first: Scored
    files: dict[str, list[Path]]

    @property
    def draws(self) -> int:
        """How many draws there are."""
        return int(next(iter(self.tallies.values())).power(0).sum())


def tally(
    scorer: Scorer,
    stream: Stream,
    draws: int,
    worst: Mapping[str, WorstCase],
    upfront: Mapping[str, float],
    tasks: Tasks,
) -> Tallied:
    """Score the first `draws` of a stream. The bins of a loss start from its `upfront` part."""
    check_draws(draws)
    size, cache = _CHUNKS_PER_PART * chunk_size(stream), tasks.cache
    parts = [range(at, min(at + size, draws)) for at in range(0, draws, size)]
    limits = {name: (each.loss, each.bound) for name, each in worst.items()}
    inputs = tasks.fingerprint(stream, scorer.problem, scorer.plans, scorer.marked_by, limits)
    stem = key_of(PART, inputs or uuid.uuid4().hex, tasks.keeps_draws)
    keys = {part: f"{stem}-{part.start}-{part.stop}" for part in parts}
    folder = cache.folder if tasks.keeps_draws else None
    files = {it: [folder / f"{keys[at]}.{it}" for at in parts] for it in TABLES if folder}
    is_kept = {
        part: cache.has(keys[part]) and all(paths[at].exists() for paths in files.values())
        for at, part in enumerate(parts)
    }
    waiting, first = list[Tallies](), list[Scored]()
    with _token_in(folder) as token:
        work = _Work(scorer, stream, worst, _origins(scorer, stream, worst, upfront), token)
        fresh = tasks.executor.map(work, [(it, keys[it]) for it in parts if not is_kept[it]])
        tasks.progress("Scoring draws", 0, draws)
        for part in parts:
            entry = cache.get(keys[part]) if is_kept[part] else None
            if entry is None:
                entry, unwritten = work((part, keys[part])) if is_kept[part] else next(fresh)
                for name, content in unwritten.items():
                    with _appearing_whole(cast(Path, folder) / name) as file:
                        file.write(content)
                cache.put(keys[part], entry)
            tallies, scored = decode(entry)
            waiting.append(tallies)
            first += [scored] if scored else []
            if len(waiting) > _PARTS_PER_JOIN:
                waiting = [_joined(waiting)]
            tasks.progress("Scoring draws", part.stop, draws)
    return Tallied(_joined(waiting), Scored.joined(first), files)


@dataclass(frozen=True, eq=False)
class _Work:
    """It writes beside the file `token`, if it can see that. With no token, it makes no files."""

    scorer: Scorer
    stream: Stream
    worst: Mapping[str, WorstCase]
    origins: Mapping[Key, float]
    token: Path | None

    def __call__(self, job: tuple[range, str]) -> tuple[bytes, dict[str, bytes]]:
        """The encoded tallies of a part, and those of its files that are still to be written."""
        (part, key), scores = job, list[Scored]()
        unwritten: dict[str, bytes] = {}

        def draws() -> Iterator[tuple[int, Any]]:
            for start, scenarios in chunks_of(self.stream, part):
                scores.append(self.scorer.on(scenarios)._replace(weights=scenarios.weights))
                yield start, scenarios

        tables = (numbered(as_arrow(it.to_frame()), at, it.weights) for at, it in draws())
        if self.token:
            unwritten |= _store(self.token, f"{key}.draws", tables)
            losses = (as_arrow(each.losses) for each in scores)
            unwritten |= _store(self.token, f"{key}.losses", losses)
        else:
            deque(draws(), maxlen=0)
        scored = Scored.joined(scores)
        columns, tallies = Columns(scored.losses, self.worst, scored.outside), Tallies()
        for each in columns:
            bits = FINE_BITS if each[0] == "loss" else COARSE_BITS
            origin = self.origins.get(each, 0.0)
            tallies[each] = Tally.of(columns[each], scored.weights, part.start, origin, bits)
        return encode(tallies, scored if part.start < FIRST_DRAWS else None), unwritten


def _origins(
    scorer: Scorer, stream: Stream, worst: Mapping[str, WorstCase], upfront: Mapping[str, float]
) -> dict[Key, float]:
    """Bins are finest near their origin, which for a difference is a guess at its mean."""
    few = Columns(scorer.on(stream.draws(block_size(stream.hazard))).losses, worst, None)
    origins = {key: float(np.median(few[key])) for key in few if key[0] in ("difference", "regret")}
    return origins | {("loss", name): value for name, value in upfront.items()}


def _joined(parts: list[Tallies]) -> Tallies:
    return {key: Tally.joined([each[key] for each in parts]) for key in parts[0]}


def encode(tallies: Tallies, scored: Scored | None = None) -> bytes:
    """Tallies and any scores as a NumPy archive, which holds data and never code."""
    index = [[key, len(it.keys), it.heaviest, it.at_largest] for key, it in tallies.items()]
    arrays = {
        name: np.concatenate([getattr(each, name) for each in tallies.values()], axis=-1)
        for name in (Tally._fields[:5] if tallies else ())
    }
    if scored:
        own = {"losses": scored.losses.to_numpy(), "weights": scored.weights}
        arrays |= {k: it for k, it in (own | {"outside": scored.outside}).items() if it is not None}
    names = list(scored.losses) if scored else None
    about: Any = {"about": json.dumps({"tallies": index, "policies": names}), **arrays}
    np.savez(file := io.BytesIO(), **about)
    return file.getvalue()


def decode(content: bytes) -> tuple[Tallies, Scored | None]:
    """What `encode` was given."""
    arrays, tallies, start = dict(np.load(io.BytesIO(content))), Tallies(), 0
    about = json.loads(str(arrays["about"]))
    for key, size, heaviest, at_largest in about["tallies"]:
        keys, low, mean, high, powers = (
            arrays[name][..., start : start + size] for name in Tally._fields[:5]
        )
        tallies[tuple(key)] = Tally(keys, low, mean, high, powers, heaviest, at_largest)
        start += size
    if about["policies"] is None:
        return tallies, None
    losses = pd.DataFrame(arrays["losses"], columns=about["policies"])
    return tallies, Scored(losses, arrays.get("weights"), arrays.get("outside"))


@contextmanager
def _token_in(folder: Path | None) -> Iterator[Path | None]:
    """A new file, by which a worker can tell whether it shares this folder."""
    token = folder and folder.resolve() / f"token-{uuid.uuid4().hex}"
    try:
        if token:
            token.touch()
        yield token
    finally:
        if token:
            token.unlink(missing_ok=True)


def _store(token: Path, name: str, tables: Iterator[Any]) -> dict[str, bytes]:
    """Write a Parquet file beside the token or, if that is out of sight, return it by its name."""
    if not token.exists():
        write_parquet(content := io.BytesIO(), tables)
        return {name: content.getvalue()}
    with _appearing_whole(token.with_name(name)) as file:
        write_parquet(file, tables)
    return {}


@contextmanager
def _appearing_whole(path: Path) -> Iterator[IO[bytes]]:
    """A file that gets its name only once it is whole, and on the disk."""
    draft = path.with_name(f"{path.name}-{uuid.uuid4().hex}")
    with draft.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
