"""report.html: one file, with its pictures inside and no scripts."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from ...evaluators.formatting import worst_figure
from . import tables
from .findings import Finding, Plot, exceedance
from .per_year import return_curves
from .pictures import charts
from .results import Results

_LEADING = "conservatism"  # the second of the two verdicts comes before all detail


def render_report(results: Results, maps: Mapping[str, str]) -> str:
    """The report, with `maps` as SVG by policy."""
    worst, findings = results.comparison.worst, dict(results.findings)
    leading = [findings.pop(name) for name in results.findings if name.startswith(_LEADING)]
    tails = exceedance(results.comparison, results.losses, tables.unit_per_draw(results))
    curves = results.yearly and return_curves(results.yearly, results.manifest["unit"])
    pictures = {}
    if not results.losses.empty:
        pictures = {draw.__name__: draw(results) for draw in (charts.ranking, charts.distributions)}
        pictures["exceedance"] = charts.draw_plot(tails)
    return _render(
        "report.html",
        title=results.manifest["title"],
        manifest=results.manifest,
        verdict=results.verdict,
        failures=tables.failures(results) + tables.refutations(results),
        cautions=results.cautions,
        ranking=tables.ranking_table(results),
        annual=tables.annual_table(results),
        return_levels=tables.return_levels_table(results),
        return_curves=curves and (charts.draw_plot(curves), curves.caption),
        tail=tables.tail_table(results),
        differences=tables.differences_table(results),
        engine=tables.engine_table(results),
        engine_differences=tables.engine_differences_table(results),
        leading=list(map(_section, leading)),
        findings=[_section(each, results.manifest["unit"]) for each in findings.values()],
        claims=tables.claims_table(results),
        charts=pictures,
        exceedance=tails.caption,
        maps=[
            (name, worst_figure(worst[name].loss, worst[name].bound), maps[name])
            for name in sorted(maps, key=lambda name: worst[name].bound)
        ],
    )


def render_analysis(
    findings: Iterable[Finding], pictures: Mapping[str, str], **texts: str | Sequence[str]
) -> str:
    """The page of one analysis. Its `pictures`, as SVG by caption, go with its first table."""
    sections = list(map(_section, findings))
    for _, _, own in sections[:1]:
        own[:0] = pictures.items()
    return _render("analysis.html", findings=sections, **texts)


def _section(
    finding: Finding, unit: str = ""
) -> tuple[str, tables.TextTable, list[tuple[str, str]]]:
    plots, headings = list(finding.plots), finding.headings
    if finding.curves:
        across = next(iter(headings))
        x = finding.table[across].tolist()
        series = {headings[key]: (x, finding.table[key].tolist()) for key in finding.curves}
        plots.append(Plot(f"{finding.title}, in {unit}.", headings[across], unit, series))
    pictures = [(plot.caption, charts.draw_plot(plot)) for plot in plots]
    return finding.title, tables.finding_table(finding), pictures


def _render(template: str, **content: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["embed"] = _data_address
    return environment.get_template(template).render(content)


def _data_address(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
