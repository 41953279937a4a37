"""Fit the track generator to a best-track record."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from ...scenarios import InputError
from ...scenarios.arrays import Floats
from ...scenarios.coordinates import wrapped
from ...scenarios.hurricane.land import on_land
from ...scenarios.hurricane.tracks import MILES_PER_NMI
from ...scenarios.settings import checked
from ..years import year_range
from .climatology import BACKGROUND_KT, CELL_DEGREES, TREND_WEIGHT, WIND_CLASSES_KT, Climatology

_SATELLITES_SINCE = 1966
_FEWEST_STORMS = 20
_NEIGHBOURS = 200
_SHOCK_LEVELS = (np.arange(200) + 0.5) / 200


@checked
def fit_climatology(record: pd.DataFrame, *, years: tuple[int, int] | None = None) -> Climatology:
    """Fit a climatology to one basin's record, from `read_record`.

    `years` are the first and last season. The default starts in 1966, with satellites, if that
    leaves ten seasons or more.
    """
    first, last = year_range(record["season"], years)
    if years is None and last >= _SATELLITES_SINCE + 9:
        first = max(first, _SATELLITES_SINCE)
    steps = _steps(record[record["season"].between(first, last)])
    starts = steps.dropna(subset="east").groupby("storm").head(1)
    if len(starts) < _FEWEST_STORMS:
        raise InputError(
            f"the record has {len(starts)} storms of 34 knots or more in {first} to {last}, and a "
            f"fit needs {_FEWEST_STORMS}. Give a longer record, or replay its storms."
        )
    counts = starts["season"].value_counts().reindex(range(first, last + 1), fill_value=0)
    places = steps[["lon", "lat"]]
    corner = np.floor(places.min().to_numpy() / CELL_DEGREES) * CELL_DEGREES
    axes = (
        np.arange(a, b + CELL_DEGREES, CELL_DEGREES)
        for a, b in zip(corner, places.max(), strict=True)
    )
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    east, east_shocks = _regress(steps, grid, "east", ["east_before"])
    north, north_shocks = _regress(steps, grid, "north", ["north_before"])
    at_sea = steps[steps["land_hours"] == 0]
    growth, growth_shocks = zip(
        *(_regress(each, grid, "growth", ["trend", "log_wind"]) for each in _by_strength(at_sea)),
        strict=True,
    )
    ending = [_regress(each, grid, "ends", [])[0][..., 0] for each in _by_strength(steps)]
    return Climatology(
        description=f"the {len(starts):,} storms recorded in {first} to {last}",
        season=np.array([counts.mean(), counts.var(ddof=int(len(counts) > 1))]),
        corner=corner,
        genesis=starts[["lon", "lat", "east", "north", "wind_kt", "day"]].to_numpy(),
        motion=np.stack([east, north], axis=2),
        growth=np.stack(growth, axis=2),
        shocks=np.array([east_shocks, north_shocks, *growth_shocks]),
        ending=np.stack(ending, axis=2),
        decay=np.array([_decay_rate(steps), steps["wind_kt"].max()]),
        size=_size(steps),
    )


def _steps(record: pd.DataFrame) -> pd.DataFrame:
    """The six-hourly fixes from each storm's first gale on, with the steps before and after."""
    fixes = record[(record["time"] == record["time"].dt.floor("6h")) & (record["wind_kt"] > 0)]
    fixes = fixes.sort_values(["storm", "time"])
    fixes = fixes[fixes.groupby("storm")["wind_kt"].cummax() >= 34].copy()
    # Measured from the basin's middle, longitudes have no jump at the antimeridian.
    middle = np.angle(np.exp(1j * np.radians(fixes["lon"].to_numpy())).sum(), deg=True)
    fixes["lon"] = wrapped(fixes["lon"] - middle) + middle
    fixes["log_wind"] = np.log(fixes["wind_kt"])
    new_year = pd.to_datetime(fixes["season"].astype(str), format="%Y")
    fixes["day"] = (fixes["time"] - new_year) / pd.Timedelta(days=1)
    by_storm = fixes.groupby("storm")
    follows = by_storm["time"].shift(-1) - fixes["time"] == pd.Timedelta(hours=6)
    for name, column in (("east", "lon"), ("north", "lat"), ("growth", "log_wind")):
        fixes[name] = (by_storm[column].shift(-1) - fixes[column]).where(follows)
        fixes[f"{name}_before"] = fixes.groupby("storm")[name].shift(1)
    trend = fixes["growth_before"].fillna(0).groupby(fixes["storm"])
    fixes["trend"] = trend.transform(lambda each: each.ewm(alpha=TREND_WEIGHT, adjust=False).mean())
    fixes["ends"] = 1.0 * by_storm["time"].shift(-1).isna()
    lon, lat, east, north = fixes[["lon", "lat", "east", "north"]].fillna(0).to_numpy().T
    parts = np.array([[1 / 3], [2 / 3], [1]])
    fixes["land_hours"] = 2 * on_land(lon + parts * east, lat + parts * north).sum(axis=0)
    return pd.DataFrame(fixes)


