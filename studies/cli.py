"""The hazardbench command. Heavy modules load inside each command, so that --help is quick."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..evaluators.tasks import Progress
    from .study import Study

PLAN_FAILED, BAD_INPUT = 1, 2

app = typer.Typer(
    help="Stress-test disaster plans and the optimizers that make them.",
    epilog="Exit status: 0 done, 1 a plan or a policy failed, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help="A TOML file, or the name of a built-in study.")
]
Draws = Annotated[int | None, typer.Option(help="How many draws, in place of the study's.")]
Seed = Annotated[int | None, typer.Option(help="The seed, in place of the study's.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a study key, e.g. problem.budget=1e6."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"hazardbench {version('hazardbench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: StudyName,
    out: Annotated[
        Path | None, typer.Option(help="The result folder. [default: results/STUDY]")
    ] = None,
    draws: Draws = None,
    seed: Seed = None,
    workers: Annotated[int, typer.Option(help="Processes that score and simulate.")] = 1,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Compare a study's policies, and write the results and a report."""
    from . import runner, terminal

    with _working(as_json) as progress:
        loaded = _load(study, overrides)
        out = out or Path("results", loaded.name)
        results = runner.run(
            loaded, out=out, draws=draws, seed=seed, workers=workers, progress=progress
        )
    if as_json:
        _print_json(results.to_dict() | {"out": out})
    else:
        terminal.show_results(results)
        print(f"\nReport: {out / 'report.html'}")
    raise typer.Exit(0 if results.ok else PLAN_FAILED)


@app.command()
def solve(
    study: StudyName,
    policy: Annotated[str, typer.Option(help="The name of one of the study's policies.")],
    out: Annotated[Path | None, typer.Option(help="The plan file to write.")] = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Make the plan of one policy."""
    from . import runner, terminal

    with _working(as_json) as progress:
        plan = runner.solve(_load(study, overrides), policy, out=out, seed=seed, progress=progress)
    feasible = runner.is_feasible(plan)
    if as_json:
        _print_json(plan)
    else:
        terminal.show_solution(policy, plan)
        if feasible:
            print(f"Plan file: {out}" if out else "Add --out PLAN.json to keep the whole plan.")
    raise typer.Exit(0 if feasible else PLAN_FAILED)


@app.command()
def check(
    study: StudyName,
    plan: Annotated[Path, typer.Argument(metavar="PLAN.json", help="A plan file.")],
    draws: Draws = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Check a plan against the rules, and find its mean loss and worst case."""
    from . import runner, terminal

    with _working(as_json) as progress:
        loaded = _load(study, overrides)
        outcome = runner.check(loaded, plan, draws=draws, seed=seed, progress=progress)
    if as_json:
        _print_json(outcome.to_dict())
    else:
        terminal.show_check(loaded, outcome)
    raise typer.Exit(0 if outcome.ok else PLAN_FAILED)


@app.command()
def sample(
    study: StudyName,
    out: Annotated[Path, typer.Option(help="A .csv, .parquet or .geojson file.")],
    draws: Draws = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Write the draws on which a study scores its plans."""
    from . import runner, terminal

    with _working(as_json):
        loaded = _load(study, overrides)
        count = len(runner.sample(loaded, draws=draws, seed=seed, out=out))
    if as_json:
        _print_json({"draws": count, "out": out, "hazard": loaded.hazard.description})
    else:
        print(f"Wrote {count:,} draws to {out}")
        terminal.say(loaded.hazard.description, style="dim")


@app.command("list")
def list_all(as_json: AsJson = False) -> None:
    """List the built-in studies, and the installed problems, hazards and optimizers."""
    from . import catalogue, terminal

    with _working(as_json):
        table = catalogue.available()
    if as_json:
        _print_json({"available": table.to_dict("records")})
    else:
        terminal.show_catalogue(table)


def main() -> None:
    """Run the command line."""
    app(prog_name="hazardbench")


@contextmanager
def _working(as_json: bool) -> Iterator["Progress"]:
    """Show progress, keep standard output clean, and turn bad input into a message."""
    from ..optim.quiet import divert_stdout
    from ..scenarios import InputError, InputWarning
    from .terminal import progress_bars

    def show_warning(message: Warning | str, *place: Any, **_: Any) -> None:
        print(f"Warning: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings(), divert_stdout(2), progress_bars() as progress:
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = show_warning
            yield progress
    except (InputError, MemoryError) as error:
        too_large = "there is not enough memory. Ask for fewer draws, or a smaller problem."
        message = str(error) if isinstance(error, InputError) else too_large
        print(f"Error: {message}", file=sys.stderr)
        if as_json:
            _print_json({"error": message})
        raise typer.Exit(BAD_INPUT) from None


def _load(study: str, overrides: list[str] | None) -> "Study":
    from .document import parse_override
    from .study import load_study

    return load_study(study, dict(map(parse_override, overrides or [])))


def _print_json(document: Any) -> None:
    from .output import to_json

    sys.stdout.write(to_json(document))
