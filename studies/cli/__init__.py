"""The hazardbench command. Heavy modules load inside each command, so that --help is quick."""

from typing import Annotated

import typer

from . import analyses, plans, plugins

app = typer.Typer(
    help="Stress-test disaster plans and the optimizers that make them.",
    epilog="Exit status: 0 done, 1 a plan or a policy failed, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    plans.run,
    plans.solve,
    plans.check,
    plans.sample,
    analyses.conservatism,
    analyses.sweep,
    analyses.quality,
    analyses.stress,
    analyses.replay,
    plugins.init,
    plugins.request,
    plugins.schema,
):
    app.command()(_command)
app.command("list")(plans.list_all)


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


def main() -> None:
    """Run the command line."""
    app(prog_name="hazardbench")
