"""The options and the manners that all commands share."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ...evaluators.execution.tasks import Progress
    from ..definition.study import Study

PLAN_FAILED, BAD_INPUT = 1, 2


def _count(text: str) -> int:
    """A whole number, also as people write a large one: 1e8, or 100,000,000."""
    is_grouped = re.fullmatch(r"\d{1,3}(,\d{3})+", text)
    with suppress(ValueError):
        if (number := float(text.replace(",", "") if is_grouped else text)).is_integer():
            return int(number)
    raise typer.BadParameter(f"{text!r} is no whole number. Write one such as 20000 or 1e8.")


StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help="A TOML file, or the name of a built-in study.")
]
Draws = Annotated[
    int | None,
    typer.Option(parser=_count, metavar="N", help="How many draws, in place of the study's."),
]
Seed = Annotated[int | None, typer.Option(help="The seed, in place of the study's.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a study key, e.g. problem.budget=1e6."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Workers = Annotated[int, typer.Option(help="Processes that solve, score and simulate.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler whose workers do that.")
]


@contextmanager
def working(as_json: bool, is_brief: bool = False) -> Iterator["Progress"]:
    """Show progress, keep standard output clean, and turn bad input into a message."""
    from ...scenarios import InputError, InputWarning
    from ...scenarios.kernels.quiet import divert_stdout
    from ..reporting.output import printable
    from ..reporting.terminal import progress_bars
    from ..running.session import PolicyError

    def show_warning(message: Warning | str, *place: Any, **_: Any) -> None:
        print(printable(f"Warning: {message}"), file=sys.stderr)

    try:
        with warnings.catch_warnings(), divert_stdout(2), progress_bars(is_brief) as progress:
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = show_warning
            yield progress
    except (InputError, PolicyError, MemoryError, OSError) as error:
        too_large = "there is not enough memory. Ask for fewer draws, or a smaller problem."
        message = too_large if isinstance(error, MemoryError) else str(error)
        if isinstance(error, OSError):
            message = f"the system refused ({error}). Check the path, and that the disk has room."
        print(printable(f"Error: {message}"), file=sys.stderr)
        if as_json:
            print_json({"error": message})
        raise typer.Exit(PLAN_FAILED if isinstance(error, PolicyError) else BAD_INPUT) from None


def load(study: str, overrides: list[str] | None, progress: "Progress") -> "Study":
    """The study, with the keys of each --set."""
    from ..definition.document import parse_override
    from ..definition.study import load_study

    progress("Reading the study and its files", 0, 1)
    loaded = load_study(study, dict(map(parse_override, overrides or [])))
    progress("Reading the study and its files", 1, 1)
    return loaded


def print_json(document: Any) -> None:
    """The one document of --json."""
    from ..reporting.output import to_json

    sys.stdout.write(to_json(document))
