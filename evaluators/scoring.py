"""The two ways to score plans: the exact loss of each draw, and replications of an engine."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ..scenarios import Plan, Problem, Scenarios
from ..scenarios.arrays import Bools, Floats
from ..sim import Engine, Hazard, Stream
from ..sim.hazard import block_size, seed_of, support_of
from ..sim.importance import favouring_severe
from .tasks import Tasks

_BLOCKS_PER_TASK = 4
_REPLICATIONS_PER_TASK = 10


Sampling = Literal["plain", "importance"]
Marker = Callable[[Any], Bools | None]  # which draws lie outside the uncertainty set


class Scored(NamedTuple):
    """The loss of each plan (column) on each draw (row), with each draw's weight and mark."""

    losses: pd.DataFrame
    weights: Floats
    outside: Bools | None

    @classmethod
    def of(
        cls, problem: Problem, plans: Mapping[str, Plan], mark: Marker | None, scenarios: Scenarios
    ) -> "Scored":
        """Score `plans` on a scenario set."""
        losses = {name: problem.loss(plan, scenarios) for name, plan in plans.items()}
        rows = pd.RangeIndex(len(scenarios), name="draw")
        return cls(
            pd.DataFrame(losses, rows, dtype=float),
            scenarios.weights,
            mark(scenarios) if mark else None,
        )

    @classmethod
    def join(cls, parts: Sequence["Scored"]) -> "Scored":
        """The draws of `parts`, one after another."""
        losses = pd.concat([part.losses for part in parts], ignore_index=True)
        marks = [part.outside for part in parts if part.outside is not None]
        weights = np.concatenate([part.weights for part in parts])
        return cls(losses.rename_axis("draw"), weights, np.concatenate(marks) if marks else None)


def scoring_stream(hazard: Hazard, seed: int, sampling: Sampling = "plain") -> Stream:
    """The draws on which all plans are scored."""
    return Stream.named(
        hazard if sampling == "plain" else favouring_severe(hazard), seed, "scoring"
    )


def scoring_set(stream: Stream, draws: int) -> Any:
    """All scenarios of a hazard that lists them, or else the first `draws` of the stream."""
    return support_of(stream.hazard) or stream.draws(draws)


def score(scorer: Callable[[Any], Scored], stream: Stream, numbers: range, tasks: Tasks) -> Scored:
    """Apply `scorer` to the draws of `stream` that have these `numbers`."""
    work = partial(_score_chunk, scorer, stream)
    chunk = _BLOCKS_PER_TASK * block_size(stream.hazard)
    return Scored.join(tasks.run("Scoring draws", work, numbers, chunk))


def simulate(
    engine: Engine, plans: Mapping[str, Plan], seed: int, replications: int, tasks: Tasks
) -> pd.DataFrame:
    """The engine's measures, with one row for each replication and policy."""
    work = partial(_simulate_chunk, engine, plans, seed)
    chunks = tasks.run("Simulating", work, range(replications), _REPLICATIONS_PER_TASK)
    return pd.concat(chunks, ignore_index=True)


def _score_chunk(scorer: Callable[[Any], Scored], stream: Stream, numbers: range) -> Scored:
    return scorer(stream.draws(len(numbers), numbers.start))


def _simulate_chunk(
    engine: Engine, plans: Mapping[str, Plan], seed: int, numbers: range
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "replication": number,
            "policy": name,
            **engine.replicate(plan, np.random.default_rng(seed_of(seed, "engine", number))),
        }
        for number in numbers
        for name, plan in plans.items()
    )
