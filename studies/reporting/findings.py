"""The tables and pictures that a kind of problem, or an analysis, adds to the results."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import pandas as pd

from ...evaluators import Comparison
from ...evaluators.statistics.estimates import exceedance_curve

_ENDLESS = {None: math.nan, "inf": math.inf, "-inf": -math.inf}  # as strict JSON holds them


@dataclass(frozen=True, eq=False)
class Plot:
    """A picture of some named `series`, each of them a list of x and a list of y.

    Attributes
    ----------
    style
        "lines" joins marked points, "steps" holds each y until the next x, and "tail" does so for
        shares on a logarithmic scale. "return" has years on a logarithmic scale as its x.
    marks
        Named values of x, each drawn as an upright line.
    notes
        Texts, each with the x and y at which it stands.
    points
        The series that are drawn as marks alone.
    """

    caption: str
    x: str
    y: str
    series: Mapping[str, tuple[Sequence[Any], Sequence[float]]]
    style: Literal["lines", "steps", "tail", "return"] = "lines"
    marks: Mapping[str, float] = field(default_factory=dict)
    notes: Sequence[tuple[str, float, float]] = ()
    points: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Finding:
    """A table that the report shows under `title`.

    Attributes
    ----------
    caption
        A sentence, without its full stop.
    headings
        The label of each column of `table` that the report shows. The columns `KEY_low` and
        `KEY_high` hold the interval of the column `KEY`, if it has one.
    most
        The report shows so many rows for each value of the first column.
    in_terminal
        Whether `run` prints it too.
    verdict
        A paragraph, or one on each line, to follow those on the loss.
    curves
        Columns that the report also draws against the first.
    plots
        Further pictures.
    shares
        Columns that show as percentages.
    turned
        Whether the table shows on its side.
    losses
        Columns that are in the unit of the loss, and show as money if that is money.
    cautions
        By policy, a sentence to stand beside the answer if that policy is recommended.
    costs, currency
        Columns that are amounts of money whatever the loss is, and its sign.
    beside
        By policy, a label, a figure and a sentence to be a part of the answer likewise.
    assumed
        Phrases for the figures behind it that are assumptions.
    maps
        By policy, a map as SVG. A result folder keeps each in a file of its own.
    """

    title: str
    caption: str
    table: pd.DataFrame
    headings: Mapping[str, str]
    most: int = 100
    in_terminal: bool = False
    verdict: str = ""
    curves: Sequence[str] = ()
    plots: Sequence[Plot] = ()
    shares: Sequence[str] = ()
    turned: bool = False
    losses: Sequence[str] = ()
    cautions: Mapping[str, str] = field(default_factory=dict)
    costs: Sequence[str] = ()
    currency: str = ""
    beside: Mapping[str, Sequence[str]] = field(default_factory=dict)
    assumed: Sequence[str] = ()
    maps: Mapping[str, str] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The finding as plain data."""
        names = (each.name for each in fields(self) if each.name not in ("table", "maps"))
        described = {name: getattr(self, name) for name in names}
        return described | {
            "plots": list(map(vars, self.plots)),
            "rows": self.table.to_dict("records"),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Finding":
        """What `to_dict` stored."""
        table = pd.DataFrame(
            {
                key: _ENDLESS.get(each, each) if isinstance(each, str | None) else each
                for key, each in row.items()
            }
            for row in stored["rows"]
        )
        table = table if len(table) else pd.DataFrame(columns=list(stored["headings"]))
        plots = [Plot(**each) for each in stored.get("plots", [])]
        rest = {key: value for key, value in stored.items() if key not in ("rows", "plots")}
        return cls(table=table, plots=plots, **rest)


def exceedance(comparison: Comparison, names: Iterable[Any], unit: str) -> Plot:
    """The share of draws on which each of these policies loses at least so much."""
    columns = {name: comparison.column("loss", name) for name in names}
    series = {
        name: exceedance_curve(it.values, it.estimator.weights) for name, it in columns.items()
    }
    ends = " Their ends rest on very few draws." if not comparison.exact else ""
    caption = f"Exceedance curves. The lower a curve, the rarer such a loss.{ends}"
    return Plot(caption, unit, "Share of draws with at least this loss", series, "tail")
