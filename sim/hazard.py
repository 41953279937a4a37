"""Hazards, and the reproducible streams of draws that they give."""

import hashlib
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

BLOCK = 4096
"""Draws are made this many at a time. Changing it changes every stream."""


class Hazard(Protocol):
    """A distribution of disasters."""

    @property
    def description(self) -> str:
        """What one draw is and what it is conditioned on, for the report."""

    def sample(self, rng: np.random.Generator, count: int) -> Any:
        """A scenario set of `count` independent draws, whose only randomness is `rng`."""


def seed_of(*names: object) -> int:
    """A seed for the given names. It is a hash, so it does not reveal the seed for other names."""
    text = "\0".join(map(str, names))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16])


@dataclass(frozen=True)
class Stream:
    """An endless sequence of draws. Draw i depends only on the seed, the stream's name and i."""

    hazard: Hazard
    key: int

    @classmethod
    def named(cls, hazard: Hazard, seed: int, name: str) -> "Stream":
        """The stream `name`. A study trains on "training" and scores on "scoring"."""
        return cls(hazard, seed_of(seed, name))

    def draws(self, count: int, start: int = 0) -> Any:
        """The scenario set of `count` draws from number `start` on."""
        if count < 1 or start < 0:
            raise ValueError(f"cannot take {count} draws from number {start} on")
        parts = []
        for block in range(start // BLOCK, (start + count - 1) // BLOCK + 1):
            whole = self.hazard.sample(np.random.default_rng([self.key, block]), BLOCK)
            first = start - block * BLOCK
            parts.append(whole[max(first, 0) : first + count])
        return parts[0].join(parts)
