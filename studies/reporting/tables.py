"""Results as tables of text, shared by the terminal and the report."""

from dataclasses import dataclass, replace
from itertools import combinations, takewhile
from typing import Any

import pandas as pd

from ...evaluators.formatting import Unit, percent, sentence_case, with_span
from ...evaluators.statistics.estimates import Estimate, estimate_in
from ...scenarios.errors import counted
from ...scenarios.files.planfile import SolvedPlan
from .findings import Finding
from .per_year import annual_rows, level_rows
from .results import Results, loss_unit
from .verdict import failure


@dataclass(frozen=True)
class TextTable:
    """A caption, headings and rows. The first `labels` columns are words, the rest numbers."""

    caption: str
    headings: list[str]
    rows: list[list[str]]
    labels: int = 1

    def turned(self) -> "TextTable":
        """The table on its side."""
        headings, *rows = map(list, zip(self.headings, *self.rows, strict=True))
        return TextTable(self.caption, ["", *headings[1:]], rows)


def ranked(results: Results) -> pd.DataFrame:
    """The policies: the recommended one first, then by their means, and the unscored last."""
    table = results.policies.sort_values("mean", kind="stable")
    return table.loc[sorted(table.index, key=lambda name: name != results.recommended)]


def scored(results: Results) -> list[str]:
    """The names of those that have scores, in that order."""
    return [name for name in ranked(results).index if name in results.comparison.names]


def statuses(results: Results) -> dict[str, str]:
    """Each policy's status, or "refuted" if the scores prove a claim of its optimizer false."""
    stated = {str(name): str(status) for name, status in results.policies["status"].items()}
    return stated | dict.fromkeys(results.refuted, "refuted")


def sampling_basis(results: Results) -> str:
    """On what the plans were scored, such as "on 10,000 common draws"."""
    comparison, draws = results.comparison, results.manifest["draws"]
    if comparison.exact:
        return f"exactly, over {counted(draws, 'scenario')}"
    kind = "draws"
    if comparison.is_weighted:
        kind = f"weighted draws, worth {comparison.effective_draws:,.0f} plain ones for a mean"
    return f"on {draws:,} common {kind} (± is a 95% interval)"


def ranking_table(results: Results, *, brief: bool = False) -> TextTable:
    """The exact losses. The brief form fits a terminal."""
    tail = {"median": "Median", "q90": "90%", "q95": "95%", "q99": "99%", "cvar95": "CVaR 95%"}
    if brief:
        tail = {key: tail[key] for key in ("median", "q99", "cvar95")}
    headings = ["Policy", "Status", "Mean", *tail.values(), "Worst case"]
    headings += [] if brief else ["Draws above it"]
    unit, status, rows = loss_unit(results), statuses(results), []
    for name, row in ranked(results).iterrows():
        cells = [str(name), status[str(name)]]
        if name in results.comparison.names:
            cells += [unit.with_error(estimate_in(row))]
            cells += [unit.rough(estimate_in(row, key)) for key in tail]
            cells += [unit.worst(row["worst"], row["worst_bound"]), percent(row["above_worst"])]
        rows.append((cells + [""] * len(headings))[: len(headings)])
    caption = sentence_case(unit.label)
    if any(results.manifest.get("upfront", {}).values()) and results.rate:
        caption += ", with what is paid up front"
    return TextTable(f"{caption}, {sampling_basis(results)}", headings, rows, labels=2)


def annual_table(results: Results, *, brief: bool = False) -> TextTable:
    """The losses per year and some return levels. It has no rows if the hazard has no rate."""
    if results.yearly is None:
        return TextTable("", [], [])
    unit = replace(loss_unit(results), per="")
    headings, *rows = annual_rows(results.yearly, scored(results), unit, 3 if brief else 5)
    caption = (
        f"{sentence_case(unit.label)}: per year, and in the worst {results.yearly.rate.draw} of so "
        "many years"
    )
    if "Up front" in headings:
        caption += ". Neither holds what is paid up front, once"
    return TextTable(caption, headings, rows)


def return_levels_table(results: Results) -> TextTable:
    """Every return level that is known, with its two errors."""
    if results.yearly is None:
        return TextTable("", [], [])
    unit = loss_unit(results)
    headings, *rows = level_rows(results.yearly, scored(results), unit)
    caption = (
        f"Return levels per {unit.per}, with 95% intervals. More draws narrow that of sampling, "
        "and only a longer record that of the rate"
    )
    return TextTable(caption, headings, rows, labels=2)


def tail_table(results: Results) -> TextTable:
    """The tail statistics and the regret, with their intervals."""
    keys = {"q95": "95%", "q99": "99%", "q999": "99.9%", "cvar95": "CVaR 95%"}
    keys["regret"] = "Mean regret"
    unit, rows = loss_unit(results), []
    for name in scored(results):
        row = results.policies.loc[name].to_dict()
        estimates = (unit.with_error(estimate_in(row, key)) for key in keys)
        rows.append(
            [name, *estimates, unit.figure(row["largest_regret"]), percent(row["share_best"])]
        )
    caption = (
        f"The tail per {unit.per}. Regret is how much more a policy loses on a draw than the one "
        "that is best on that draw"
    )
    return TextTable(caption, ["Policy", *keys.values(), "Largest regret", "Best on"], rows)


