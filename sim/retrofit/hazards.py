"""The hazards that a retrofit study can name."""

from pathlib import Path
from typing import Any

from ...scenarios import InputError
from ...scenarios.retrofit import Retrofit
from ...scenarios.settings import Amount, checked
from ...scenarios.tornado import read_spc
from ..tornado import Tornadoes, UniformTornadoes, fit_climatology
from ..tornado.hazards import EFRating
from .adversary import PathSet


@checked
def tornado(
    problem: Retrofit,
    worst_case: PathSet | None = None,
    *,
    min_rating: EFRating = 2,
    record: Path | None = None,
    years: tuple[int, int] | None = None,
    region: dict[str, Any] | None = None,
) -> Tornadoes:
    """Tornadoes of the national climatology, or of one fitted to an SPC file.

    `years` and `region` are those of `fit_climatology`.
    """
    if record is None and (years or region):
        raise InputError("'years' and 'region' choose from a record. Add record = \"SPC-FILE\".")
    fitted = fit_climatology(read_spc(record), years=years, region=region) if record else None
    return Tornadoes(problem.points, fitted, problem.plane, min_rating=min_rating)


@checked
def uniform_tornado(
    problem: Retrofit, worst_case: PathSet, *, full_length: bool = False, per_year: Amount = 0
) -> UniformTornadoes:
    """Paths drawn uniformly from the uncertainty set."""
    return UniformTornadoes(
        problem.points,
        problem.plane,
        half_width_mi=worst_case.half_width_mi,
        max_length_mi=worst_case.max_length_mi,
        full_length=full_length,
        per_year=per_year,
    )
