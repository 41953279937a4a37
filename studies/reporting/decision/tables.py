"""The one table that compares the policies, and each plan as a table of text."""

from itertools import takewhile

from pandas.api.types import is_numeric_dtype

from ....evaluators.formatting import figure, sentence_case
from ....evaluators.statistics.estimates import estimate_in
from ..results import Results, baseline_of, cost_unit, loss_unit
from ..tables import TextTable, sampling_basis, scored

NO_PLAN = "(doing nothing)"
_MOST_ROWS = 300  # of a plan, on a page. The workbook has all of them
_MOST_COLUMNS = 11  # that fit the page
_FOR_MAPS = ("lon", "lat", "x", "y", "x_mi", "y_mi")


def overview(results: Results) -> TextTable:
    """The scored policies, the recommended one first, and doing nothing if no policy does that."""
    comparison, unit, names = results.comparison, loss_unit(results), scored(results)
    costs = {name: sum(results.plan_tables[name].costs.values()) for name in names}
    rows = []
    for name in names:
        row, behind = comparison.policies.loc[name].to_dict(), comparison.difference(name, names[0])
        cells = {"Policy": name + " (refuted)" * (name in results.refuted)}
        if any(costs.values()):
            cells["Up-front cost"] = cost_unit(results).figure(costs[name])
        cells["Mean"] = unit.rough(estimate_in(row))
        if names[1:]:
            cells["More than the best"] = unit.with_error(behind) if name != names[0] else ""
        cells["Mean of worst 5%"] = unit.rough(estimate_in(row, "cvar95"))
        if name in comparison.worst:
            cells["Worst case"] = unit.worst(row["worst"], row["worst_bound"])
        rows.append(cells)
    caption = f"{sentence_case(unit.label)}, {sampling_basis(results)}"
    if rows and (baseline := baseline_of(results)) and baseline.policy is None:
        idle = {"Policy": NO_PLAN, "Mean": unit.rough(baseline.mean)}
        idle["More than the best"] = unit.with_error(baseline.gains[names[0]])
        idle["Mean of worst 5%"] = unit.rough(baseline.cvar95)
        rows.append({key: idle.get(key, "") for key in rows[0]})
        if baseline.first_draws:
            caption += f"; doing nothing on the first {baseline.first_draws:,}"
    return TextTable(caption, list(rows[0]) if rows else [], [list(it.values()) for it in rows])


def plan_text(results: Results, name: str) -> TextTable:
    """What one policy does where, with how often each decision recurs if that is known."""
    table, unit = results.plan_tables[name], cost_unit(results)
    shown = table.rows.drop(columns=list(_FOR_MAPS), errors="ignore").head(_MOST_ROWS)
    if len(shown.columns) > _MOST_COLUMNS:  # the caption has the parts of the cost in all
        shown = shown.loc[:, ~shown.columns.str.startswith("cost_")]
    columns = {}
    for key, values in shown.items():
        form = unit.figure if str(key).startswith("cost") else figure
        heading = sentence_case(str(key).replace("cost_", "cost of_").replace("_", " "))
        columns[heading] = list(map(form if is_numeric_dtype(values) else str, values))
    if "stability_decisions" in results.findings:
        found = results.findings["stability_decisions"].table.query("policy == @name")
        counts = {
            it["decision"]: f"{it['chosen']} of {it['plans']}" for it in found.to_dict("records")
        }
        if counts:
            columns["Samples that chose it"] = [counts[it] for it in table.decisions[:_MOST_ROWS]]
    caption = table.action
    if parts := [f"{label} {unit.figure(cost)}" for label, cost in table.costs.items() if cost]:
        caption += f". Paid up front: {', '.join(parts)}"
    if len(table.rows) > _MOST_ROWS:
        caption += f". These are the first {_MOST_ROWS} of {len(table.rows):,} rows"
    words = takewhile(lambda key: not is_numeric_dtype(shown[key]), shown)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return TextTable(caption, list(columns), rows, len(list(words)))
