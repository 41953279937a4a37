"""A study: one problem, its hazard and uncertainty set, and the policies to compare."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from ...evaluators.comparing import (
    DEFAULT_DRAWS,
    DEFAULT_MAX_DRAWS,
    DEFAULT_REPLICATIONS,
    DEFAULT_SEARCH_SECONDS,
    Draws,
    Precision,
)
from ...evaluators.contracts import check_hazard
from ...evaluators.execution.cache import Cache
from ...evaluators.formatting import Unit
from ...evaluators.scores.scoring import Sampling, scoring_stream
from ...optim.plugins.discovery import load_plugin, plugin_names
from ...scenarios import InputError, Problem
from ...scenarios.errors import listing, prefixed, toml_key, warn
from ...scenarios.limits import MOST_REPLICATIONS
from ...scenarios.settings import Limit, Natural, check_settings
from ...sim import Engine, Hazard, Stream, UncertaintySet
from ...sim.adversary import scope_of
from ...sim.hazard import support_of
from ..reporting.output import plain
from .analysis_settings import check_policies, read_settings
from .document import Document, Table, take
from .parts import PartReader, over_defaults
from .policy import Policy
from .problem_type import ProblemType

STUDY_FORMAT = 1
_DEFAULT_CURRENCY, _OTHER_HAZARDS = "$", "all other hazards"
_Currency = Annotated[str, Field(max_length=5)]
_Replications = Annotated[int, Field(ge=0, le=MOST_REPLICATIONS)]


@dataclass(frozen=True, eq=False)
class Study:
    """A study that has been read and checked, from `load_study`.

    A run works on these attributes alone, and its parts can be passed to `compare` and
    `check_plan`. The `document` that it was read from only serves to derive variants of it.

    Attributes
    ----------
    problem, hazard, worst_case, engine
        What the tables of those names describe. `engine` is None if the problem has none.
    seed, draws, sampling, precision, max_draws, replications, currency
        The keys of those names.
    search_seconds
        The time limit of the worst-case search, for each plan.
    policies
        By name: an optimizer with its options, or a fixed plan.
    training
        The hazard on which a policy plans, for those that have one of their own.
    analyses, metrics
        The settings of each analysis that has a table, and each metric's function, by name.
    place, folder
        What messages call the study, and the folder to which its paths are relative.
    content, inputs
        For the manifest: its keys as plain data, and the files or DataFrames that they name.
    """

    name: str
    title: str
    seed: int
    draws: int
    problem: Problem
    hazard: Hazard = field(repr=False)
    worst_case: UncertaintySet = field(repr=False)
    search_seconds: float
    engine: Engine | None = field(repr=False)
    replications: int
    policies: Mapping[str, Policy] = field(repr=False)
    training: Mapping[str, Hazard] = field(repr=False)
    kit: ProblemType = field(repr=False)  # the released name of `problem_type`
    document: Document = field(repr=False)
    sampling: Sampling = "plain"
    precision: float | None = None
    max_draws: int = DEFAULT_MAX_DRAWS
    analyses: Mapping[str, Any] = field(default_factory=dict, repr=False)
    metrics: Mapping[str, Callable[..., Any]] = field(default_factory=dict, repr=False)
    cache: Cache = field(default_factory=Cache, repr=False)  # that of a run's result folder
    place: str = field(default="the study", repr=False)
    folder: Path = field(default=Path(), repr=False)
    content: Mapping[str, Any] = field(default_factory=dict, repr=False)
    inputs: Mapping[str, Path | pd.DataFrame] = field(default_factory=dict, repr=False)
    currency: str | None = None

    @property
    def problem_type(self) -> ProblemType:
        """The parts of this kind of problem."""
        return self.kit

    @property
    def unit(self) -> Unit:
        """How a loss is written."""
        money = getattr(self.problem, "money", None)
        is_money = money == "loss" or (money is None and self.currency is not None)
        return Unit(self.problem.unit, self.cost_unit.currency if is_money else "")

    @property
    def cost_unit(self) -> Unit:
        """How the cost of a plan is written."""
        default = _DEFAULT_CURRENCY if hasattr(self.problem, "money") else ""
        return Unit(currency=default if self.currency is None else self.currency)

    @property
    def left_out(self) -> list[str]:
        """What the problem and the hazard say that they do not count."""
        parts = self.problem, self.hazard
        return [*(each for part in parts for each in getattr(part, "left_out", ())), _OTHER_HAZARDS]

    @property
    def assumed(self) -> list[str]:
        """The figures that the problem and the hazard mark as assumptions."""
        return [
            each for part in (self.problem, self.hazard) for each in getattr(part, "assumed", ())
        ]

    @property
    def scope(self) -> str:
        """The scenarios over which a worst case is taken, in words."""
        return scope_of(self.worst_case, self.problem, self.hazard)

    @cached_property
    def stream(self) -> Stream:
        """The draws on which the study scores."""
        return scoring_stream(self.hazard, self.seed, self.sampling)

    def changed(self, overrides: Mapping[str, Any]) -> "Study":
        """The same study with other values for some dotted keys."""
        overrides = {"seed": self.seed, "draws": self.draws, **overrides}
        return replace(_open(self.document.copy(), overrides), cache=self.cache)

    def policy_of(self, table: Mapping[str, Any]) -> Policy:
        """The policy of another table like those under [policies]."""
        return self._reader.policy("", dict(table))

    def hazard_of(self, table: Mapping[str, Any], key: str) -> Hazard:
        """The hazard of another table like [hazard], which stands under `key`."""
        hazard: Hazard = self._reader.hazard(table, key)(self.problem, self.worst_case)
        return hazard

    def settings(self, analysis: str, **given: Any) -> Any:
        """The settings of an analysis: those of its table, under any that are `given`."""
        given = {key: value for key, value in given.items() if value is not None}
        if analysis == "quality" and not support_of(self.hazard):
            stated = self.content.get(analysis, {})
            given = {
                k: it for k, it in self.problem_type.quality.items() if k not in stated
            } | given
        settings = read_settings(analysis, given, self.analyses.get(analysis))
        check_policies(settings, self.policies, self.place)
        return settings

    @property
    def _reader(self) -> PartReader:
        return PartReader(self.document, self.problem_type, self.problem.kind)


StudyLike = Study | str | Path | Mapping[str, Any]


def load_study(
    source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Study:
    """Read and check a study.

    Parameters
    ----------
    source
        A TOML file, the name of a built-in study, or a mapping with the same keys. In a mapping,
        a table may be a DataFrame and an optimizer a function.
    overrides
        Values by dotted key, such as {"problem.budget": 30e6}.
    """
    return _open(Document.open(source), overrides or {})


def as_study(source: StudyLike, draws: int | None = None, seed: int | None = None) -> Study:
    """A study that may be loaded already, with other `draws` or another `seed` if given."""
    study = source if isinstance(source, Study) else load_study(source)
    return replace(study, draws=draws or study.draws, seed=study.seed if seed is None else seed)


def _open(document: Document, overrides: Mapping[str, Any]) -> Study:
    with prefixed(f"{document.place}: "), document.own_paths():
        for key, value in overrides.items():
            document.override(key, value)
        if (version := document.content.get("format", STUDY_FORMAT)) != STUDY_FORMAT:
            raise InputError(
                f"'format' is {version!r}, and this release reads format {STUDY_FORMAT}. "
                "Upgrade hazardbench, or correct the number."
            )
        keys = check_settings(_build, document.content)
        if "kind" not in keys["problem"]:
            kinds = listing(plugin_names("problem"))
            raise InputError(f"the key 'problem.kind' is missing. Add it, as one of: {kinds}.")
        problem_type, kind = _read_problem_type(keys["problem"].pop("kind"), document)
        if problem_type.defaults:
            defaults = dict(problem_type.defaults(keys["problem"], keys.get("hazard") or {}))
            if "command" in (own := keys.get("hazard") or {}) and "kind" not in own:
                defaults.pop("hazard", None)
            for table in ("problem", "hazard", "engine"):
                keys[table] = defaults.pop(table, {}) | (keys.get(table) or {})
            if keys.get("policies"):
                keys["policies"] = over_defaults(keys["policies"], defaults.get("policies", {}))
            keys = defaults | keys
        return _build(document, problem_type, kind, **keys)


def _build(
    document: Document,
    problem_type: ProblemType,
    kind: str,
    *,
    problem: Table,
    format: int = STUDY_FORMAT,
    title: str = "",
    currency: _Currency | None = None,
    seed: Natural = 0,
    draws: Draws = DEFAULT_DRAWS,
    hazard: Table | None = None,
    worst_case: Table | None = None,
    engine: Table | None = None,
    policies: Table | None = None,
    sampling: Sampling = "plain",
    precision: Precision | None = None,
    max_draws: Draws = DEFAULT_MAX_DRAWS,
    conservatism: Table | None = None,
    sweep: Table | None = None,
    quality: Table | None = None,
    stress: Table | None = None,
    stability: Table | None = None,
    economics: Table | None = None,
    metrics: Table | None = None,
) -> Study:
    policies = {name: copy(table) for name, table in (policies or {}).items()}
    worst_case, engine = worst_case or {}, engine or {}
    search_seconds = take(worst_case, "worst_case.time_limit", Limit, DEFAULT_SEARCH_SECONDS)
    replications = take(engine, "engine.replications", _Replications, DEFAULT_REPLICATIONS)

    # Every key is checked before any table is read, so that a typing error shows at once.
    problem = document.settings(problem_type.read, problem, "problem.", ["kind"])
    read = PartReader(document, problem_type, kind)
    make_hazard = read.hazard(hazard or {}, "hazard")
    own_hazards = {
        name: read.hazard(table.pop("hazard"), toml_key("policies", name, "hazard"))
        for name, table in policies.items()
        if isinstance(table, dict) and "hazard" in table and "plan" not in table
    }
    make_set, make_engine = problem_type.worst_case, problem_type.engine or _no_engine
    worst_case = document.settings(make_set, worst_case, "worst_case.", ["time_limit"])
    engine = document.settings(make_engine, engine, "engine.", ["replications"])
    chosen = {name: read.policy(name, table) for name, table in policies.items()}
    measured = {
        name: read.metric(it, toml_key("metrics", name)) for name, it in (metrics or {}).items()
    }
    tables = {"conservatism": conservatism, "sweep": sweep, "quality": quality, "stress": stress}
    tables |= {"stability": stability, "economics": economics}
    if economics is not None and problem_type.damages is None:
        raise InputError(f"the problem {kind!r} cannot price a plan's benefit. Remove [economics].")
    analyses = {name: read_settings(name, it) for name, it in tables.items() if it is not None}
    for name, settings in analyses.items():
        check_policies(settings, chosen, f"[{name}]")
    if "stress" in analyses and (others := analyses["stress"].hazards):
        # A table without a kind changes the study's own hazard.
        others |= {name: (hazard or {}) | it for name, it in others.items() if "kind" not in it}

    the_problem, the_set = problem_type.read(**problem), make_set(**worst_case)
    the_hazard = make_hazard(the_problem, the_set)
    for caution in getattr(the_problem, "cautions", ()):
        warn(caution)
    check_hazard(the_hazard)
    return Study(
        name=document.name,
        title=title or document.name,
        seed=seed,
        draws=draws,
        problem=the_problem,
        hazard=the_hazard,
        worst_case=the_set,
        search_seconds=search_seconds,
        engine=make_engine(the_problem, the_hazard, **engine),
        replications=replications if problem_type.engine else 0,
        policies=chosen,
        training={name: make(the_problem, the_set) for name, make in own_hazards.items()},
        kit=problem_type,
        document=document,
        sampling=sampling,
        precision=precision,
        max_draws=max_draws,
        analyses=analyses,
        metrics=measured,
        place=document.place,
        folder=document.folder,
        content=plain(document.content),
        inputs=dict(document.inputs),
        currency=currency,
    )


def _read_problem_type(kind: Any, document: Document) -> tuple[ProblemType, str]:
    """The problem type, and the name under which its hazards and optimizers are registered."""
    is_given, folder = isinstance(kind, ProblemType), document.home_of(kind, "problem.kind")
    problem_type = kind if is_given else load_plugin("problem", str(kind), folder=folder)
    if not isinstance(problem_type, ProblemType):
        raise InputError(f"'problem.kind' is {kind!r}, which is no ProblemType. Name one.")
    return problem_type, kind if isinstance(kind, str) else "given"


def _no_engine(problem: Problem, hazard: Hazard) -> Any:
    """Stands for the engine of a problem that has none."""
