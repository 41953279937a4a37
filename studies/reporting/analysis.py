"""What every analysis gives, and how it is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...evaluators.formatting import Unit
from ...scenarios import InputError, Problem
from ...scenarios.errors import listing
from ...sim import Hazard, UncertaintySet
from ...sim.adversary import describe_set
from ...sim.rate import rate_of
from .findings import Finding
from .output import csv_text, plain, to_json, write_text
from .per_year import rate_in_words
from .verdict import left_out_sentence

_SUFFIXES = (".html", ".json", ".csv")


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The answer of an analysis. `analysis[key]` gives any key of its JSON.

    Attributes
    ----------
    findings
        Its tables by name. Each `table` is a DataFrame.
    values
        Its main figures.
    failures
        A sentence for each policy that gave no plan.
    pictures
        SVG by caption.
    unit, left_out, assumed
        How its losses are written, what the study does not count, and what it only assumes.
    """

    title: str
    findings: Mapping[str, Finding]
    values: Mapping[str, Any] = field(default_factory=dict)
    failures: Sequence[str] = ()
    cautions: Sequence[str] = ()
    notes: Sequence[str] = ()
    pictures: Mapping[str, str] = field(default_factory=dict)
    unit: Unit = field(default_factory=Unit)
    left_out: Sequence[str] = ()
    assumed: Sequence[str] = ()

    def __repr__(self) -> str:
        return "\n".join([self.title, *self.verdict])

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]

    @property
    def verdict(self) -> list[str]:
        """The answer in words."""
        return [line for each in self.findings.values() for line in each.verdict.splitlines()]

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with --json."""
        keys = ("failures", "cautions", "notes", "left_out", "assumed")
        texts = {key: getattr(self, key) for key in keys}
        findings = {name: each.to_dict() for name, each in self.findings.items()}
        return dict(plain({**self.values, "summary": self.verdict, **texts, "findings": findings}))

    def saved(self, out: Path | None) -> "Analysis":
        """Write a page, the JSON, or the first table, by the suffix of `out`."""
        from .pages import render_analysis

        match out and out.suffix.lower():
            case ".html" if out:
                keys = ("title", "verdict", "failures", "cautions", "notes")
                texts = {key: getattr(self, key) for key in keys}
                texts |= {
                    key: left_out_sentence(getattr(self, key)) for key in ("left_out", "assumed")
                }
                parts = self.findings.values(), self.pictures, self.unit
                write_text(out, render_analysis(*parts, **texts))
            case ".json" if out:
                write_text(out, to_json(self.to_dict()))
            case ".csv" if out:  # empty without a table, so that no older one looks current
                write_text(out, next((csv_text(it.table) for it in self.findings.values()), ""))
        return self


def assumptions(
    problem: Problem, hazard: Hazard, drawn: Hazard, worst: UncertaintySet
) -> list[str]:
    """The notes under an analysis. The `hazard` may be `drawn` with weights."""
    notes = [problem.description, drawn.description, describe_set(worst, problem, hazard)]
    if rate := rate_of(hazard):
        notes.insert(2, f"Losses are per {rate.draw}. {rate_in_words(rate)}")
    return notes


def check_suffix(out: Path | None, known: Sequence[str] = _SUFFIXES) -> None:
    """Refuse an unknown kind of file before the work starts."""
    if out and out.suffix.lower() not in known:
        raise InputError(f"{out}: the format is unknown. End it in {listing(known)}.")
