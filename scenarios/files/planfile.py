"""Plan files: JSON with a format version, the kind of problem, the plan and a solver's claims.

A table serves as a plan file too, and claims nothing. The content tells which of the two a file is.
"""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from difflib import get_close_matches
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field

from ..errors import InputError, InputWarning, json_value, prefixed
from ..limits import MOST_DOCUMENT_BYTES, check_count
from ..problem import Plan, Problem
from ..settings import Amount, Natural, Share, check_value, setting_types
from .jsontext import parse_json
from .plansheets import WORKBOOKS, plan_grid
from .plantable import FORMAT_COLUMN
from .tables import Source, TableFile
from .tables.gis.layers import datasets_in
from .text import decode, read_bytes, read_text

PLAN_FORMAT = 1
_SHAPE = f"A plan file looks like {json_value({'format': PLAN_FORMAT, 'plan': {}})}"
_MOST_TABLE_BYTES = 10 * MOST_DOCUMENT_BYTES  # a workbook's cells take far more room than JSON
_JSON = re.compile(r"\s*(\{|\[(?![A-Za-z]))")  # but "[Draft] Plan" is a table's title
_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(Collection)?"')

Status = Literal["optimal", "feasible", "infeasible", "failed"]
Criterion = Literal[
    "mean",
    "mean-cvar",
    "mean-independent",
    "mean-value",
    "mean-worst",
    "nominal",
    "position-error",
    "upfront",
    "worst",
    "worst-mean",
]
_Finite = Annotated[float, Field(allow_inf_nan=False)]


@dataclass(frozen=True)
class Claims:
    """What a plan file says of its plan. Every key is optional.

    `objective` is the plan's value by `criterion`, and no plan has less than `bound`. No scenario
    of the uncertainty set costs more than `guarantee`. `risk` holds the weight and the level of a
    blend. A mean may be that of the first `training_draws` of `policy` under `seed`. The
    criterion "upfront" is the cost among the plans that meet the share `service` of all demand.
    """

    status: Status = "feasible"
    criterion: Criterion | None = None
    objective: _Finite | None = None
    bound: _Finite | None = None
    gap: Amount | None = None
    guarantee: _Finite | None = None
    risk: tuple[Share, Share] | None = None
    policy: str = ""
    seed: Natural | None = None
    training_draws: Natural = 0
    timed_out: bool = False
    message: str = ""
    service: Share | None = None

    @classmethod
    def of(cls, document: Mapping[str, Any], criteria: Iterable[str] = ()) -> "Claims":
        """The checked claims in the content of a plan file. A problem may have more `criteria`."""
        types = setting_types(cls)
        if document.get("criterion") in list(criteria):
            types["criterion"] = str
        for key in document.keys() - types.keys() - {"seconds", "plan", "problem"}:
            for near in get_close_matches(str(key).lower(), types, n=1, cutoff=0.8):
                message = f"the plan file's {key!r} is ignored. Did you mean {near!r}?"
                warnings.warn(message, InputWarning, stacklevel=2)
        given = (each.name for each in fields(cls) if document.get(each.name) is not None)
        return cls(**{key: check_value(types[key], document[key], key) for key in given})


