"""The commands that look deeper into a study's plans."""

import re
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from .common import (
    PLAN_FAILED,
    AsJson,
    Draws,
    Overrides,
    Scheduler,
    Seed,
    StudyName,
    Workers,
    load,
    print_json,
    working,
)

Page = Annotated[Path | None, typer.Option(help="An .html page, or a .json or .csv file.")]
Policy = Annotated[str | None, typer.Option(help="The name of one of the study's policies.")]
Policies = Annotated[
    list[str] | None, typer.Option("--policy", help="Only this policy; may be repeated.")
]


def conservatism(
    study: StudyName,
    policy: Policy = None,
    against: Annotated[
        str | None, typer.Option(help="The policy to price it against. [default: least mean loss]")
    ] = None,
    cover: Annotated[
        float | None, typer.Option(help="Also find the smallest set with this share of the hazard.")
    ] = None,
    out: Page = None,
    draws: Draws = None,
    seed: Seed = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Judge whether a robust plan is too cautious, or not cautious enough."""
    _analyze("conservatism", locals())


def sweep(
    study: StudyName,
    key: Annotated[str | None, typer.Argument(help="A study key, such as problem.budget.")] = None,
    values: Annotated[
        list[str] | None,
        typer.Argument(help="Its values, such as 0 1e6. Put -- before any below 0."),
    ] = None,
    policies: Policies = None,
    out: Page = None,
    draws: Draws = None,
    seed: Seed = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Solve and score the policies at each value of one key."""
    arguments = dict(locals())
    from ..definition.document import parse_value

    listed = parse_value(f"[{values[0]}]") if values and len(values) == 1 else None  # 1,2,3
    parsed = listed if isinstance(listed, list) else list(map(parse_value, values or []))
    _analyze("sweep", arguments | {"values": parsed or None})


def quality(
    study: StudyName,
    policy: Policy = None,
    out: Page = None,
    draws: Draws = None,
    seed: Seed = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Find a stochastic plan's optimism and optimality gap, VSS and EVPI."""
    _analyze("quality", locals())


def stress(
    study: StudyName,
    policies: Policies = None,
    out: Page = None,
    draws: Draws = None,
    seed: Seed = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Find where plans fail, and score them under other hazards."""
    _analyze("stress", locals())


def replay(
    study: StudyName,
    draw: Annotated[str, typer.Option(help="A scenario's name, or its row in the results from 0.")],
    policies: Policies = None,
    out: Annotated[Path | None, typer.Option(help="The page. [default: draw-DRAW.html]")] = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Show one draw as a map and a timeline."""
    _analyze("replay", locals() | {"out": out or _page_of(draw)})


def _page_of(draw: str) -> Path:
    """A name may hold characters that a file's may not."""
    return Path("-".join(["draw", *re.findall(r"\w+", draw)]) + ".html")


def _analyze(name: str, given: dict[str, Any]) -> None:
    """Call the Python function of that name with a command's arguments."""
    from ..reporting import terminal

    arguments = dict(given)
    study, overrides, as_json = map(arguments.pop, ("study", "overrides", "as_json"))
    with working(as_json) as progress:
        analysis = getattr(import_module(f"..analyses.{name}", __package__), name)(
            load(study, overrides, progress), **arguments, progress=progress
        )
    if as_json:
        print_json(analysis.to_dict())
    else:
        terminal.show_analysis(analysis)
        if arguments["out"]:
            print(f"\nWritten to {arguments['out']}")
    raise typer.Exit(PLAN_FAILED if analysis.failures else 0)
