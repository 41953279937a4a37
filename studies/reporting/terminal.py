"""What the commands show in a terminal. Users' text is never read as markup."""

import math
import textwrap
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from rich import box, progress
from rich.console import Console
from rich.table import Table

from ...evaluators import Check
from ...evaluators.execution.tasks import Progress
from ...evaluators.formatting import Unit, percent, rounded, sentence_case
from ...scenarios import PlanTable
from ...scenarios.errors import counted
from ...scenarios.files.planfile import SolvedPlan
from ...sim.adversary import summary_of_worst
from ...sim.evidence import FitEvidence
from .analysis import Analysis
from .check_reports import RESULTS
from .decision.brief import FIRST_CAUTIONS, brief_of, cost_sentence, worst_case_scope
from .decision.tables import overview
from .output import printable
from .results import Results, loss_unit
from .tables import (
    TextTable,
    annual_table,
    engine_table,
    failures,
    finding_table,
    ranking_table,
)
from .verdict import left_out_sentence

_SCREEN_WIDTH, _LABEL_WIDTH, _LONGEST_NAME = 100, 13, 28  # columns
_MOST_POLICIES = 7  # rows that leave room on one screen for the rest
_WHOLE_WORD = 20  # letters; only a longer word may be cut to fit its column
_QUIET_SECONDS = 60  # a log that is silent for longer looks like a run that hangs


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(*paragraphs: str, style: str = "") -> None:
    """Print text. It is wrapped in a terminal, unless it holds something to be pasted."""
    console = _console()
    for paragraph in paragraphs:
        is_whole = not console.is_terminal or " = " in paragraph or " --" in paragraph
        console.print(printable(paragraph), style=style, soft_wrap=is_whole)


@contextmanager
def progress_bars(is_brief: bool = False) -> Iterator[Progress]:
    """A bar on standard error for each stage. A log gets a line, or now and then if `is_brief`."""
    console, last_line = _console(stderr=True), time.monotonic()
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    bars = progress.Progress(*columns, console=console, transient=True)
    stages: dict[str, progress.TaskID] = {}

    def update(stage: str, done: int, total: int) -> None:
        nonlocal last_line
        if is_new := (stage := printable(stage)) not in stages:
            stages[stage] = bars.add_task(stage, total=None)
        is_due = time.monotonic() - last_line > _QUIET_SECONDS if is_brief else is_new
        if is_due and not console.is_terminal:
            console.print(f"{stage}...")
            last_line = time.monotonic()
        if done:  # until then the bar pulses
            bars.update(stages[stage], completed=done, total=total)

    if console.is_terminal:
        with bars:
            yield update
    else:
        yield update


def show_decision(results: Results) -> None:
    """One screen: the recommendation, one table, and what could change the decision."""
    _labeled("", results.manifest["title"], "bold")
    say("")
    if (first := brief_of(results)) is None:
        say("No policy gave a feasible plan.", style="bold")
    else:
        _labeled("Recommended", f"{first.action}.", "bold")
        _labeled("", first.basis, "dim", indent=_LABEL_WIDTH)
        for point in first.points:
            _labeled(point.label, point.text)
        table = overview(results)
        rows = [[_cut(name), *cells] for name, *cells in table.rows]
        if len(rows) > _MOST_POLICIES:
            rows[_MOST_POLICIES - 1 :] = [[f"({len(rows) - _MOST_POLICIES + 1} more)"]]
        say("")
        _show_table(replace(table, rows=rows), _SCREEN_WIDTH)
        _labeled(
            "Worst case", worst_case_scope(results).replace("The worst case is the", "The"), "dim"
        )
        for caution in first.cautions[:FIRST_CAUTIONS]:
            _labeled("Caution", caution, "yellow")
        _labeled("Assumed", sentence_case(first.assumed))
        _labeled("Left out", sentence_case(first.left_out))
    for sentence in failures(results):
        _labeled("Failed", sentence, "red")
    for sentence in results.refuted.values():
        _labeled("Refuted", sentence, "red")


def show_detail(results: Results) -> None:
    """What `show_decision` leaves out: all tables, findings, cautions and assumptions."""
    say("")
    _show_table(ranking_table(results, brief=True))
    _show_table(annual_table(results, brief=True))
    _show_table(_narrower(engine_table(results)))
    for finding in results.findings.values():
        if finding.in_terminal:
            _show_table(finding_table(finding, loss_unit(results)))
    say(*results.verdict, style="bold")
    say(*(first.cautions if (first := brief_of(results)) else results.cautions), style="yellow")
    say("", *results.manifest["notes"].values(), style="dim")


def show_files(files: Mapping[str, Path], hint: str = "") -> None:
    """Where the files are. A path is never wrapped, so that it can be copied."""
    say("")
    for label, path in files.items():
        print(printable(f"{label + ':':<{_LABEL_WIDTH}}{path}"))
    _labeled("", hint, "dim")


def show_analysis(analysis: Analysis) -> None:
    """The verdict, and then the tables and the assumptions."""
    say(analysis.title, "", *analysis.verdict, style="bold")
    say(*analysis.failures, style="red")
    say(*analysis.cautions, style="yellow")
    show_assumed(analysis.assumed)
    _labeled("Left out", sentence_case(left_out_sentence(analysis.left_out)))
    say("")
    for finding in analysis.findings.values():
        _show_table(finding_table(finding, analysis.unit))
    say(*analysis.notes, style="dim")


def show_assumed(phrases: Sequence[str]) -> None:
    """The figures behind a result that are assumptions, if there are any."""
    _labeled("Assumed", sentence_case(left_out_sentence(phrases)))


