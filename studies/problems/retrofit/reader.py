"""The [problem] table of a retrofit study."""

from dataclasses import replace
from typing import Any

from ....scenarios import InputError
from ....scenarios.errors import listing
from ....scenarios.files.tables import Source
from ....scenarios.retrofit import Retrofit, block_tables, town_tables
from ....scenarios.settings import Amount, Count, Positive, check_settings


def read_problem(
    *,
    budget: Amount,
    locations: Source | None = None,
    options: Source | None = None,
    blocks: Source | None = None,
    generated: dict[str, Any] | None = None,
    recovery_days: Positive = 60,
    clusters: Count | str | None = None,
    miles_per_degree: tuple[Positive, Positive] | None = None,
    value_per_square_metre: Positive | None = None,
) -> Retrofit:
    """The problem, from the two tables, from a block table, or generated."""
    sources = _given(locations=locations, options=options, blocks=blocks, generated=generated)
    for_blocks = _given(
        clusters=clusters,
        miles_per_degree=miles_per_degree,
        value_per_square_metre=value_per_square_metre,
    )
    if for_blocks and blocks is None:
        raise InputError(f"'problem.{next(iter(for_blocks))}' only works with 'blocks'. Remove it.")
    tables: tuple[Source, Source]
    match list(sources):
        case ["locations", "options"]:
            tables, origin = (sources["locations"], sources["options"]), ""
        case ["blocks"]:
            tables = block_tables(sources["blocks"], recovery_days=recovery_days, **for_blocks)
            origin = "The options are derived from the blocks' damage-state probabilities."
        case ["generated"]:
            town = sources["generated"] | {"recovery_days": recovery_days}
            town = check_settings(town_tables, town, "problem.generated.")
            tables = town_tables(**town)
            origin = "The town is generated: its homes and people are invented."
        case _:
            raise InputError(
                f"[problem] has {listing(map(repr, sources)) or 'no tables'}. Give both "
                "'locations' and 'options', or 'blocks', or 'generated'."
            )
    problem = Retrofit.from_tables(*tables, budget=budget, recovery_days=recovery_days)
    return replace(problem, origin=origin)


def _given(**settings: Any) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}
