"""The two ways to score plans: the exact loss of each draw, and replications of an engine."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from ..scenarios import Plan, Problem
from ..sim import Engine, Hazard, Stream
from ..sim.hazard import block_size, seed_of
from .tasks import Tasks

_BLOCKS_PER_TASK = 4
_REPLICATIONS_PER_TASK = 10


def scoring_stream(hazard: Hazard, seed: int) -> Stream:
    """The draws on which all plans are scored."""
    return Stream.named(hazard, seed, "scoring")


def score(
    problem: Problem, plans: Mapping[str, Plan], stream: Stream, draws: int, tasks: Tasks
) -> pd.DataFrame:
    """The loss of each plan (column) on each draw (row)."""
    work = partial(_score_chunk, problem, plans, stream)
    chunks = tasks.run("Scoring draws", work, draws, _BLOCKS_PER_TASK * block_size(stream.hazard))
    return pd.concat(chunks, ignore_index=True).rename_axis("draw")


def simulate(
    engine: Engine, plans: Mapping[str, Plan], seed: int, replications: int, tasks: Tasks
) -> pd.DataFrame:
    """The engine's measures, with one row for each replication and policy."""
    work = partial(_simulate_chunk, engine, plans, seed)
    chunks = tasks.run("Simulating", work, replications, _REPLICATIONS_PER_TASK)
    return pd.concat(chunks, ignore_index=True)


def _score_chunk(
    problem: Problem, plans: Mapping[str, Plan], stream: Stream, numbers: range
) -> pd.DataFrame:
    scenarios = stream.draws(len(numbers), numbers.start)
    return pd.DataFrame({name: problem.loss(plan, scenarios) for name, plan in plans.items()})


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
