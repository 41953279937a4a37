"""Hurricanes against the record: python benchmarks/hurricane_fit.py [landfalls] [winds]."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from harness import main, shared, table
from matplotlib.figure import Figure
from scipy.stats import chi2

from hazardbench.scenarios.hurricane import Tracks, read_hurdat2
from hazardbench.scenarios.land import on_land
from hazardbench.sim.hurricane import Generated, peak_wind
from hazardbench.studies.charts import COLOURS

YEARS, SEASONS = (1966, 2024), 5000
PICTURE = Path(__file__).parents[1] / "docs/pictures/hurricane-landfalls.png"
# West, east, south and north.
COASTS = {
    "Texas": (-98.0, -93.85, 25.95, 30.3),
    "Louisiana to Alabama": (-93.85, -87.5, 28.8, 31.0),
    "West Florida": (-87.5, -81.6, 25.0, 30.7),
    "South and east Florida": (-81.6, -79.9, 24.5, 30.7),
    "Georgia and Carolinas": (-81.7, -75.3, 30.7, 36.55),
    "Virginia to Maine": (-77.0, -66.9, 36.55, 45.0),
}
CATEGORIES = {"Tropical storm": (34, 64), "Category 1-2": (64, 96), "Category 3-5": (96, 999)}
STORMS = {
    "Katrina 2005": ("AL122005", "2005-08-29 11:10"),
    "Ike 2008": ("AL092008", "2008-09-13 07:00"),
    "Harvey 2017": ("AL092017", "2017-08-26 03:00"),
    "Michael 2018": ("AL142018", "2018-10-10 17:30"),
    "Ian 2022": ("AL092022", "2022-09-28 19:05"),
}


@cache
def record() -> pd.DataFrame:
    return read_hurdat2(shared() / "data/hurricane/hurdat2-1851-2024-040425.txt.gz")


def _counts(tracks: Tracks) -> np.ndarray:
    """Storms by coast (the last row for any) and by the wind before their strongest landfall."""
    land, storm = on_land(tracks.lon, tracks.lat), tracks.storm
    at = np.flatnonzero(land[1:] & ~land[:-1] & (storm[1:] == storm[:-1])) + 1
    lon, lat = tracks.lon[at], tracks.lat[at]
    strongest = np.zeros((len(COASTS) + 1, len(tracks)))
    for row, (west, east, south, north) in zip(strongest, COASTS.values(), strict=False):
        here = at[(west <= lon) & (lon < east) & (south <= lat) & (lat < north)]
        np.maximum.at(row, storm[here], tracks.wind_kt[here - 1])
    strongest[-1] = strongest.max(axis=0)
    return np.array(
        [((a <= strongest) & (strongest < b)).sum(axis=1) for a, b in CATEGORIES.values()]
    ).T


def landfalls() -> None:
    years = YEARS[1] - YEARS[0] + 1
    seen = _counts(Tracks.from_record(record()[record()["season"].between(*YEARS)]))
    ours = _counts(Generated().sample(np.random.default_rng(1), SEASONS).tracks) / SEASONS
    low = np.nan_to_num(chi2.ppf(0.025, 2 * seen)) / 2 / years  # the exact Poisson interval
    high, seen = chi2.ppf(0.975, 2 * seen + 2) / 2 / years, seen / years
    names = [*COASTS, "Any of these"]

    def cell(at: tuple[int, int]) -> str:
        text = f"{ours[at]:.2f}" if low[at] <= ours[at] <= high[at] else f"**{ours[at]:.2f}**"
        return f"{text} / {seen[at]:.2f} ({low[at]:.2f} to {high[at]:.2f})"

    rows = ([name, *(cell((row, k)) for k in range(3))] for row, name in enumerate(names))
    table("Landfalls per year: generated / record (95% interval)", ["Coast", *CATEGORIES], rows)

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for k, (axes, title) in enumerate(
        zip(figure.subplots(1, 3, sharey=True), CATEGORIES, strict=True)
    ):
        errors = seen[:, k] - low[:, k], high[:, k] - seen[:, k]
        label = "Record of {} to {}, with its 95% interval".format(*YEARS)
        axes.errorbar(seen[:, k], names, xerr=errors, fmt="o", color=COLOURS[0], label=label)
        axes.plot(
            ours[:, k], names, "x", ms=9, mew=2, color=COLOURS[1], label="Generated", zorder=3
        )
        axes.set(title=title, xlabel="landfalls per year", xlim=(0, None))
    axes.invert_yaxis()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.savefig(PICTURE, dpi=100)


def winds() -> None:
    def rows() -> Iterator[list[str]]:
        for name, (storm, when) in STORMS.items():
            fixes = record()[record()["storm"] == storm].set_index("time", drop=False)
            fix, tracks = fixes.loc[when], Tracks.from_record(fixes.reset_index(drop=True))
            around = np.mgrid[-0.75:0.75:91j, -0.75:0.75:91j].reshape(2, -1).T
            around += fix.lon, fix.lat
            peak = peak_wind(tracks, around[on_land(*around.T)]).max()
            before = fixes[fixes["r64_nmi"].notna()].loc[:when].iloc[-1]
            yield [name, f"{peak:.0f} / {fix.wind_kt:.0f}", *_reaches(fixes, before)]

    headings = ["Storm", "Peak on land (kt)", "Reach of 64 kt (nmi)", "Reach of 34 kt (nmi)"]
    table("Winds near landfall: model / record", headings, rows())


def _reaches(fixes: pd.DataFrame, fix: pd.Series) -> Iterator[str]:
    """How far from the centre the field has each wind, in the two hours from `fix` on."""
    tracks = Tracks.from_record(fixes.loc[fix.time :].reset_index(drop=True))
    moment = Tracks(
        np.array([0, 2]), tracks.lon, tracks.lat, tracks.wind_kt, tracks.rmax_mi, tracks.day
    )
    squeeze = np.cos(np.radians(fix.lat))
    heading = complex(np.diff(tracks.lon[:2])[0] * squeeze, np.diff(tracks.lat[:2])[0])
    nmi = np.arange(1, 340)
    right = -1j * heading / abs(heading) * nmi / 60  # the strong side
    wind = peak_wind(
        moment, np.column_stack([fix.lon + right.real / squeeze, fix.lat + right.imag])
    )[0]
    for level, recorded in ((64, fix.r64_nmi), (34, fix.r34_nmi)):
        yield f"{nmi[wind >= level].max()} / {recorded:.0f}"


if __name__ == "__main__":
    main(landfalls=landfalls, winds=winds)
