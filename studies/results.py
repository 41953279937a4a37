"""What a run gives: the plans, their scores, and how they came about."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from ..evaluators import Comparison
from ..evaluators.verdict import verdict
from .findings import Finding
from .output import plain

_CLAIMS = ["status", "criterion", "objective", "bound", "gap", "seconds", "message"]
_ALWAYS = ["mean", "low", "high", "cvar95", "worst"]


class _OnFirstUse:
    """A field that may be given as a function, because millions of draws are seldom looked at."""

    def __get__(self, owner: Any, kind: Any = None) -> pd.DataFrame:
        if owner is None:
            raise AttributeError("the field has no default")
        if not isinstance(owner._draws, pd.DataFrame):
            vars(owner)["_draws"] = owner._draws()
        frame: pd.DataFrame = owner._draws
        return frame

    def __set__(self, owner: Any, value: pd.DataFrame | Callable[[], pd.DataFrame]) -> None:
        vars(owner)["_draws"] = value


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The results of a study, from `run` or `load_results`.

    Attributes
    ----------
    manifest
        The seed, the settings, the hashes of the inputs, the versions and the stated assumptions.
    plans
        The content of each policy's plan file.
    comparison
        The scores of the policies that gave a feasible plan.
    draws
        The scenario of each draw. Row i belongs to row i of `losses`.
    findings
        The tables that this kind of problem and the analyses add, by name.
    """

    manifest: Mapping[str, Any]
    plans: Mapping[str, dict[str, Any]]
    comparison: Comparison
    draws: _OnFirstUse = _OnFirstUse()
    findings: Mapping[str, Finding] = field(default_factory=dict)

    def __repr__(self) -> str:
        return "\n".join([f"Results of {self.manifest['title']!r}", *self.verdict])

    @property
    def ok(self) -> bool:
        """Whether every policy gave a feasible plan."""
        return len(self.losses.columns) == len(self.plans)

    @property
    def losses(self) -> pd.DataFrame:
        """The loss of each policy (column) on each draw (row)."""
        return self.comparison.losses

    @cached_property
    def policies(self) -> pd.DataFrame:
        """One row for each policy: its status, our scores, and then its optimizer's claims."""
        claims = pd.DataFrame(list(self.plans.values()), index=list(self.plans), columns=_CLAIMS)
        scores = self.comparison.policies
        scores = scores.reindex(claims.index, columns=list(scores) or _ALWAYS)
        table = pd.concat([claims[["status"]], scores, claims.drop(columns="status")], axis=1)
        return table.rename_axis("policy")

    @cached_property
    def differences(self) -> pd.DataFrame:
        """For each pair of policies, the mean of a minus b on the same draws."""
        return self.comparison.differences

    @cached_property
    def measures(self) -> pd.DataFrame:
        """The mean of each of the engine's measures for each policy, with its interval."""
        return self.comparison.measures

    @cached_property
    def verdict(self) -> list[str]:
        """Which policy wins on average and which in the worst case, in words."""
        more = [line for each in self.findings.values() for line in each.verdict.splitlines()]
        return verdict(self.comparison, self.manifest["unit"]) + more

    @cached_property
    def cautions(self) -> list[str]:
        """What the numbers leave in doubt."""
        return list(self.manifest.get("cautions", []))

    def to_dict(self) -> dict[str, Any]:
        """What `run --json` prints."""
        policies: dict[Any, Any] = self.policies.to_dict("index")
        for name, worst in self.comparison.worst.items():
            policies[name]["worst_scenario"] = worst.scenario
        for row in self.measures.to_dict("records"):
            policies[row.pop("policy")].setdefault("engine", {})[row.pop("measure")] = row
        keys = ("title", "problem", "unit", "seed", "draws", "replications", "notes")
        document = {
            **{key: self.manifest[key] for key in keys},
            "exact": self.comparison.exact,
            "effective_draws": self.comparison.effective_draws,
            "verdict": self.verdict,
            "cautions": self.cautions,
            "may_be_best": self.comparison.may_be_best,
            "policies": policies,
            "differences": self.differences.to_dict("records"),
            "findings": {name: each.to_dict() for name, each in self.findings.items()},
        }
        return dict(plain(document))
