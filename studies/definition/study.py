"""A study: one problem, its hazard and uncertainty set, and the policies to compare."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ...evaluators.comparison import (
    DEFAULT_DRAWS,
    DEFAULT_MAX_DRAWS,
    DEFAULT_REPLICATIONS,
    DEFAULT_SEARCH_SECONDS,
    Draws,
    Precision,
)
from ...evaluators.execution.cache import Cache
from ...evaluators.scoring import Sampling, scoring_stream
from ...optim.plugins.discovery import load_plugin, plugin_names
from ...scenarios import InputError, Problem
from ...scenarios.errors import listing
from ...scenarios.limits import MOST_REPLICATIONS
from ...scenarios.settings import Limit, Natural, check_settings, check_value
from ...sim import Engine, Hazard, Stream, UncertaintySet
from .analysis_settings import read_settings
from .document import Document
from .policy import Policy, read_policy
from .problem_type import ProblemType

STUDY_FORMAT = 1
_Table = dict[str, Any]
_Replications = Annotated[int, Field(ge=0, le=MOST_REPLICATIONS)]


@dataclass(frozen=True, eq=False)
class Study:
    """A checked study, from `load_study`. Its parts can be passed to `compare` and `check_plan`."""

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
    training: Mapping[str, Hazard] = field(repr=False)  # of the policies that have their own
    kit: ProblemType = field(repr=False)  # the released name of `problem_type`
    document: Document = field(repr=False)
    sampling: Sampling = "plain"
    precision: float | None = None
    max_draws: int = DEFAULT_MAX_DRAWS
    analyses: Mapping[str, Any] = field(default_factory=dict, repr=False)  # settings, by table
    metrics: Mapping[str, Callable[..., Any]] = field(default_factory=dict, repr=False)
    cache: Cache = field(default_factory=Cache, repr=False)  # that of a run's result folder

    @property
    def problem_type(self) -> ProblemType:
        """The parts of this kind of problem."""
        return self.kit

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
        return read_policy(self.document, "", dict(table), self.problem_type, self.problem.kind)

    def hazard_of(self, table: Mapping[str, Any], key: str) -> Hazard:
        """The hazard of another table like [hazard], which stands under `key`."""
        make = _read_hazard(self.document, self.problem_type, self.problem.kind, table, key)
        return make(self.problem, self.worst_case)

    def settings(self, analysis: str, **given: Any) -> Any:
        """The settings of an analysis: those of its table, under any that are `given`."""
        table = self.document.content.get(analysis, {})
        return read_settings(analysis, table | {k: v for k, v in given.items() if v is not None})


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
    try:
        for key, value in overrides.items():
            document.override(key, value)
        if (version := document.content.get("format", STUDY_FORMAT)) != STUDY_FORMAT:
            raise InputError(
                f"'format' is {version!r}, and this release reads format {STUDY_FORMAT}. "
                "Upgrade hazardbench, or correct the number."
            )
        return _build(document, **check_settings(_build, document.content))
    except InputError as error:
        raise InputError(f"{document.place}: {error}") from None


def _build(
    document: Document,
    *,
    problem: _Table,
    format: int = STUDY_FORMAT,
    title: str = "",
    seed: Natural = 0,
    draws: Draws = DEFAULT_DRAWS,
    hazard: _Table | None = None,
    worst_case: _Table | None = None,
    engine: _Table | None = None,
    policies: _Table | None = None,
    sampling: Sampling = "plain",
    precision: Precision | None = None,
    max_draws: Draws = DEFAULT_MAX_DRAWS,
    conservatism: _Table | None = None,
    sweep: _Table | None = None,
    quality: _Table | None = None,
    stress: _Table | None = None,
    metrics: _Table | None = None,
) -> Study:
    if "kind" not in problem:
        kinds = listing(plugin_names("problem"))
        raise InputError(f"the key 'problem.kind' is missing. Add it, as one of: {kinds}.")
    problem_type, kind = _read_problem_type(problem.pop("kind"), document)
    policies = {name: copy(table) for name, table in (policies or {}).items()}
    worst_case, engine = worst_case or {}, engine or {}
    search_seconds = _take(worst_case, "worst_case.time_limit", Limit, DEFAULT_SEARCH_SECONDS)
    replications = _take(engine, "engine.replications", _Replications, DEFAULT_REPLICATIONS)

    # Every key is checked before any table is read, so that a typing error shows at once.
    problem = document.settings(problem_type.read, problem, "problem.", ["kind"])

    read_hazard = partial(_read_hazard, document, problem_type, kind)

    make_hazard = read_hazard(hazard or {}, "hazard")
    own_hazards = {
        name: read_hazard(table.pop("hazard"), f"policies.{name}.hazard")
        for name, table in policies.items()
        if isinstance(table, dict) and "hazard" in table and "plan" not in table
    }
    worst_case = document.settings(
        problem_type.worst_case, worst_case, "worst_case.", ["time_limit"]
    )
    engine = document.settings(
        problem_type.engine or _no_settings, engine, "engine.", ["replications"]
    )
    chosen = {
        name: read_policy(document, name, table, problem_type, kind)
        for name, table in policies.items()
    }

    measured = {
        name: _read_metric(document, problem_type, kind, it, f"metrics.{name}")
        for name, it in (metrics or {}).items()
    }
    tables = {"conservatism": conservatism, "sweep": sweep, "quality": quality, "stress": stress}
    analyses = {name: read_settings(name, it) for name, it in tables.items() if it is not None}
    for name, settings in analyses.items():
        settings.check_policies(chosen, f"[{name}]")

    the_problem, the_set = problem_type.read(**problem), problem_type.worst_case(**worst_case)
    the_hazard = make_hazard(the_problem, the_set)
    return Study(
        name=document.name,
        title=title or document.name,
        seed=seed,
        draws=draws,
        problem=the_problem,
        hazard=the_hazard,
        worst_case=the_set,
        search_seconds=search_seconds,
        engine=problem_type.engine(the_problem, the_hazard, **engine)
        if problem_type.engine
        else None,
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
    )


def _read_problem_type(kind: Any, document: Document) -> tuple[ProblemType, str]:
    """The problem type, and the name under which its hazards and optimizers are registered."""
    problem_type = (
        kind
        if isinstance(kind, ProblemType)
        else load_plugin("problem", str(kind), folder=document.folder)
    )
    if not isinstance(problem_type, ProblemType):
        raise InputError(f"'problem.kind' is {kind!r}, which is no ProblemType. Name one.")
    return problem_type, kind if isinstance(kind, str) else "given"


def _read_hazard(
    document: Document, problem_type: ProblemType, kind: str, table: Any, key: str
) -> Callable[[Problem, UncertaintySet], Hazard]:
    table = check_value(_Table, table, key)
    name = table.pop("kind", problem_type.default_hazard or next(iter(problem_type.hazards), ""))
    make = problem_type.plugin("hazard", name, kind, document.folder, f"{key}.kind")
    return partial(make, **document.settings(make, table, f"{key}.", ["kind"]))


def _read_metric(
    document: Document, problem_type: ProblemType, kind: str, table: Any, key: str
) -> Callable[..., Any]:
    table = dict(table) if isinstance(table, dict) else {"kind": table}
    measure = problem_type.plugin("metric", table.pop("kind", ""), kind, document.folder, key)
    return partial(measure, **document.settings(measure, table, f"{key}.", ["kind"]))


def _no_settings() -> Any:
    """Stands for the engine of a problem that has none."""


def _take(table: _Table, key: str, annotation: Any, default: Any) -> Any:
    """Remove from `table` a key that every problem has, and return its checked value."""
    return check_value(annotation, table.pop(key.split(".")[-1], default), key)
