"""A plan that opens sites, as a table: a row for each open site."""

from collections.abc import Mapping
from typing import Any

from ..arrays import Bools
from ..errors import counted
from ..files.plantable import NOTHING, PlanTable, chosen_rows, share_of, with_names


def tabulate(columns: Mapping[str, Any], opened: Bools, existing: Bools) -> PlanTable:
    """The table of the `opened` sites. The `columns` describe every site."""
    rows = chosen_rows(columns, opened, by=["demand_served", "cost"])
    is_kept = existing[rows.index]
    new, kept = rows[~is_kept], rows[is_kept]
    parts = {"new sites": new, "existing sites": kept} if existing.any() else {"sites": new}
    return PlanTable(
        rows.reset_index(drop=True),
        with_names(_action(opened, existing), new.sort_index()["site"].tolist()),
        {label: float(part["cost"].sum()) for label, part in parts.items() if len(part)},
        rows["site"].tolist(),
    )


def _action(opened: Bools, existing: Bools) -> str:
    new, kept, present = (int(it.sum()) for it in (opened & ~existing, opened & existing, existing))
    if not present:
        return f"Open {share_of(new, len(opened), 'site')}" if new else NOTHING
    verb, count = ("Keep", kept) if kept == present else ("Close", present - kept)
    today = f"{verb} {share_of(count, present, 'existing site')}"
    return f"{today}, and open {counted(new, 'new one') if new else 'no new one'}"
