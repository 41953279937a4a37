"""Plan files: JSON with a format version, the kind of problem, the plan and a solver's claims."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .errors import InputError
from .problem import Plan, Problem
from .text import read_text

PLAN_FORMAT = 1
_SHAPE = 'A plan file looks like {"format": 1, "problem": "KIND", "plan": {...}}.'


def plan_document(problem: Problem, plan: Plan | None, **claims: Any) -> dict[str, Any]:
    """The content of a plan file."""
    return {"format": PLAN_FORMAT, "problem": problem.kind, "plan": plan, **claims}


def read_plan(source: str | Path | Mapping[str, Any], problem: Problem) -> Plan:
    """The plan in a plan file, or in its parsed content. The plan may still be infeasible."""
    place = "the plan" if isinstance(source, Mapping) else str(source)
    text = "" if isinstance(source, Mapping) else read_text(Path(source))
    try:
        plan = _unwrap(source if isinstance(source, Mapping) else _parse(text), problem.kind)
        problem.violations(plan)  # raises if this is no plan at all
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return plan


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not JSON ({where}: {error.msg}). {_SHAPE}") from None
    except RecursionError:
        raise InputError(f"it is nested too deeply. {_SHAPE}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) != value:
            raise InputError(f"{key!r} is both {members[key]!r} and {value!r}. Keep one.")
    return members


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
