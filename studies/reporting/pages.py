"""The report and the analyses' pages: one file each, with its pictures inside and no scripts."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from ...evaluators.formatting import Unit
from ...sim.adversary import summary_of_worst
from . import tables
from .decision.brief import FIRST_CAUTIONS, brief_of, worst_case_scope
from .decision.tables import overview, plan_text
from .findings import Finding, Plot, exceedance
from .per_year import return_curves
from .pictures import charts
from .pictures.svg import inline
from .results import Results, loss_unit

_FIRST_ROWS = 10  # of the recommended plan, before the fold


class _Section(NamedTuple):
    title: str
    sentences: list[str]
    table: tables.TextTable
    pictures: list[tuple[str, str]]
    maps: list[tuple[str, str]]


def render_report(results: Results, maps: Mapping[str, str], plan_map: str | None) -> str:
    """The report. `maps` are SVG by policy, and `plan_map` shows the recommended plan alone."""
    unit, brief, names = loss_unit(results), brief_of(results), tables.scored(results)
    tails = exceedance(results.comparison, results.comparison.names, unit.heading)
    curves = results.yearly and return_curves(results.yearly, unit)
    pictures = {}
    if brief:
        drawn = charts.mean_against_tail, charts.distributions
        pictures = {it.__name__: it(results) for it in drawn} | {
            "exceedance": charts.draw_plot(tails)
        }
    worst = {name: (maps[name], _worst_caption(results, name)) for name in names if name in maps}
    first_map = (plan_map, "The recommended plan.") if plan_map else None
    if brief and not first_map and brief.policy in maps:
        first_map = maps[brief.policy], "The recommended plan, in its worst case."
    return _render(
        "report.html",
        title=results.manifest["title"],
        manifest=results.manifest,
        brief=brief,
        first_cautions=FIRST_CAUTIONS,
        first_rows=_FIRST_ROWS,
        plan_map=first_map,
        overview=overview(results),
        scope=worst_case_scope(results),
        plans={name: plan_text(results, name) for name in names},
        verdict=results.verdict,
        failures=tables.failures(results),
        refuted=list(results.refuted.values()),
        ranking=tables.ranking_table(results),
        annual=tables.annual_table(results),
        return_levels=tables.return_levels_table(results),
        return_curves=curves and (charts.draw_plot(curves), curves.caption),
        tail=tables.tail_table(results),
        differences=tables.differences_table(results),
        engine=tables.engine_table(results),
        engine_differences=tables.engine_differences_table(results),
        findings=[_section(each, unit) for each in results.findings.values()],
        claims=tables.claims_table(results),
        charts=pictures,
        exceedance=tails.caption,
        maps=list(worst.values()),
    )


def render_analysis(
    findings: Iterable[Finding], maps: Mapping[str, str], unit: Unit, **texts: str | Sequence[str]
) -> str:
    """The page of one analysis, which opens with its verdict, its `maps` and its first table."""
    sections = [_section(each, unit)._replace(sentences=[]) for each in findings]
    return _render("analysis.html", findings=sections, maps=maps, **texts)


def _worst_caption(results: Results, name: str) -> str:
    unit, worst = loss_unit(results), results.comparison.worst[name]
    loss = replace(unit, per="").named(unit.worst(worst.loss, worst.bound))
    return f"{name} loses {loss} in its worst case: {summary_of_worst(worst)}."


def _section(finding: Finding, unit: Unit) -> _Section:
    plots, headings = list(finding.plots), finding.headings
    if finding.curves:
        across = next(iter(headings))
        x = finding.table[across].tolist()
        series = {headings[key]: (x, finding.table[key].tolist()) for key in finding.curves}
        plots.append(Plot(f"{finding.title}.", headings[across], unit.heading, series))
    pictures = [(plot.caption, charts.draw_plot(plot)) for plot in plots]
    table = tables.finding_table(finding, unit)
    maps = [(svg, f"{finding.title}, under {name}.") for name, svg in finding.maps.items()]
    return _Section(finding.title, finding.verdict.splitlines(), table, pictures, maps)


def _render(template: str, **content: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["embed"] = _data_address
    environment.filters["inline"] = lambda svg, key: Markup(inline(svg, key))
    return environment.get_template(template).render(content)


def _data_address(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
