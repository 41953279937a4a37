"""The exact loss of each plan on each draw, a chunk at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ...scenarios import Plan, Problem, Scenarios
from ...scenarios.arrays import Bools, Floats
from ...scenarios.limits import check_memory
from ...sim import Hazard, Stream
from ...sim.hazard import block_size, support_of
from ...sim.importance import favoring_severe
from ..execution.tasks import Part, Tasks
from ..statistics.estimates import Estimator
from .parquet import as_stream

# A chunk is what a worker gets, and what a stopped run loses. Smaller ones cost more overhead.
BLOCKS_PER_CHUNK = 4
_WORKING_COLUMNS = 4  # that the statistics take, beside the losses
MOST_HELD_DRAWS, _MOST_HELD_BYTES = 100_000, 2**28
_WEIGHTS, _OUTSIDE, DRAWS = ("weights", ""), ("outside", ""), ("draws", "")

Sampling = Literal["plain", "importance"]


class Scored(NamedTuple):
    """The loss of each plan (column) on each draw (row), with any weights and marks."""

    losses: pd.DataFrame
    weights: Floats | None
    outside: Bools | None

    @classmethod
    def joined(cls, parts: Sequence["Scored"]) -> "Scored":
        """Those of consecutive draws, from the first on. Weights that are all 1 count as none."""
        losses = pd.concat([it.losses for it in parts], ignore_index=True).rename_axis("draw")
        weights = np.concatenate(
            [np.ones(len(it.losses)) if it.weights is None else it.weights for it in parts]
        )
        marks = [it.outside for it in parts if it.outside is not None]
        outside = np.concatenate(marks) if len(marks) == len(parts) else None
        return cls(losses, None if (weights == 1).all() else weights, outside)


@dataclass(frozen=True)
class Scorer:
    """Scores `plans`. `mark` says which draws lie outside the set that `marked_by` defines."""

    problem: Problem
    plans: Mapping[str, Plan]
    mark: Callable[[Any], Bools | None] | None = None
    marked_by: Any = None

    def on(self, scenarios: Scenarios) -> Scored:
        """The scores on one scenario set."""
        losses = {name: self.problem.loss(plan, scenarios) for name, plan in self.plans.items()}
        frame = pd.DataFrame(losses, pd.RangeIndex(len(scenarios), name="draw"), dtype=float)
        return Scored(frame, None, self.mark(scenarios) if self.mark else None)

    def over(self, stream: Stream, draws: int, tasks: Tasks, known: Scored | None = None) -> Scored:
        """The scores on the first `draws` of a stream, of which the first may be `known`."""
        names, start = list(self.plans), 0 if known is None else len(known.losses)
        check_room(draws, len(names))
        losses, weights = np.empty((len(names), draws)), None
        outside = np.empty(draws, bool) if self.mark else None
        if known is not None:
            losses[:, :start] = known.losses.to_numpy().T
            weights = None if known.weights is None else np.resize(known.weights, draws)
            outside = None if known.outside is None else np.resize(known.outside, draws)
        work, numbers = partial(self._chunk, stream), range(start, draws)
        parts = self._parts(stream, tasks)
        for chunk, found in tasks.run("Scoring draws", work, parts, numbers, chunk_size(stream)):
            rows = slice(chunk.start, chunk.stop)
            for column, name in zip(losses, names, strict=True):
                column[rows] = np.frombuffer(found["loss", name])
            if found[_WEIGHTS] or weights is not None:
                weights = np.ones(draws) if weights is None else weights
                weights[rows] = np.frombuffer(found[_WEIGHTS]) if found[_WEIGHTS] else 1
            if outside is not None and found[_OUTSIDE]:
                outside[rows] = np.frombuffer(found[_OUTSIDE], bool)
            else:
                outside = None
        frame = pd.DataFrame(losses.T, pd.RangeIndex(draws, name="draw"), names, copy=False)
        return Scored(frame, weights if weights is not None and np.ptp(weights) else None, outside)

    def _parts(self, stream: Stream, tasks: Tasks) -> dict[Part, str | None]:
        drawn, problem = tasks.fingerprint(stream), tasks.fingerprint(self.problem)

        def beside(value: Any) -> str | None:
            return drawn and problem and tasks.fingerprint(drawn, problem, value)

        parts: dict[Part, str | None] = {("loss", n): beside(it) for n, it in self.plans.items()}
        parts[_WEIGHTS] = drawn
        if self.mark:
            parts[_OUTSIDE] = beside(self.marked_by)
        if tasks.keeps_draws and drawn:
            parts[DRAWS] = drawn
        return parts

    def _chunk(self, stream: Stream, numbers: range, parts: Sequence[Part]) -> list[bytes]:
        """Weights that are all 1, and marks that are not known, are empty."""
        scenarios = stream.draws(len(numbers), numbers.start)

        def content(part: Part) -> bytes:
            if part == DRAWS:
                return _encoded(scenarios)
            if part == _WEIGHTS:
                weights = scenarios.weights
                return b"" if (weights == 1).all() else np.asarray(weights, float).tobytes()
            if part == _OUTSIDE:
                marks = self.mark(scenarios) if self.mark else None
                return b"" if marks is None else np.asarray(marks, bool).tobytes()
            losses = self.problem.loss(self.plans[str(part[1])], scenarios)
            return np.asarray(losses, float).tobytes()

        return list(map(content, parts))


def check_room(draws: int, plans: int) -> None:
    """Refuse more losses than this machine can hold."""
    size, what = 8 * draws * (plans + _WORKING_COLUMNS), f"{draws:,} draws at once"
    check_memory(size, what, "Read those that you need from a result folder, or take fewer.")


def scoring_stream(hazard: Hazard, seed: int, sampling: Sampling = "plain") -> Stream:
    """The draws on which all plans are scored."""
    source = hazard if sampling == "plain" else favoring_severe(hazard)
    return Stream.named(source, seed, "scoring")


def scoring_set(stream: Stream, draws: int) -> Any:
    """All scenarios of a hazard that lists them, or else the first `draws` of the stream.

    They are held at once, so it stops at 100,000 draws, or at about 250 MB.
    """
    return support_of(stream.hazard) or stream.draws_within(
        min(draws, MOST_HELD_DRAWS), _MOST_HELD_BYTES
    )


def estimator_for(hazard: Hazard, scenarios: Scenarios) -> Estimator:
    """The statistics of the `scenarios` that `scoring_set` gives for a hazard."""
    return Estimator(scenarios.weights, support_of(hazard) is not None)


def chunks_of(stream: Stream, numbers: range) -> Iterator[tuple[int, Any]]:
    """Those draws of a stream, a chunk at a time, each with the number of its first draw."""
    size = chunk_size(stream)
    return ((at, stream.draws(min(size, numbers.stop - at), at)) for at in numbers[::size])


def draw_tables(stream: Stream, draws: int, tasks: Tasks) -> Iterator[Any]:
    """The first `draws` of a stream as Arrow tables, a chunk at a time, each with `weight` last."""
    parts: dict[Part, str | None] = {DRAWS: tasks.fingerprint(stream)}
    work, size = partial(_draws_chunk, stream), chunk_size(stream)
    for _, found in tasks.run("Writing the draws", work, parts, range(draws), size):
        yield pa.ipc.open_stream(found[DRAWS]).read_all()


def chunk_size(stream: Stream) -> int:
    """How many draws are made and scored at a time."""
    return BLOCKS_PER_CHUNK * block_size(stream.hazard)


def _draws_chunk(stream: Stream, numbers: range, parts: Sequence[Part]) -> list[bytes]:
    return [_encoded(stream.draws(len(numbers), numbers.start))]


def _encoded(scenarios: Scenarios) -> bytes:
    return as_stream(scenarios.to_frame().assign(weight=scenarios.weights))
