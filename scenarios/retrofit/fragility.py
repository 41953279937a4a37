"""Fragility curves, and the retrofits that they belong to.

A home reaches or passes the damage state s in the wind v with the probability

    P(s or worse) = Phi(ln(v / m_s) / b_s)

    m, b   `median_mph` and `dispersion`. A dispersion of 0 is a step at the median
    Phi    the standard normal distribution function

Within a band of the Enhanced Fujita scale, every wind is taken to be equally likely.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import ndtr

from ..arrays import TINY, Floats, ReadOnlyArrays
from ..errors import InputError, listing, suggest
from ..files.tables import Source, Table, read_table
from ..tornado.winds import BAND_EDGES_MPH
from .damage import DAMAGE_STATES
from .options import NONE, retrofit_name

FRAGILITY, RETROFITS = (Path(__file__).with_name(it) for it in ("fragility.csv", "retrofits.csv"))
STATES = DAMAGE_STATES[1:]
_WINDS_PER_BAND = 50  # about two for each mph
_MOST_CROSSING = 0.01  # in probability. Curves of unequal dispersion always cross somewhere
_LEAST_MEDIAN_MPH, _MOST_DISPERSION = 10, 2  # beyond these, a number is a logarithm or a percentage
_CALM_MPH = 50  # no home is damaged by so little, so such a median is likely in meters a second


@dataclass(frozen=True, eq=False)
class Fragility(ReadOnlyArrays):
    """Today's home and the retrofitted ones. Build it with `read_fragility`.

    Attributes
    ----------
    names : tuple, shape (retrofits,)
        The first is "none", which is today's home.
    cost_per_home : array, shape (retrofits,)
        Money.
    median_mph : array, shape (retrofits, 4)
        The wind at which half of the homes have minor, moderate, extensive or complete damage, or
        worse.
    dispersion : array, shape (retrofits, 4)
        The standard deviation of the logarithm of that wind.
    descriptions : tuple, shape (retrofits,)
        What the work is, or "".
    assumed : tuple
        Phrases for the figures whose source calls them assumptions.
    """

    names: tuple[str, ...]
    cost_per_home: Floats
    median_mph: Floats
    dispersion: Floats
    descriptions: tuple[str, ...]
    assumed: tuple[str, ...] = ()

    def states(self, winds_mph: Floats) -> Floats:
        """By retrofit and wind, the probability of each state from undamaged to complete."""
        reached = np.minimum.accumulate(
            _reached(self.median_mph, self.dispersion, winds_mph), axis=2
        )
        return np.asarray(-np.diff(reached, prepend=1, append=0))

    def states_by_level(self, winds_mph: Floats) -> Floats:
        """The same in each of the six bands of the scale, and then in each of the `winds_mph`."""
        bands = [self.states(winds).mean(axis=1, keepdims=True) for winds in _band_winds()]
        return np.concatenate([*bands, self.states(winds_mph)], axis=1)


def read_fragility(fragility: Source | None = None, retrofits: Source | None = None) -> Fragility:
    """Read and check the two tables. Each defaults to the shipped one, for US wood-frame homes.

    Parameters
    ----------
    fragility
        The columns retrofit, state, median_mph and dispersion, for "none" and each retrofit.
    retrofits
        The columns retrofit and cost_per_home, and optionally description.
    """
    curves = read_table(
        FRAGILITY if fragility is None else fragility,
        ["retrofit", "state", "median_mph", "dispersion"],
        name="the fragility table",
    )
    prices = read_table(
        RETROFITS if retrofits is None else retrofits,
        ["retrofit", "cost_per_home"],
        optional=["description"],
        name="the retrofits table",
        may_be_empty=True,
    )
    by_name = _read_curves(curves)
    if retrofits is None:  # a shipped retrofit is offered only if it has curves
        prices.keep([name in by_name for name in prices.text("retrofit")])
    offers = _read_offers(prices, list(by_name))
    if unpriced := [repr(name) for name in by_name if name not in offers]:
        if retrofits is None:
            raise InputError(
                f"{curves.place}: nothing says what {listing(unpriced)} costs. Give a table with "
                "the columns retrofit and cost_per_home as 'problem.retrofits'."
            )
        if fragility is not None:
            curves.warn(f"{listing(unpriced)} is not in the retrofits table, and is not offered.")
    median, dispersion = np.array([by_name[name] for name in offers]).transpose(1, 0, 2)
    costs, descriptions = zip(*offers.values(), strict=True)
    tables = {"the fragility curves": curves, "the retrofits' costs": prices}
    assumed = tuple(words for words, table in tables.items() if table.is_assumed)
    return Fragility(tuple(offers), np.array(costs), median, dispersion, descriptions, assumed)


def _read_curves(table: Table) -> dict[str, Floats]:
    """By retrofit, a row of medians and a row of dispersions."""
    logs = "Give the wind itself, in mph, and not its logarithm."
    median = table.numbers("median_mph", low=_LEAST_MEDIAN_MPH, remedy=logs)
    spread = "Give the standard deviation of the wind's logarithm, such as 0.1."
    dispersion = table.numbers("dispersion", low=0, high=_MOST_DISPERSION, remedy=spread)
    rows: dict[str, dict[str, int]] = {}
    for row, (name, text) in enumerate(
        zip(table.labels("retrofit"), table.text("state"), strict=True)
    ):
        if (state := text.casefold()) not in STATES:
            raise table.error(row, "state", f"{text!r} is no damage state. {suggest(text, STATES)}")
        if (first := rows.setdefault(retrofit_name(name), {}).setdefault(state, row)) != row:
            message = f"{name!r} has {state!r} in row {table.row_number(first)} too. Keep one."
            raise table.error(row, "state", message)
    for name in [NONE, *rows]:
        if absent := [state for state in STATES if state not in rows.get(name, ())]:
            what = "'none', which is today's home," if name == NONE else repr(name)
            raise InputError(
                f"{table.place}: {what} has no curve for {listing(absent, last=' or ')} damage. "
                "Add a row for each of the four states."
            )
    ordered = {name: [own[state] for state in STATES] for name, own in rows.items()}
    for name, own_rows in ordered.items():
        _refuse_crossing(table, name, own_rows, median, dispersion)
        if weaker := [
            s
            for s, a, b in zip(STATES, own_rows, ordered[NONE], strict=True)
            if median[a] < median[b]
        ]:
            table.warn(f"with {name!r}, {weaker[0]} damage comes at less wind than with 'none'.")
    if median.max() < BAND_EDGES_MPH[0] or median[ordered[NONE][0]] < _CALM_MPH:
        table.warn("its winds are very low. They are read as mph, not as meters a second.")
    return {name: np.array([median[own], dispersion[own]]) for name, own in ordered.items()}


def _refuse_crossing(
    table: Table, name: str, rows: list[int], median: Floats, dispersion: Floats
) -> None:
    winds = np.append(_band_winds().ravel(), median[rows])
    reached = _reached(median[None, rows], dispersion[None, rows], winds)[0]
    excess = np.diff(reached)
    if excess.max() > _MOST_CROSSING:
        at, state = np.unravel_index(excess.argmax(), excess.shape)
        lesser, worse = STATES[state], STATES[state + 1]
        is_median = median[rows[state + 1]] < median[rows[state]]
        raise table.error(
            rows[state + 1],
            "median_mph" if is_median else "dispersion",
            f"the curves of {name!r} cross: at {winds[at]:.0f} mph, {reached[at, state + 1]:.0%} "
            f"of homes reach {worse} damage, but only {reached[at, state]:.0%} {lesser}. "
            + ("Make the medians rise." if is_median else "Bring the two dispersions closer."),
        )


def _read_offers(table: Table, with_curves: list[str]) -> dict[str, tuple[float, str]]:
    """By retrofit, its cost per home and its description."""
    names = map(retrofit_name, table.text("retrofit", unique=True))
    costs = table.numbers("cost_per_home", low=0, remedy="Give 0 or more.")
    offers, descriptions = {NONE: (0.0, "")}, table.optional_text("description")
    for row, name in enumerate(names):
        if name not in with_curves:
            raise table.error(
                row,
                "retrofit",
                f"{name!r} has no fragility curves. Give them in the table 'problem.fragility'. "
                f"There are curves for {listing(with_curves, last=' and ')}.",
            )
        if name == NONE and costs[row]:
            message = f"the retrofit 'none' costs {costs[row]:g}. It is doing nothing: give 0."
            raise table.error(row, "cost_per_home", message)
        offers[name] = float(costs[row]), descriptions[row]
    return offers


def _reached(median: Floats, dispersion: Floats, winds_mph: Floats) -> Floats:
    """The probability of each state or a worse one, by retrofit, wind and state."""
    excess = np.log(winds_mph[:, None] / median[:, None])
    smooth = ndtr(excess / np.maximum(dispersion[:, None], TINY))
    return np.where(dispersion[:, None] > 0, smooth, excess >= 0)


def _band_winds() -> Floats:
    """Evenly spread winds (columns) in each band (row)."""
    shares = (np.arange(_WINDS_PER_BAND) + 0.5) / _WINDS_PER_BAND
    return np.asarray(BAND_EDGES_MPH[:-1, None] + np.diff(BAND_EDGES_MPH)[:, None] * shares)
