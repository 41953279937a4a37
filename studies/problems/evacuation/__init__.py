"""The evacuation problem's registration."""

from typing import Any

from ....scenarios import InputError, evacuation
from ....scenarios.evacuation import Evacuation
from ....scenarios.exchange import TEXT, array, by_name
from ....scenarios.files.tables import Source
from ....scenarios.settings import Natural, Positive
from ..relief.problem_type import GENERATED, Size, build, relief_problem_type


def _read(
    *,
    sources: Source | None = None,
    shelters: Source | None = None,
    centres: Source | None = None,
    products: Source | None = None,
    generate: Size | None = None,
    instance: Natural = 0,
    capacity_factor: Positive = 1,
    note: str = "",
    **settings: Any,
) -> Evacuation:
    if generate is None and capacity_factor != 1:
        raise InputError("'problem.capacity_factor' only serves 'problem.generate'. Remove it.")
    made: dict[str, Any] = {}
    if generate is not None:
        made, note = evacuation.generate(generate, instance, capacity_factor), f"{GENERATED} {note}"
    tables = {"sources": sources, "shelters": shelters, "centres": centres, "products": products}
    return build(Evacuation.from_tables, made, tables, settings, note)


_PLAN = {"shelters": by_name(TEXT), "centres": array(TEXT)}
PROBLEM_TYPE = relief_problem_type(
    "open shelters and centres for a full evacuation", _read, __file__, _PLAN
)

__all__: list[str] = []
