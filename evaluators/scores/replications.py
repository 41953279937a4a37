"""Replications of an engine, and the approximations that sharpen their means."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from ...scenarios import InputError, Plan
from ...sim import Approximation, Engine
from ...sim.hazard import block_size, seed_of
from ..execution.tasks import Part, Tasks
from ..simulated import MeasureBasis
from .parquet import as_stream
from .scoring import BLOCKS_PER_CHUNK, MOST_HELD_DRAWS

_REPLICATIONS_PER_CHUNK = 10  # a chunk is what a worker gets, and what a stopped run loses
_APPROXIMATED_PER_CHUNK = 200  # replications, each of which has to draw its own disasters
_FURTHER_PER_REPLICATION = 100  # which leaves a tenth of the plain error, if the control is perfect


def simulate(
    engine: Engine, plans: Mapping[str, Plan], seed: int, replications: int, tasks: Tasks
) -> pd.DataFrame:
    """The engine's measures, with one row for each replication and policy."""
    model = tasks.fingerprint(engine, seed)
    parts: dict[Part, str | None] = {
        ("engine", name): model and tasks.fingerprint(model, plan) for name, plan in plans.items()
    }
    work, rows = partial(_simulate_chunk, engine, plans, seed), []
    chunks = tasks.run("Simulating", work, parts, range(replications), _REPLICATIONS_PER_CHUNK)
    for chunk, found in chunks:
        played = {name: json.loads(found["engine", name]) for name in plans}
        for at, number in enumerate(chunk):
            rows += [{"replication": number, "policy": name, **played[name][at]} for name in plans]
    return pd.DataFrame(rows)


def with_approximations(
    basis: MeasureBasis,
    approximation: Approximation,
    plans: Mapping[str, Plan],
    seed: int,
    replications: int,
    draws: int,
    tasks: Tasks,
) -> MeasureBasis:
    """The `basis` with an approximation of the replications, and of at most `draws` further ones.

    The further draws have the random numbers of plain scoring. Where a replication plays one draw,
    they are thus the scoring draws, and the measures agree with the mean loss beside them.
    """
    further = min(draws, _FURTHER_PER_REPLICATION * replications, MOST_HELD_DRAWS)
    support, size = (
        getattr(approximation, "support", None),
        BLOCKS_PER_CHUNK * block_size(approximation),
    )
    if support is not None:
        further = size = len(support)
        basis = replace(basis, probabilities=support.probabilities.tolist())
    model = tasks.fingerprint(approximation, seed)
    frames: dict[str, list[pd.DataFrame]] = {name: [] for name in plans}
    for kind, stage, count, step in (
        ("approximated", "Approximating the replications", replications, _APPROXIMATED_PER_CHUNK),
        ("further", "Approximating further draws", further, size),
    ):
        parts: dict[Part, str | None] = {
            (kind, name): model and tasks.fingerprint(model, plan) for name, plan in plans.items()
        }
        work = partial(_approximate_chunk, approximation, plans, seed)
        for chunk, found in tasks.run(stage, work, parts, range(count), step):
            for name, tables in frames.items():
                frame = pa.ipc.open_stream(found[kind, name]).read_pandas()
                number = -1 if kind == "further" else np.array(chunk)
                tables.append(frame.assign(replication=number, policy=name))
    rows = pd.concat([it for tables in frames.values() for it in tables], ignore_index=True)
    return replace(basis, exact=list(getattr(approximation, "exact", ())), approximations=rows)


def _simulate_chunk(
    engine: Engine, plans: Mapping[str, Plan], seed: int, numbers: range, parts: Sequence[Part]
) -> list[bytes]:
    def played(plan: Plan) -> bytes:
        rows = [dict(engine.replicate(plan, rng)) for rng in _generators(seed, numbers)]
        return json.dumps(rows, default=lambda number: number.item()).encode()

    return [played(plans[str(name)]) for _, name in parts]


def _approximate_chunk(
    approximation: Approximation,
    plans: Mapping[str, Plan],
    seed: int,
    numbers: range,
    parts: Sequence[Part],
) -> list[bytes]:
    if parts[0][0] != "further":
        samples = [approximation.sample(rng, 1) for rng in _generators(seed, numbers)]
    elif (support := getattr(approximation, "support", None)) is not None:
        samples = [support]
    else:
        key, size = seed_of(seed, "scoring"), block_size(approximation)
        samples = [
            approximation.sample(
                np.random.default_rng([key, at // size]), min(size, numbers.stop - at)
            )
            for at in numbers[::size]
        ]

    def measured(plan: Plan) -> bytes:
        values = {
            key: np.asarray(it, float) for key, it in approximation.measure(plan, samples).items()
        }
        shapes = {key: each.shape for key, each in values.items()}
        if set(shapes.values()) != {(len(numbers),)}:
            raise InputError(
                f"the engine's approximation gives arrays of the shapes {shapes} for "
                f"{len(numbers)} replications. Make its 'measure' return one value for each."
            )
        return as_stream(pd.DataFrame(values))

    return [measured(plans[str(name)]) for _, name in parts]


def _generators(seed: int, replications: range) -> Iterator[np.random.Generator]:
    return (np.random.default_rng(seed_of(seed, "engine", at)) for at in replications)
