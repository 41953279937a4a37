"""The sheets of a result folder's workbook: summary, policies, plans and assumptions."""

import pandas as pd

from ....evaluators.formatting import sentence_case
from ....scenarios.files.plantable import stamped
from ..results import Results, loss_unit
from ..tables import failures, ranked, sampling_basis, scored, statuses
from .brief import brief_of, worst_case_scope

_SCORES = {
    "mean": "Mean",
    "low": "Mean, low",
    "high": "Mean, high",
    "gain": "Gain over doing nothing",
    "gain_low": "Gain, low",
    "gain_high": "Gain, high",
    "cvar95": "Mean of worst 5%",
    "worst": "Worst case found",
    "worst_bound": "Worst case, at most",
}


def workbook_sheets(results: Results) -> dict[str, pd.DataFrame]:
    """The sheets by name, in the order in which to read them."""
    kind = results.manifest["problem"]
    plans = {
        f"Plan of {name}": stamped(results.plan_tables[name], kind) for name in scored(results)
    }
    first = {"Summary": _summary(results), "Policies": _policies(results)}
    return first | plans | {"Assumptions": _assumptions(results)}


def _summary(results: Results) -> pd.DataFrame:
    rows = [("Study", results.manifest["title"])]
    if brief := brief_of(results):
        rows.append(("Recommended", f"{brief.action}. {brief.basis}"))
        rows += [(point.label, point.text) for point in brief.points]
        rows += [("Caution", text) for text in brief.cautions]
        rows += [("Assumed", brief.assumed), ("Left out", brief.left_out)]
        rows.append(("Worst case", worst_case_scope(results)))
    rows += [("Failed", text) for text in failures(results)]
    rows += [("Refuted", text) for text in results.refuted.values()]
    rows += [("Finding", text) for text in results.verdict]
    return pd.DataFrame([row for row in rows if row[1]], columns=["Topic", "Summary"])


def _policies(results: Results) -> pd.DataFrame:
    table, unit = ranked(results), loss_unit(results)
    costs = {name: sum(it.costs.values()) for name, it in results.plan_tables.items()}
    columns = {
        "Status": pd.Series(statuses(results)),
        "Up-front cost": pd.Series(costs, dtype=float),
    }
    columns |= {label: table[key] for key, label in _SCORES.items() if key in table}
    if results.annual is not None:
        columns["Mean per year, without what is paid up front"] = results.annual["mean"]
    sheet = pd.DataFrame(columns).reindex(table.index).dropna(axis=1, how="all")
    return sheet.assign(Unit=unit.heading).rename_axis("Policy").reset_index()


def _assumptions(results: Results) -> pd.DataFrame:
    manifest = results.manifest
    rows = [(sentence_case(key.replace("_", " ")), it) for key, it in manifest["notes"].items()]
    rows.append(("Scores", f"Plans are scored {sampling_basis(results)}."))
    rows += [("Seed", str(manifest["seed"])), ("Run on", manifest["created"][:10])]
    rows += [
        (f"Input {it['file'] or key}", f"SHA-256 {it['sha256']}")
        for key, it in manifest["inputs"].items()
    ]
    rows.append(
        ("Versions", ", ".join(f"{name} {it}" for name, it in manifest["versions"].items()))
    )
    return pd.DataFrame(rows, columns=["Topic", "Assumption"])
