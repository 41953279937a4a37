"""A plan as a table of what to do where, and what the problems share in making one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import listing

TABLE_FORMAT = 1
FORMAT_COLUMN, PROBLEM_COLUMN = "plan_format", "plan_problem"
NOTHING = "Do nothing"
DEGREES = ("lon", "lat")
LONGEST_ACTION = 89  # characters, so that it fits a line of the terminal after a label
_PLACE_DECIMALS = 6  # of a degree that is four inches, which RFC 7946 finds enough


@dataclass(frozen=True)
class PlanTable:
    """A plan as its reader wants it: what to do where, and what that costs.

    Attributes
    ----------
    rows
        One row for each decision, the largest first. The first column names the place as the
        user does. `cost` is the row's total, and `cost_*` are its parts, if it has several. `lon`
        and `lat` are in degrees, where they are known.
    action
        The plan as an order of under 90 characters, without money and without a full stop, such
        as "Open 2 of the 16 sites: 3 and 7".
    costs
        What is paid before any event, by part, in the problem's money.
    decisions
        For each row, a short text that identifies its discrete decision, such as "Elm Street: R2".
        Two plans share a decision if they share its text.
    remark
        A further sentence, without a full stop. It may hold one "{}", which stands for `amount`.
    amount
        The money of which the remark speaks.
    """

    rows: pd.DataFrame
    action: str
    costs: Mapping[str, float]
    decisions: Sequence[str]
    remark: str = ""
    amount: float = 0


def stamped(table: PlanTable, kind: str) -> pd.DataFrame:
    """The rows as a file stores them: with the kind of problem, and the format's version."""
    stamps: dict[str, Any] = {PROBLEM_COLUMN: kind, FORMAT_COLUMN: TABLE_FORMAT}
    return table.rows.assign(**stamps)


def place_columns(points: Floats, names: Sequence[str]) -> dict[str, Any]:
    """The two coordinates of `points` as columns with these `names`."""
    return dict(zip(names, points.round(_PLACE_DECIMALS).T + 0.0, strict=True))  # no -0.0


def chosen_rows(columns: Mapping[str, Any], chosen: Any, by: Sequence[str]) -> pd.DataFrame:
    """The `chosen` rows, the largest first. They keep their positions as the index.

    A column that is unknown for every place is left out, so all plans have the same columns.
    """
    every = pd.DataFrame(columns).dropna(axis="columns", how="all")
    rows = every.iloc[np.flatnonzero(chosen)]
    return rows.sort_values(list(by), ascending=False, kind="stable")


def share_of(count: int, total: int, noun: str) -> str:
    """Words such as "5 of the 16 sites", "all 16 sites" or "the only site"."""
    if count < total:
        return f"{count:,} of the {total:,} {noun}s"
    if total == 1:
        return f"the only {noun}"
    return f"both {noun}s" if total == 2 else f"all {total:,} {noun}s"


def with_names(action: str, names: Sequence[str]) -> str:
    """`action` followed by the names, if there is room for all of them."""
    longer = f"{action}: {listing(names, len(names), ' and ')}"
    return longer if names and len(longer) <= LONGEST_ACTION else action


def table_of_opened(rows: pd.DataFrame, action: str, paid_for: str) -> PlanTable:
    """The table of a plan that only opens places. `rows` are its `chosen_rows`."""
    if not len(rows):
        return PlanTable(rows, NOTHING, {}, [])
    names = rows.iloc[:, 0]
    return PlanTable(
        rows.reset_index(drop=True),
        with_names(action, names.sort_index().tolist()),
        {paid_for: float(rows["cost"].sum())},
        names.tolist(),
    )