def _by_strength(steps: pd.DataFrame) -> list[pd.DataFrame]:
    """The steps of each class of wind, or all of them where a class has too few."""
    strength = np.searchsorted(WIND_CLASSES_KT, steps["wind_kt"])
    classes = (steps[strength == each] for each in range(len(WIND_CLASSES_KT) + 1))
    return [each if len(each) >= _NEIGHBOURS / 2 else steps for each in classes]


def _regress(
    steps: pd.DataFrame, grid: Floats, target: str, inputs: list[str]
) -> tuple[Floats, Floats]:
    """At each grid point, coefficients and deviation from the nearest steps; and the shocks."""
    steps = steps.dropna(subset=[target, *inputs])
    place, y = steps[["lon", "lat"]].to_numpy(), steps[target].to_numpy()
    x = np.column_stack([np.ones(len(y)), steps[inputs].to_numpy()])
    points, most = grid.reshape(-1, 2), min(_NEIGHBOURS, len(y))
    fits = np.empty((len(points), x.shape[1] + 1))
    for fit, point in zip(fits, points, strict=True):
        apart = (((place - point) * [1, 1.5]) ** 2).sum(axis=1)  # climate changes faster northwards
        near = np.argsort(apart, kind="stable")[:most]
        fit[:-1] = np.linalg.lstsq(x[near], y[near])[0]
        fit[-1] = (y[near] - x[near] @ fit[:-1]).std()
    cell = ((place - points[0]) / CELL_DEGREES).round().astype(int)
    local = fits.reshape(*grid.shape[:2], -1)[cell[:, 0], cell[:, 1]]
    residuals = (y - (x * local[:, :-1]).sum(axis=1)) / np.maximum(local[:, -1], 1e-9)
    shocks = np.quantile(residuals, _SHOCK_LEVELS)
    return fits.reshape(*grid.shape[:2], -1), (shocks - shocks.mean()) / max(shocks.std(), 1e-9)


def _decay_rate(steps: pd.DataFrame) -> float:
    ashore = steps[(steps["land_hours"] > 0) & (steps["wind_kt"] >= 45)].dropna(subset="growth")
    if len(ashore) < 30:
        return float(Climatology.atlantic().decay[0])
    wind, hours, growth = ashore[["wind_kt", "land_hours", "growth"]].to_numpy().T

    def misfit(rate: float) -> float:
        decayed = BACKGROUND_KT + (wind - BACKGROUND_KT) * np.exp(-rate * hours)
        return float(((decayed - wind * np.exp(growth)) ** 2).sum())

    return float(minimize_scalar(misfit, bounds=(0, 1)).x)


def _size(steps: pd.DataFrame) -> Floats:
    known = steps[(steps["rmax_nmi"] > 0) & (steps["wind_kt"] >= 50)]
    if len(known) < 100:
        return Climatology.atlantic().size
    x = np.column_stack([np.ones(len(known)), known["wind_kt"], known["lat"].abs()])
    y = np.log(known["rmax_nmi"].to_numpy() * MILES_PER_NMI)
    slopes = np.linalg.lstsq(x, y)[0]
    return np.append(slopes, (y - x @ slopes).std())