def show_solution(
    policy: str, solved: SolvedPlan, table: PlanTable | None, unit: Unit, costs: Unit
) -> None:
    """What a plan does and costs, and its optimizer's claims. Only a feasible one has a `table`."""
    took = "" if solved.seconds is None else f" in {solved.seconds:.2f} s"
    say(f"{policy}: {solved.status}{took}", style="bold")
    if table is None:
        say(solved.message, style="red")
        say(*solved.log.splitlines()[-15:], style="dim")
    else:
        say(f"Plan: {table.action}.")
        if cost := cost_sentence(table, costs):
            say(f"Cost: {cost}")
    if solved.objective is not None:
        say(f"Objective: {unit.in_full(solved.objective)}")
    if solved.gap is not None:
        say(f"Bound: {unit.in_full(solved.bound)} (gap {percent(solved.gap)})")


def show_check(check: Check, unit: Unit, notes: Sequence[str]) -> None:
    """The violations, or else the scores and the `notes` on the hazard and the worst case."""
    if not check.feasible:
        say("The plan is infeasible.", style="bold red")
        say(*(f"{each.rule}: {each.message}" for each in check.violations))
        return
    verdict = "The plan is feasible." if check.ok else "The plan is feasible, but fails a test."
    say(verdict, style="bold green" if check.ok else "bold red")
    if check.expected:
        mean, low, high = map(unit.in_full, check.expected)
        basis = f"95% interval {low} to {high}, on {check.draws:,} draws"
        if check.exact:
            basis = f"exact, over {counted(check.draws, 'scenario')}" if check.draws else "exact"
        say(f"Mean: {unit.named(mean)} ({basis})")
    if worst := check.worst:
        proof = (
            "proven for the set below"
            if worst.bound <= worst.loss
            else "found by search; a lower bound"
            if math.isinf(worst.bound)
            else f"found; at most {unit.in_full(worst.bound)}"
        )
        say(f"Worst case: {unit.named(unit.in_full(worst.loss))} ({proof})")
        say(f"  Scenario: {summary_of_worst(worst)}")
    for each in check.outcomes:
        style = {True: "", False: "bold red", None: "yellow"}[each.passed]
        say(f"{each.rule}, {RESULTS[each.passed]}: {each.message}", style=style)
    say("", *notes, style="dim")


def show_rates(found: FitEvidence) -> None:
    """The rates that a fit found."""
    rows = [[label, rounded(rate, 3)] for label, rate in found.rates.items()]
    _show_table(TextTable(found.counted, ["", "Per year"], rows))


def show_catalogue(catalogue: pd.DataFrame) -> None:
    """The built-in studies, and then each problem with its hazards and optimizers."""
    captions = {
        "study": "Built-in studies",
        "study after fetch": "Studies whose data must be fetched first",
    }
    for role, caption in captions.items():
        rows = catalogue[catalogue["role"] == role][["name", "problem", "summary"]].to_numpy()
        _show_table(TextTable(caption, ["Study", "Problem", "Title"], rows.tolist(), labels=3))
    for problem in catalogue[catalogue["role"] == "problem"].itertuples():
        parts = catalogue[catalogue["role"].isin(["hazard", "optimizer"])]
        parts = parts[parts["problem"] == problem.name][["name", "role", "summary"]]
        caption = f"Problem {problem.name}: {problem.summary}"
        _show_table(TextTable(caption, ["Name", "Role", ""], parts.to_numpy().tolist(), labels=3))


def _labeled(label: str, text: str, style: str = "", indent: int = 0) -> None:
    """A paragraph that is wrapped to one screen's width, beside its label."""
    console, start = _console(), f"{label + ':':<{_LABEL_WIDTH}}" if label else " " * indent
    width = min(console.width, _SCREEN_WIDTH) if console.is_terminal else _SCREEN_WIDTH
    margins: dict[str, Any] = {"initial_indent": start, "subsequent_indent": " " * len(start)}
    glued = printable(text).replace(" = ", "\0=\0")  # a setting to be pasted stays on one line
    for line in textwrap.wrap(glued, width, break_on_hyphens=False, **margins):
        console.print(line.replace("\0", " "), style=style, soft_wrap=True)


def _cut(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 11]}…{name[-10:]}"


def _narrower(text: TextTable) -> TextTable:
    """The table on its side, if it is too wide and that helps."""
    turned = text.turned()

    def width(table: TextTable) -> int:
        return sum(1 + max(map(len, column)) for column in zip(*table.rows, strict=True))

    return turned if width(text) > max(_console().width - 10, width(turned)) else text


def _show_table(text: TextTable, screen: int | None = None) -> None:
    if not text.rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at, heading in enumerate(map(printable, text.headings)):
        if at < text.labels:
            longest = max((len(word) for row in text.rows for word in row[at].split()), default=0)
            table.add_column(heading, overflow="fold", min_width=min(longest, _WHOLE_WORD))
        else:  # a heading may wrap, but a number never does
            width = max(map(len, [*(row[at] for row in text.rows if row[at:]), *heading.split()]))
            table.add_column(
                heading,
                justify="right",
                min_width=width,
                max_width=max(width, 18 if screen else 12),
            )
    for row in text.rows:
        table.add_row(*map(printable, row))
    console = _console()
    if screen:
        _labeled("", text.caption)
        console.width = min(console.width, screen) if console.is_terminal else screen
    else:
        say(text.caption)
    console.print(table, "", crop=False)
