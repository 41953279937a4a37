"""One draw, made again and played out."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...evaluators.scores.scoring import chunks_of
from ...scenarios import InputError, Scenarios
from ...scenarios.errors import command_line, listing, suggest, warn
from ...scenarios.files.text import tidy_name
from ...scenarios.sets import summary_of
from ...scenarios.settings import Natural, check_value, checked
from ...sim import WorstCase
from ...sim.hazard import seed_of, support_of
from ..definition.study import Study, StudyLike
from ..reporting.analyses import replay as wording
from ..reporting.analysis import Analysis, check_suffix
from ..running.session import Session

_NUMBER = re.compile(r"\s*[+-]?[0-9]{1,18}\s*")  # no row has more digits


class _Named(NamedTuple):
    """A draw, what people call it, and its name in the table of draws."""

    draw: int
    name: str
    exported: str


@checked
def replay(
    study: StudyLike,
    draw: int | str,
    *,
    policies: list[str] | None = None,
    out: Path | None = None,
    **options: Any,
) -> Analysis:
    """Show each policy's loss, map and timeline in one draw of a run.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    draw
        The draw's row in the run's results, from 0, or a scenario's name such as "Katrina 2005".
        Letter case does not count, and some words of a name do if no other name has them. For a
        hazard that is sampled, a name stands for the run's first draw that has it.
    policies
        The policies to show. The default is all.
    out
        An .html page, or a .json or .csv file, to write.
    **options
        `seed` and `progress`, as for `run`.
    """
    check_suffix(out)
    with Session.open(study, options) as session:
        return _replay(session, _number(session.study, draw), policies).saved(out)


def _replay(session: Session, draw: int, policies: list[str] | None) -> Analysis:
    from ..running.plan_maps import draw_map

    study, scenario, names = session.study, _scenario(session.study, draw), session.names(policies)
    [called], described = scenario.scenario_names(), scenario.describe()
    losses, maps, timelines, unit = {}, {}, {}, study.unit
    for name, plan in session.feasible(names).items():
        losses[name] = loss = float(study.problem.loss(plan, scenario)[0])
        if study.problem_type.draw_map:
            case = WorstCase(loss, loss, described, scenario)
            maps[wording.caption(name, loss, unit)] = draw_map(study, plan, case)
        if study.engine is not None and hasattr(study.engine, "timeline"):
            rng = np.random.default_rng(seed_of(study.seed, "replay", draw))
            played = study.engine.timeline(plan, scenario, rng)
            timelines[f"timeline_{name}"] = wording.timeline(name, played)
    findings = {}
    if losses:
        exact = wording.losses(draw, called, summary_of(described), losses, unit)
        findings = {"replay": exact, **timelines}
    values = {"draw": draw, "name": called or None, "scenario": described, "losses": losses}
    parts: list[Any] = [study.problem, study.stream.hazard, study.engine if timelines else None]
    notes = [each.description for each in parts if each is not None]
    title = wording.title(study.title, called)
    return Analysis(
        title,
        findings,
        values,
        session.failures(names),
        (),
        notes,
        maps,
        unit,
        study.left_out,
        study.assumed,
    )


def _scenario(study: Study, draw: int) -> Any:
    listed = support_of(study.hazard)
    scenario = study.stream.draws(1, draw) if listed is None else listed[[draw]]
    return replace(scenario, weights=np.ones(1))


def _number(study: Study, draw: int | str) -> int:
    """The row that `draw` means. A number is a row's, unless only a scenario's name fits it."""
    if isinstance(draw, str):
        if not _NUMBER.fullmatch(draw):
            return _by_name(study, draw)
        draw = int(draw)
    number: int = check_value(Natural, draw, "draw")
    if (listed := support_of(study.hazard)) is None:
        return number
    namesake = next((it for it in _named(listed) if it.exported == str(number)), None)
    if number >= len(listed):
        if namesake:
            return namesake.draw
        names = listing(filter(None, listed.scenario_names()))
        raise InputError(
            f"'draw' is {number}, but the hazard lists {len(listed):,} scenarios. Give 0 to "
            f"{len(listed) - 1}{f', or a name: {names}' if names else ''}."
        )
    if namesake and namesake.draw != number:
        warn(
            f"'draw' is {number}, which counts rows from 0. For the scenario that has this number "
            f"as its name, give {command_line('--draw', namesake.name)}"
        )
    return number


def _by_name(study: Study, text: str) -> int:
    wanted, known, is_listed = _words(text), list[_Named](), support_of(study.hazard) is not None
    for named in _named_draws(study):
        if not is_listed and wanted in (_words(named.name), _words(named.exported)):
            return named.draw  # further draws may be slow to make
        known.append(named)
    if not known:
        raise InputError(
            f"'draw' is {text!r}, but the hazard's scenarios have no names. Give a number, from 0."
        )
    found = (
        [it for it in known if text in (it.name, it.exported)]
        or [it for it in known if wanted in (_words(it.name), _words(it.exported))]
        or [it for it in known if wanted and {*wanted} <= {*_words(f"{it.name} {it.exported}")}]
    )
    if not found:
        hint = suggest(text, (it.name for it in known))
        raise InputError(f"'draw' is {text!r}, but no draw of the study has that name. {hint}")
    if not is_listed:  # then many draws have one name
        found = sorted({it.name: it for it in reversed(found)}.values())
    if len(found) > 1:
        choices = listing((f"{it.name} (draw {it.draw})" for it in found), last=" or ")
        raise InputError(
            f"'draw' is {text!r}, which could be {choices}. For the first, give "
            + command_line("--draw", found[0].draw)
        )
    return found[0].draw


def _named_draws(study: Study) -> Iterator[_Named]:
    """Those of the hazard's list, or else of a run."""
    if (listed := support_of(study.hazard)) is not None:
        yield from _named(listed)
        return
    for start, scenarios in chunks_of(study.stream, range(study.draws)):
        if not (named := _named(scenarios, start)):
            return
        yield from named


def _named(scenarios: Scenarios, start: int = 0) -> list[_Named]:
    if not any(names := scenarios.scenario_names()):
        return []
    exported = scenarios.to_frame().filter(["scenario", "name"])
    cells = map(str, exported.iloc[:, 0] if exported.size else names)
    rows = enumerate(zip(names, cells, strict=True), start)
    return [_Named(draw, name, cell) for draw, (name, cell) in rows if name]


def _words(name: str) -> list[str]:
    return re.findall(r"\w+", tidy_name(name).casefold())
