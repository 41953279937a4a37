"""The hazards that a retrofit study can name."""

from pathlib import Path
from typing import Any

from ...scenarios.errors import warn
from ...scenarios.files.tables import Source
from ...scenarios.retrofit import Retrofit
from ...scenarios.settings import Amount, checked
from ...scenarios.tornado import read_spc
from ..fitted import check_one_source
from ..tornado import Climatology, Tornadoes, UniformTornadoes, fit_climatology
from ..tornado.hazards import EFRating
from .adversary import PathSet


@checked
def tornado(
    problem: Retrofit,
    worst_case: PathSet | None = None,
    *,
    min_rating: EFRating = 2,
    record: Source | None = None,
    years: tuple[int, int] | None = None,
    region: dict[str, Any] | None = None,
    climatology: Path | None = None,
) -> Tornadoes:
    """Tornadoes of the national map, a stored climatology, or one fitted to an SPC file.

    `region` holds a `lon` and a `lat`, at which the map is read in place of the town's own. With a
    `record` and a `radius_mi`, that circle alone is fitted. `years` are the first and last to fit.
    """
    check_one_source(record, climatology, years=years)
    fitted, region = Climatology.read(climatology) if climatology else None, region or None
    if record is not None:
        circle = region if region and region.keys() - {"lon", "lat"} else None
        fitted = fit_climatology(read_spc(record), years=years, region=circle)
        region = None if circle else region
    lon, lat = problem.plane.centre or (0, 0)
    if 67 < lon < 125 and 24 < lat < 50:
        warn(
            f"the town lies at lon {lon:.2f}, in Asia. If it is in the United States, the sign of "
            "lon is flipped, and paths cross its mirror image. Make western longitudes negative."
        )
    return Tornadoes(problem.points, fitted, problem.plane, min_rating=min_rating, region=region)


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