@dataclass(frozen=True, kw_only=True)
class SolvedPlan(Claims):
    """What a policy gave: its plan, if it has one, with its claims and how it came about.

    Attributes
    ----------
    problem
        The kind of problem.
    seconds
        The optimizer's time. None for a plan that was made elsewhere.
    randomised
        Whether the optimizer took random numbers. None unless one ran to its end.
    violations
        The rules that the plan breaks, as a plan file lists them.
    """

    problem: str
    plan: Plan | None = None
    seconds: float | None = None
    randomised: bool | None = None
    violations: Sequence[Mapping[str, Any]] = ()
    log: str = ""

    @property
    def feasible(self) -> bool:
        """Whether there is a plan that can be scored."""
        return self.status in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The content of its plan file."""
        keys = ["problem", "plan", "status", "criterion", "objective", "bound", "gap", "seconds"]
        keys += [key for key in ("risk", "log", "message", "violations") if getattr(self, key)]
        keys += ["service"] * (self.service is not None)
        if self.randomised is not None:
            keys += ["training_draws", "randomised", "timed_out"]
        if self.seed is not None:
            keys += ["policy", "seed"]
        return {"format": PLAN_FORMAT} | {key: getattr(self, key) for key in keys}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "SolvedPlan":
        """What `to_dict` stored. A file from elsewhere goes through `read_plan` instead."""
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})


def read_plan(source: Source | Mapping[str, Any], problem: Problem) -> Plan:
    """Read a plan. It may still be infeasible.

    Parameters
    ----------
    source
        A plan file in JSON, or its parsed content. Or else the plan as a table: a CSV, Excel or
        GIS file, a `TableFile` or a DataFrame.
    problem
        The problem that the plan is for.
    """
    return plan_in(read_document(source, problem), source, problem)


def read_document(source: Source | Mapping[str, Any], problem: Problem) -> Any:
    """The content of a JSON file, or for a table that of a plan file without claims."""
    if isinstance(source, Mapping):
        return source
    if isinstance(source, pd.DataFrame | TableFile):
        return _table_document(source, problem)
    if datasets_in(path := Path(source)):
        return _table_document(path, problem)
    data = read_bytes(path, _MOST_TABLE_BYTES)
    peeked = _as_text(data, path)
    if peeked is not None and not peeked.strip():
        raise InputError(f"{path}: it is empty. Even a table without rows has a header. {_SHAPE}")
    if peeked is None or not _JSON.match(peeked) or _is_geojson(peeked):
        try:
            with _rereadable(path, data) as file:
                return _table_document(file, problem)
        except InputError:
            # Text that is no table either was most likely meant to be what its name says.
            if peeked is None or path.suffix.lower() != ".json" or FORMAT_COLUMN in peeked:
                raise
    check_count(len(data), MOST_DOCUMENT_BYTES, f"{path}: it has {{}} bytes", _SHAPE)
    text = decode(data, path)
    with about(source):
        return parse_json(text, _SHAPE)


def plan_in(document: Any, source: Source | Mapping[str, Any], problem: Problem) -> Plan:
    """The plan in what `read_document` has read from `source`."""
    with about(source):
        plan = _unwrap(document, problem.kind)
        problem.violations(plan)  # raises if this is no plan at all
    return plan


def read_json(source: str | Path | Mapping[str, Any], hint: str = _SHAPE) -> Any:
    """The content of a file, unless it is given already. `hint` ends a message about it."""
    if isinstance(source, Mapping):
        return source
    text = read_text(Path(source), MOST_DOCUMENT_BYTES)
    with about(source):
        return parse_json(text, hint)


def parse_plan_file(text: str, kind: str) -> tuple[Plan | None, Claims]:
    """A solver's answer, which has no plan if its status is "infeasible" or "failed"."""
    document = parse_json(text, _SHAPE)
    if isinstance(document, Mapping) and document.get("status") in ("infeasible", "failed"):
        return None, Claims.of(document)
    return _unwrap(document, kind), Claims.of(document)


@contextmanager
def about(source: Source | Mapping[str, Any]) -> Iterator[None]:
    """Put the name of a plan's file before the message of an `InputError` raised within."""
    name = source.path if isinstance(source, TableFile) else source
    with prefixed(f"{name if isinstance(name, str | Path) else 'the plan'}: "):
        yield


def _as_text(data: bytes, path: Path) -> str | None:
    """The text of a file, or None if it is a workbook or the like. Its reader gives any warning."""
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        return None if data.startswith(WORKBOOKS) else decode(data, path)
    return None


def _is_geojson(text: str) -> bool:
    if not _GEOJSON.search(text):
        return False
    with suppress(InputError):  # a plan of one's own may well hold features
        return "plan" not in parse_json(text, _SHAPE)
    return True


@contextmanager
def _rereadable(path: Path, data: bytes) -> Iterator[Path]:
    """`path`, or a file with its `data` if it is a pipe."""
    if path.is_file():
        yield path
        return
    with TemporaryDirectory() as folder:
        (copy := Path(folder, path.name)).write_bytes(data)
        yield copy


def _table_document(source: Source, problem: Problem) -> dict[str, Any]:
    if (read := getattr(problem, "read_plan_table", None)) is None:
        with about(source):
            raise InputError(
                f"this is not a plan in JSON, and the problem {problem.kind!r} has no method "
                f"'read_plan_table' to read a table. {_SHAPE}"
            )
    with warnings.catch_warnings(action="ignore"):
        plan_grid(source, problem.kind, (), ())  # a user's own reader need not check the version
    return {"plan": read(source)}


def _unwrap(document: Any, kind: str) -> Plan:
    if not isinstance(document, Mapping) or not isinstance(document.get("plan"), Mapping):
        raise InputError(f"it holds no 'plan' object. {_SHAPE}")
    if (version := document.get("format", PLAN_FORMAT)) != PLAN_FORMAT:
        raise InputError(
            f"'format' is {version!r}, and this release reads format {PLAN_FORMAT}. "
            "Upgrade hazardbench, or correct the number."
        )
    if (stated := document.get("problem", kind)) != kind:
        raise InputError(
            f"'problem' is {stated!r}, but the study's is {kind!r}. Use the plan's own study."
        )
    return dict(document["plan"])
