"""The tornado fit against years that it did not see: python benchmarks/tornado_fit.py."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from harness import main, shared, table
from matplotlib.figure import Figure

from hazardbench.scenarios.tornado import read_spc
from hazardbench.sim.tornado import Climatology, fit_climatology
from hazardbench.studies.charts import COLOURS

FITTED, HELD_OUT = (2007, 2017), (2018, 2022)
YEARS = HELD_OUT[1] - HELD_OUT[0] + 1
PICTURE = Path(__file__).parents[1] / "docs/pictures/tornado-fit.png"


def held_out() -> None:
    record = read_spc(shared() / "data/tornado/1950-2022_torn.csv.zip")
    fit = fit_climatology(record, years=FITTED)
    later = record[record["year"].between(*HELD_OUT)]
    later = later[later["lon"].between(-125, -66) & later["lat"].between(24, 50)]
    later = later.assign(rating=later["rating"].clip(lower=0))
    title = "Fitted to {} to {}, against {} to {} (fit / record)".format(*FITTED, *HELD_OUT)
    headings = ["Rating", "Held out", "Per year", "Mean length (mi)", "Mean width (yd)"]
    headings += ["Mean area (sq mi)", "April to June", "Heading 0° to 90°"]
    table(title, headings, _rows(fit, later))
    _plot(fit, later[later["rating"] >= 2])


def _rows(fit: Climatology, later: pd.DataFrame) -> Iterator[list[str]]:
    for number, rating in enumerate(fit.ratings):
        seen = later[later["rating"] == number]
        length, width, heading = rating.shapes(2**16)
        pairs = [
            (".1f", rating.per_year, len(seen) / YEARS),
            (".1f", length.mean(), seen["length_mi"].mean()),
            (",.0f", 1760 * width.mean(), 1760 * seen["width_mi"].mean()),
            (".2f", (length * width).mean(), (seen["length_mi"] * seen["width_mi"]).mean()),
            (".0%", sum(rating.months[3:6]), seen["month"].between(4, 6).mean()),
            (".0%", (heading < 90).mean(), (seen["heading_deg"].dropna() < 90).mean()),
        ]
        cells = [
            f"{a:{form}} / " + ("none" if np.isnan(b) else f"{b:{form}}") for form, a, b in pairs
        ]
        yield [f"EF{number}", f"{len(seen):,}", *cells]


def _plot(fit: Climatology, seen: pd.DataFrame) -> None:
    ratings = fit.ratings[2:]
    shares = np.array([rating.per_year for rating in ratings]) / sum(r.per_year for r in ratings)
    length, width, _ = np.hstack(
        [rating.shapes(round(1e5 * share)) for rating, share in zip(ratings, shares, strict=True)]
    )
    figure = Figure(figsize=(9, 6), layout="constrained")
    (lengths, widths), (months, headings) = figure.subplots(2, 2)
    for axes, ours, column in ((lengths, length, "length_mi"), (widths, width, "width_mi")):
        axes.ecdf(
            ours, complementary=True, color=COLOURS[0], label="Fit to {} to {}".format(*FITTED)
        )
        label = "Record of {} to {}".format(*HELD_OUT)
        axes.ecdf(seen[column].dropna(), complementary=True, color=COLOURS[1], ls="--", label=label)
        axes.set(yscale="log", ylim=(1e-3, 1), xlim=(0, 1.05 * seen[column].max()))
        axes.set(xlabel=column.replace("_mi", " (miles)"), ylabel="share above")
    for axes, name, column, edges in (
        (months, "months", "month", np.arange(13) + 0.5),
        (headings, "headings", "heading_deg", np.linspace(0, 360, 25)),
    ):
        counts = np.histogram(seen[column].dropna(), edges)[0]
        axes.stairs(shares @ [getattr(r, name) for r in ratings], edges, color=COLOURS[0], lw=1.5)
        axes.stairs(counts / counts.sum(), edges, color=COLOURS[1], ls="--", lw=1.5)
        axes.set(xlabel=column.replace("_deg", " (degrees from north)"), ylabel="share")
    lengths.legend()
    figure.suptitle(f"Tornadoes rated EF2 or more: the fit against {len(seen)} that it did not see")
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main(held_out=held_out)