def engine_table(results: Results) -> TextTable:
    """The engine's measures."""
    labels = results.manifest["measures"]
    found = {
        (it["policy"], it["measure"]): estimate_in(it) for _, it in results.measures.iterrows()
    }
    rows = [
        [name, *(_measure(results, key, found[name, key]) for key in labels)]
        for name in scored(results)
        if labels
    ]
    caption = f"Played out in time, on {results.manifest['replications']:,} common replications"
    return TextTable(caption, ["Policy", *labels.values()], rows)


def engine_differences_table(results: Results) -> TextTable:
    """The engine's measures, less those of the recommended policy."""
    labels, best, minus = (
        results.manifest["measures"],
        str(results.recommended),
        results.comparison.difference,
    )
    rows = [
        [name, *(_measure(results, key, minus(name, best, key)) for key in labels)]
        for name in scored(results)[1:]
        if labels
    ]
    caption = f"The same minus {best}, paired by replication, which is far more precise"
    return TextTable(caption, ["Policy", *labels.values()], rows)


def differences_table(results: Results) -> TextTable:
    """Each pair of policies, the better one first."""
    unit, rows = loss_unit(results), []
    for better, worse in combinations(scored(results), 2):
        lead = results.comparison.joint_difference(worse, better)
        interval = "exact" if results.comparison.exact else unit.between(lead.low, lead.high)
        rows.append([better, worse, unit.rough(lead), interval])
    caption = f"Paired differences per {unit.per}. The intervals hold for all pairs at once"
    return TextTable(caption, ["Policy", "Against", "Lower by", "95% interval"], rows, labels=2)


def claims_table(results: Results) -> TextTable:
    """What the optimizers say of their own plans."""
    aims = {
        "mean": "mean in training",
        "mean-cvar": "mean and CVaR",
        "mean-value": "loss in the mean scenario",
        "mean-independent": "mean without correlation",
        "mean-worst": "mean and worst case",
        "nominal": "loss if nothing fails",
        "position-error": "position error, by a heuristic",
        "upfront": "up-front cost, at its service",
        "worst": "worst case",
        "worst-mean": "mean under the worst correlation",
    }
    status, unit = statuses(results), loss_unit(results)
    rows = [
        [
            name,
            status[name],
            aims.get(plan.criterion, plan.criterion) if plan.criterion else "",
            *map(unit.figure, (plan.objective, plan.bound)),
            "n/a" if plan.gap is None else percent(round(plan.gap, 9)),
            percent(round(results.policies["gap_of_gain"][name], 9)),
            "n/a" if plan.seconds is None else f"{plan.seconds:.1f}",
        ]
        for name, plan in _solved(results).items()
    ]
    headings = ["Policy", "Status", "Minimizes", "Objective", "Bound", "Gap"]
    headings += ["Gap, of the gain", "Seconds"]
    caption = (
        "The optimizers' own claims, which scoring ignores. A gap is a share of the objective, and "
        "can be a far larger share of what the plan gains over doing nothing"
    )
    return TextTable(caption, headings, rows, labels=3)


def finding_table(finding: Finding, unit: Unit) -> TextTable:
    """The first rows of a finding. Its losses are in `unit`."""
    table, keys = finding.table, list(finding.headings)

    def cell(row: Any, key: str) -> str:
        own = (
            unit
            if key in finding.losses
            else Unit(currency=finding.currency * (key in finding.costs))
        )
        if isinstance(row[key], str):
            return str(row[key])
        if f"{key}_high" not in row:
            return percent(row[key]) if key in finding.shares else own.figure(row[key])
        value = estimate_in(row, key)
        return with_span(value, percent) if key in finding.shares else own.with_error(value)

    shown = table.groupby(keys[0], sort=False).head(finding.most).to_dict("records")
    rows = [[cell(row, key) for key in keys] for row in shown]
    words = takewhile(lambda key: shown and isinstance(shown[0][key], str), keys)
    text = TextTable(finding.caption, list(finding.headings.values()), rows, len(list(words)))
    return text.turned() if finding.turned else text


def failures(results: Results) -> list[str]:
    """A sentence for each policy that has no scores."""
    return [
        failure(name, plan)
        for name, plan in _solved(results).items()
        if name not in results.comparison.names
    ]


def _measure(results: Results, key: str, value: Estimate) -> str:
    kind = results.manifest.get("kinds", {}).get(key)
    if kind == "share":
        return with_span(value, percent)
    return (loss_unit(results) if kind == "loss" else Unit()).with_error(value)


def _solved(results: Results) -> dict[str, SolvedPlan]:
    return {name: SolvedPlan.from_dict(stored) for name, stored in results.plans.items()}
