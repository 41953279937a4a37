"""Hazards, and the reproducible streams of draws that they give."""

import hashlib
import math
import time
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from ..scenarios.limits import check_memory

_BLOCK = 4096  # draws at a time: enough to vectorize. Another size would change every stream


class Hazard(Protocol):
    """A probability distribution of disasters, from which scenarios are drawn.

    Any object with a `description` and a method `sample` is a hazard; it need not inherit from this
    class. A study's `hazard.kind` names a function or class `(problem, worst_case, **settings)`
    that makes one. Its keyword-only parameters are the other keys of the `[hazard]` table, and are
    checked against their annotations. `worst_case` is the study's `UncertaintySet`, which most
    hazards ignore.

    Notes
    -----
    A hazard may have any of these members as well.

    - `per_year`, a number, is how many draws an average year brings. Results are then also given
      per year. 0 means that it is not known.
    - `rate`, a `Rate`, says the same with a confidence interval, and takes precedence.
    - `support` is a scenario set of all its scenarios, whose `weights` are their probabilities, or
      None. Plans are then scored on it exactly, without sampling. See `DiscreteHazard`.
    - `exact_mean(plan)` returns the plan's mean loss, or None if it cannot be worked out. `check`
      uses it for a hazard with too many scenarios to list.
    - `left_out` and `assumed` list what it does not model and what it assumes, in phrases that
      stand beside the answer.
    - `block` is how many draws `sample` is asked for at a time, 4,096 by default. Make it smaller
      if draws are slow or large. Changing it changes the draws.
    - `tilted()` serves `sampling = "importance"`. It returns a hazard that draws severe scenarios
      more often, with `weights` that undo this, or None. Without one, plain draws are thinned by
      the `severity()` of the scenario set.

    The built-in hazards offer more to their own problems and engines, so avoid their names for
    anything else: `against_record`, `condition`, `operate`, `profile`, and a method `storms`.

    Examples
    --------
    ```python
    from dataclasses import dataclass

    import numpy as np

    from hazardbench.scenarios import Scenarios
    from hazardbench.sim import Stream


    @dataclass(frozen=True, eq=False)
    class Floods(Scenarios):
        depth_ft: np.ndarray  # one row for each draw


    class RiverFlood:
        description = "Each draw is one flood that tops the bank."
        per_year = 0.2

        def __init__(self, problem, worst_case=None, *, mean_ft: float = 3):
            self.mean_ft = mean_ft

        def sample(self, rng, count):
            return Floods(rng.exponential(self.mean_ft, count))


    floods = Stream.named(RiverFlood(None), 1, "trial").draws(100)
    ```
    """

    @property
    def description(self) -> str:
        """What one draw is and what it is conditioned on, for the report."""

    def sample(self, rng: np.random.Generator, count: int) -> Any:
        """Draw independent scenarios.

        Parameters
        ----------
        rng
            The only source of randomness. The same state must give the same draws, so a hazard
            keeps no state from one call to the next.
        count
            How many to draw.

        Returns
        -------
        Scenarios
            The problem's kind of scenario set, with `count` rows.
        """


@dataclass(frozen=True, eq=False)
class DiscreteHazard:
    """A hazard whose every scenario is known, with its probability.

    Plans are scored on all the scenarios, so their statistics have no sampling error.

    Attributes
    ----------
    support
        A scenario set whose `weights` are proportional to the probabilities.
    description
        What one scenario is, for the report.
    """

    support: Any
    description: str

    def sample(self, rng: np.random.Generator, count: int) -> Any:
        """Draw `count` scenarios by their probabilities, with replacement. Each weighs 1."""
        rows = rng.choice(len(self.support), count, p=self.support.probabilities)
        return replace(self.support[rows], weights=np.ones(count))


def support_of(hazard: Hazard) -> Any:
    """All scenarios of a hazard that can list them, as a weighted set; else None."""
    return getattr(hazard, "support", None)


def exact_mean_of(hazard: Hazard, plan: Any) -> float | None:
    """A plan's mean loss, if the hazard has a method `exact_mean` that finds it; else None."""
    return hazard.exact_mean(plan) if hasattr(hazard, "exact_mean") else None


def seed_of(*names: object) -> int:
    """A seed for the given names. It is a hash, so it does not reveal the seed for other names."""
    text = "\0".join(map(str, names))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16])


def block_size(hazard: object) -> int:
    """How many draws are made at a time. A hazard with costly draws sets a smaller `block`."""
    return getattr(hazard, "block", _BLOCK)


@dataclass(frozen=True)
class Stream:
    """An endless, reproducible sequence of a hazard's draws.

    Draw `i` depends only on the hazard, the key and `i`, not on which draws were taken before or in
    which process. Draws are made in blocks of the hazard's `block`, and each block has a random
    generator of its own, seeded by the key and the block's number. Make a stream with `named`.

    Attributes
    ----------
    hazard
        The distribution that is drawn from.
    key
        The stream's seed, a whole number of 0 or more.
    """

    hazard: Hazard
    key: int

    @classmethod
    def named(cls, hazard: Hazard, seed: int, name: str) -> "Stream":
        """Make a stream that is independent of those with another seed or name.

        Parameters
        ----------
        hazard
            The distribution to draw from.
        seed
            The study's seed.
        name
            Any text. A study trains on the stream "training", and scores on "scoring".

        Returns
        -------
        Stream
            The stream, whose key is a hash of `seed` and `name`.
        """
        return cls(hazard, seed_of(seed, name))

    def draws(self, count: int, start: int = 0) -> Any:
        """Take consecutive draws.

        Parameters
        ----------
        count
            How many, 1 or more.
        start
            The number of the first, counted from 0.

        Returns
        -------
        Scenarios
            A scenario set with `count` rows.
        """
        return self.draws_within(count, math.inf, start)

    def draws_within(
        self, count: int, most_bytes: float, start: int = 0, seconds: float = math.inf
    ) -> Any:
        """Take consecutive draws, but stop early if they need too much memory or time.

        Parameters
        ----------
        count
            The most to take, 1 or more.
        most_bytes
            The draws end with the block that brings their arrays above this size.
        start
            The number of the first, counted from 0.
        seconds
            They also end with the block that passes this time. The first block does not count,
            since it may include compiling.

        Returns
        -------
        Scenarios
            A scenario set with up to `count` rows.
        """
        if count < 1 or start < 0:
            raise ValueError(f"cannot take {count} draws from number {start} on")
        parts, size = [], block_size(self.hazard)
        for block in range(start // size, (start + count - 1) // size + 1):
            whole = self.hazard.sample(np.random.default_rng([self.key, block]), size)
            first = start - block * size
            parts.append(whole[max(first, 0) : first + count])
            each = sum(getattr(array, "nbytes", 0) for array in vars(whole).values())
            if len(parts) == 1:
                held = 2 * min(each * count / size, most_bytes)  # joining them makes a copy
                check_memory(held, f"{count:,} draws at once", "Ask for fewer.")
                deadline = time.monotonic() + seconds
            if each * len(parts) > most_bytes or time.monotonic() > deadline:
                break
        return parts[0].join(parts)
