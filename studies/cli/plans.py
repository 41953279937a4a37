"""The commands that make, compare and check plans."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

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


def run(
    study: StudyName,
    out: Annotated[
        Path | None, typer.Option(help="The result folder. [default: results/STUDY]")
    ] = None,
    draws: Draws = None,
    seed: Seed = None,
    workers: Workers = 1,
    scheduler: Scheduler = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Reuse nothing from the folder.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Also print all tables, findings and assumptions.")
    ] = False,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Compare a study's policies, recommend a plan, and write a report."""
    from .. import runner
    from ..reporting import terminal
    from ..storage.folder import WORKBOOK

    with working(as_json, is_brief=not (verbose or as_json)) as progress:
        loaded = load(study, overrides, progress)
        out = out or Path("results", loaded.name)
        results = runner.run(
            loaded,
            out=out,
            draws=draws,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            fresh=fresh,
            progress=progress,
        )
    if as_json:
        print_json(results.to_dict() | {"out": out})
    else:
        terminal.show_decision(results)
        if verbose:
            terminal.show_detail(results)
        hint = "" if verbose else "Add --verbose for all tables, findings and assumptions."
        terminal.show_files({"Report": out / "report.html", "Workbook": out / WORKBOOK}, hint)
    raise typer.Exit(0 if results.ok else PLAN_FAILED)


def solve(
    study: StudyName,
    policy: Annotated[str, typer.Option(help="The name of one of the study's policies.")],
    out: Annotated[
        Path | None,
        typer.Option(help="The plan file to write: .json, .csv, .xlsx, .geojson or .gpkg."),
    ] = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Make the plan of one policy."""
    from ...scenarios.errors import command_line
    from ...scenarios.files.planfile import SolvedPlan
    from .. import runner
    from ..reporting import terminal
    from ..running.decisions import table_of
    from ..storage.plans import plan_suffixes

    with working(as_json) as progress:
        loaded = load(study, overrides, progress)
        plan = runner.solve(loaded, policy, out=out, seed=seed, progress=progress)
    solved = SolvedPlan.from_dict(plan)
    if as_json:
        print_json(plan)
    else:
        table = table_of(loaded.problem, plan["plan"]) if solved.feasible else None
        terminal.show_solution(policy, solved, table, loaded.unit, loaded.cost_unit)
        if solved.feasible:
            terminal.show_assumed(loaded.assumed)
            file = "plan.xlsx" if ".xlsx" in plan_suffixes(loaded.problem) else "plan.json"
            hint = f"Add {command_line('--out', file)} to keep the whole plan."
            print(f"Plan file: {out}" if out else hint)
    raise typer.Exit(0 if solved.feasible else PLAN_FAILED)


def check(
    study: StudyName,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan file: JSON, CSV, Excel or a GIS layer.")
    ],
    draws: Draws = None,
    seed: Seed = None,
    claims: Annotated[bool, typer.Option(help="Test what the file claims.")] = True,
    rival_seconds: Annotated[float, typer.Option(help="How long to seek a better plan.")] = 10,
    baseline: Annotated[
        Path | None,
        typer.Option(help="A plan file or an earlier check --json, not to fall behind."),
    ] = None,
    tolerance: Annotated[float, typer.Option(help="The fraction by which it may fall behind.")] = 0,
    junit: Annotated[Path | None, typer.Option(help="A JUnit XML file to write.")] = None,
    markdown: Annotated[Path | None, typer.Option(help="A Markdown summary to write.")] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Check a plan against the rules, its own claims and a baseline, and score it."""
    from ...sim.adversary import describe_set
    from ...sim.rate import rate_of
    from ..reporting import check_reports, terminal
    from ..reporting.output import write_text
    from ..running import checking

    with working(as_json) as progress:
        loaded = load(study, overrides, progress)
        outcome = checking.check(
            loaded,
            plan,
            draws=draws,
            seed=seed,
            claims=claims,
            rival_seconds=rival_seconds,
            baseline=baseline,
            tolerance=tolerance,
            progress=progress,
        )
        if junit:
            write_text(junit, check_reports.junit(outcome, loaded.title))
        if markdown:
            write_text(
                markdown, check_reports.markdown(outcome, loaded.title, loaded.unit, loaded.scope)
            )
    if as_json:
        print_json(outcome.to_dict())
    else:
        rate, hazard = rate_of(loaded.hazard), loaded.hazard
        notes = hazard.description, describe_set(loaded.worst_case, loaded.problem, hazard)
        terminal.show_check(outcome, replace(loaded.unit, per=rate.draw if rate else ""), notes)
        terminal.show_assumed(loaded.assumed if outcome.feasible else ())
    raise typer.Exit(0 if outcome.ok else PLAN_FAILED)


def sample(
    study: StudyName,
    out: Annotated[Path, typer.Option(help="A .csv, .parquet or .geojson file.")],
    draws: Draws = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Write the draws on which a study scores its plans."""
    from .. import runner
    from ..reporting import terminal

    with working(as_json) as progress:
        loaded = load(study, overrides, progress)
        count = runner.write_sample(loaded, draws=draws, seed=seed, out=out)
    if as_json:
        print_json({"draws": count, "out": out, "hazard": loaded.hazard.description})
    else:
        print(f"Wrote {count:,} draws to {out}")
        terminal.say(loaded.hazard.description, style="dim")


def export(
    study: StudyName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the three files.")],
    draws: Annotated[
        int | None, typer.Option(help="Training draws. [default: the listed scenarios, or 100]")
    ] = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Write a study's problem and scenarios as SMPS, for other solvers."""
    from ..running.export import export as write

    with working(as_json) as progress:
        written = write(load(study, overrides, progress), out=out, draws=draws, seed=seed)
    if as_json:
        print_json(written)
    else:
        print(
            f"Wrote {written['scenarios']:,} scenarios to {', '.join(map(str, written['files']))}"
        )


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    out: Annotated[Path | None, typer.Option(help="The page. [default: DIR/report.html]")] = None,
    as_json: AsJson = False,
) -> None:
    """Draw the report of a result folder anew."""
    from ..storage.folder import report as redraw

    with working(as_json):
        page = redraw(folder, out=out)
    if as_json:
        print_json({"out": page})
    else:
        print(f"Report: {page}")


def list_all(as_json: AsJson = False) -> None:
    """List the built-in studies, and the installed problems, hazards and optimizers."""
    from ..definition import catalogue
    from ..reporting import terminal

    with working(as_json):
        table = catalogue.available()
    if as_json:
        print_json({"available": table.to_dict("records")})
    else:
        terminal.show_catalogue(table)
