"""report.html: one file, with its pictures inside and no scripts."""

import base64
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import jinja2

from ..evaluators.verdict import worst_figure
from . import charts, tables
from .results import Results
from .study import Study


def draw_maps(study: Study, results: Results) -> dict[str, str]:
    """The SVG map of each scored policy's plan and its worst case."""
    if (draw := study.kit.draw_map) is None:
        return {}
    return {
        name: charts.picture(
            partial(draw, problem=study.problem, plan=results.plans[name]["plan"], worst=worst), 5.4
        )
        for name, worst in results.comparison.worst.items()
    }


def render_report(results: Results, maps: Mapping[str, str]) -> str:
    """The report, with `maps` as SVG by policy."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["embed"] = _data_address
    page = environment.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
    pictures = (charts.ranking, charts.distributions, charts.exceedance)
    worst = results.comparison.worst
    return page.render(
        manifest=results.manifest,
        verdict=results.verdict,
        failures=tables.failures(results) + tables.refutations(results),
        ranking=tables.ranking_table(results),
        differences=tables.differences_table(results),
        engine=tables.engine_table(results),
        engine_differences=tables.engine_differences_table(results),
        findings=[
            (each.title, tables.finding_table(each), each.curves and charts.curves(each))
            for each in results.findings.values()
        ],
        claims=tables.claims_table(results),
        charts={draw.__name__: draw(results) for draw in pictures if not results.losses.empty},
        maps=[
            (name, worst_figure(worst[name].loss, worst[name].bound), maps[name])
            for name in sorted(maps, key=lambda name: worst[name].bound)
        ],
    )


def _data_address(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
