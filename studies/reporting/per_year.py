"""Losses per year and by return period in words, as a table and as a picture."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...evaluators.annual import AnnualLosses
from ...evaluators.formatting import Unit, rounded, span
from ...evaluators.statistics.estimates import Estimate, estimate_in
from ...sim.rate import Rate
from .findings import Plot

_LEVELS_IN_BRIEF = (100, 1000, 10, 10_000, 500, 250, 50, 25, 2500)  # the first that say something


def rate_in_words(rate: Rate) -> str:
    """How often a draw comes, and how well that is known."""
    if rate.draw == "season":
        text = "A year is one season."
        if rate.low is None or rate.high is None:
            return text
        return (
            f"{text} Storms may be {span(rounded, rate.low, rate.high)} times as frequent as they "
            f"are drawn: a 95% interval, from {rate.basis}."
        )
    text = f"The rate is {rate.per_year:.3g} a year"
    if rate.per_year < 1:
        text += f", or one {rate.draw} in {rounded(1 / rate.per_year)} years"
    if rate.low is None or rate.high is None:
        return f"{text}. Its uncertainty is not known."
    return f"{text}. Its 95% interval is {span(rounded, rate.low, rate.high)}, from {rate.basis}."


def annual_verdict(annual: AnnualLosses, name: str, unit: Unit) -> str:
    """One policy's loss per year, with the doubts that sampling and the rate leave."""
    row, unit = annual.means.loc[name].to_dict(), replace(unit, per="")
    text = f"Per year, {name} has {unit.named(unit.rough(estimate_in(row)))}"
    doubts = {"sampling": ("low", "high"), "the rate's error": ("rate_low", "rate_high")}
    spans = [
        f"{unit.between(row[low], row[high])} by {cause}"
        for cause, (low, high) in doubts.items()
        if row[low] < row[high]
    ]
    if spans:
        text += f" ({'; '.join(spans)})"
    if once := row["upfront"]:
        text += f", beside {unit.figure(once)} that it has without any {_event(annual.rate)}"
    return f"{text}."


def annual_rows(
    annual: AnnualLosses, names: Sequence[str], unit: Unit, most_levels: int
) -> list[list[str]]:
    """The headings, and then each policy's loss per year and some return levels."""
    means, known = annual.means, annual.return_levels.fillna({"loss": 0}).query("loss != 0")
    levels = {(it["policy"], it["years"]): _level(it) for _, it in annual.return_levels.iterrows()}
    periods = sorted([it for it in _LEVELS_IN_BRIEF if it in set(known["years"])][:most_levels])
    rows = []
    for name in names:
        row = means.loc[name].to_dict()
        cells = {"Policy": name}
        if means["upfront"].any():
            cells["Up front"] = unit.figure(row["upfront"])
        cells["Per year"] = unit.with_error(estimate_in(row))
        if annual.rate.low is not None:
            cells["With the rate's error"] = unit.between(row["rate_low"], row["rate_high"])
        rows.append(cells | {f"{it:,}-year": unit.rough(levels[name, it]) for it in periods})
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def level_rows(annual: AnnualLosses, names: Sequence[str], unit: Unit) -> list[list[str]]:
    """The headings, and then a row for each return period with each policy's level and errors."""
    rows = [["Years", "Error of", *names]]
    for years, group in annual.return_levels.groupby("years"):
        if not group["loss"].fillna(0).any():
            continue
        levels = group.set_index("policy").loc[list(names)].to_dict("records")
        rows.append([f"{years:,}", "sampling", *(unit.with_error(_level(it)) for it in levels)])
        if annual.rate.low is not None:
            by_rate = (unit.between(it["rate_low"], it["rate_high"]) for it in levels)
            rows.append(["", "the rate", *by_rate])
    return rows


def return_curves(annual: AnnualLosses, unit: Unit) -> Plot:
    """Each policy's loss against its return period."""
    curves = {name: annual.curve(name) for name in annual.comparison.names}
    series = {name: (years.tolist(), levels.tolist()) for name, (years, levels) in curves.items()}
    caption = (
        f"Exceedance curves by return period: one {annual.rate.draw} in so many years is this bad "
        "or worse. They end where the draws or the record give out."
    )
    return Plot(caption, "Return period, years", unit.heading, series, "return")


def _level(row: Any) -> Estimate:
    return Estimate(row["loss"], row["low"], row["high"])


def _event(rate: Rate) -> str:
    return "storm" if rate.draw == "season" else rate.draw
