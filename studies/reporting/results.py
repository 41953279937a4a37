"""What a run gives: the plans, their scores, and how they came about."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ...evaluators import Comparison
from ...evaluators.annual import AnnualLosses
from ...evaluators.checks.refutation import refutation
from ...evaluators.decision import Baseline, best_policy
from ...evaluators.formatting import Unit
from ...scenarios import PlanTable
from ...scenarios.files.planfile import SolvedPlan
from ...sim.rate import Rate
from .findings import Finding
from .output import plain
from .per_year import annual_verdict
from .verdict import verdict

_CLAIMS = ["status", "criterion", "objective", "bound", "gap", "seconds", "message"]
_ALWAYS = ["mean", "low", "high", "cvar95", "worst"]
_GAINS = ["gain", "gain_low", "gain_high", "gap_of_gain"]
_BESIDE_THE_ANSWER = ("without_plan", "worst_case_set", "left_out", "assumed")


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
    plan_tables
        What each feasible plan does where, and what that costs, by policy.
    """

    manifest: Mapping[str, Any]
    plans: Mapping[str, dict[str, Any]]
    comparison: Comparison
    draws: _OnFirstUse = _OnFirstUse()
    findings: Mapping[str, Finding] = field(default_factory=dict)
    plan_tables: Mapping[str, PlanTable] = field(default_factory=dict)

    def __repr__(self) -> str:
        return "\n".join([f"Results of {self.manifest['title']!r}", *self.verdict])

    @property
    def ok(self) -> bool:
        """Whether every policy gave a feasible plan."""
        return len(self.comparison.names) == len(self.plans)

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
        claims.loc[list(self.refuted), "status"] = "feasible"
        table = pd.concat([claims[["status"]], scores, claims.drop(columns="status")], axis=1)
        gains = pd.DataFrame.from_dict(self._gains(), "index", columns=_GAINS, dtype=float)
        return table.join(gains).rename_axis("policy")

    @cached_property
    def recommended(self) -> str | None:
        """The policy with the least mean loss, or None if no policy gave a feasible plan."""
        return best_policy(self.comparison)

    @cached_property
    def refuted(self) -> dict[str, str]:
        """By policy, any claim of its optimizer that the scores prove false, as a sentence."""
        tables = self.manifest["study"].get("policies", {})
        found = {
            name: refutation(
                self.comparison, name, SolvedPlan.from_dict(it), "hazard" in tables.get(name, {})
            )
            for name, it in self.plans.items()
        }
        return {name: sentence for name, sentence in found.items() if sentence}

    @cached_property
    def differences(self) -> pd.DataFrame:
        """For each pair of policies, the mean of a minus b on the same draws."""
        return self.comparison.differences

    @cached_property
    def measures(self) -> pd.DataFrame:
        """The mean of each of the engine's measures for each policy, with its interval."""
        return self.comparison.measures

    @cached_property
    def rate(self) -> Rate | None:
        """How often a draw comes, with its uncertainty; None if the hazard does not say."""
        return Rate(**self.manifest["rate"]) if self.manifest.get("rate") else None

    @property
    def per_year(self) -> float | None:
        """The hazard's draws a year."""
        return self.rate.per_year if self.rate else None

    @property
    def annual(self) -> pd.DataFrame | None:
        """By policy: the `mean` loss per year, and the `upfront` loss that is no part of it.

        `low` and `high` bound the sampling error, and `rate_low` and `rate_high` that of the rate.
        None if the hazard has no rate.
        """
        return self.yearly.means if self.yearly else None

    @property
    def return_levels(self) -> pd.DataFrame | None:
        """By policy and `years`: the `loss` that one event in so many years reaches.

        It is NaN where too few draws reach that far. The other columns are those of `annual`.
        """
        return self.yearly.return_levels if self.yearly else None

    @cached_property
    def yearly(self) -> AnnualLosses | None:
        """What `annual` and `return_levels` come from. Its `curve(policy)` has more periods."""
        if self.rate is None or not self.comparison.names:
            return None
        return AnnualLosses(self.comparison, self.rate, self.manifest.get("upfront", {}))

    @cached_property
    def verdict(self) -> list[str]:
        """Which policy wins on average and which in the worst case, in words."""
        more = [line for each in self.findings.values() for line in each.verdict.splitlines()]
        unit, scope = loss_unit(self), self.manifest.get("worst_case_set", "")
        if self.yearly is None:
            return verdict(self.comparison, replace(unit, per=""), scope) + more
        per_year = annual_verdict(self.yearly, str(self.recommended), unit)
        return [*verdict(self.comparison, unit, scope), per_year, *more]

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
        for name in self.comparison.names if self.yearly else ():
            policies[name] |= self._per_year(name)
        for name, figures in self._benefit_cost().items():
            policies[name]["benefit_cost"] = figures
        for name, sentence in self.refuted.items():
            policies[name]["refuted"] = sentence
        for name, table in self.plan_tables.items():
            rows = {"columns": list(table.rows), "rows": table.rows.to_dict("records")}
            policies[name]["plan_table"] = vars(table) | rows
        keys = ("title", "problem", "unit", "seed", "draws", "replications", "notes")
        document = {
            **{key: self.manifest[key] for key in keys},
            "recommended": self.recommended,
            **{key: self.manifest.get(key) for key in _BESIDE_THE_ANSWER},
            "per_year": self.per_year,
            "rate": self.manifest.get("rate"),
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

    def _gains(self) -> dict[str, list[float]]:
        if (baseline := baseline_of(self)) is None:
            return {}
        claims = {name: SolvedPlan.from_dict(self.plans[name]) for name in baseline.gains}
        claims |= dict.fromkeys(self.refuted, SolvedPlan(problem=""))  # a false bound says nothing
        return {
            name: [*gain, baseline.gap_of_gain(self.comparison, name, claims[name])]
            for name, gain in baseline.gains.items()
        }

    def _benefit_cost(self) -> dict[str, Any]:
        found = self.findings.get("economics")
        table = found.table.set_index("policy") if found else pd.DataFrame()
        table = table.rename(columns={"ratio_low": "low", "ratio_high": "high"})
        return {str(name): row.to_dict() for name, row in table.iterrows()}

    def _per_year(self, name: str) -> dict[str, Any]:
        assert self.yearly
        means, levels = self.yearly.means.loc[name].to_dict(), self.yearly.return_levels
        levels = levels[levels["policy"] == name]

        def by_years(column: str) -> dict[str, float]:
            return dict(zip(map(str, levels["years"]), levels[column], strict=True))

        ends = ("low", "high", "rate_low", "rate_high")
        return {
            "upfront": means["upfront"],
            "annual": {key: means[key] for key in ("mean", "low", "high")},
            "annual_by_rate": {"low": means["rate_low"], "high": means["rate_high"]},
            "return_levels": by_years("loss"),
            **{f"return_levels_{end}": by_years(end) for end in ends},
        }


def loss_unit(results: Results) -> Unit:
    """That of a loss in one draw."""
    manifest = results.manifest
    return Unit(manifest["unit"], manifest.get("loss_currency", ""), manifest.get("per", "draw"))


def cost_unit(results: Results) -> Unit:
    """That of what a plan costs up front."""
    return Unit(currency=results.manifest.get("cost_currency", ""))


def baseline_of(results: Results) -> Baseline | None:
    """Doing nothing; None if the problem, or the release that made the results, does not say."""
    stored = results.manifest.get("without_plan")
    return Baseline.from_dict(stored) if stored else None
