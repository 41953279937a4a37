import json
import shutil

import pandas as pd
import pytest
from openpyxl import load_workbook

from hazardbench.optim import Solution
from hazardbench.scenarios import InputWarning
from hazardbench.studies import load_results, load_study, report, run
from hazardbench.studies.reporting.decision.brief import brief_of
from hazardbench.studies.reporting.decision.tables import NO_PLAN, overview

from support.commands import command

NO_ENGINE = {"engine.replications": 0}


def fixed(*locations):
    return {"plan": {"plan": {"retrofit": dict.fromkeys(locations, "clips")}}}


@pytest.mark.slow
def test_one_screen_leads_with_the_decision(study_file, tmp_path):
    result = command("run", study_file, "--out", tmp_path / "o", "--set", "currency=€")
    lines = result.output.splitlines()
    assert len(lines) <= 30
    assert max(len(line) for line in lines if str(tmp_path) not in line) <= 100
    assert lines[2].startswith("Recommended: Retrofit 2 of the 3 locations")
    text = " ".join(result.output.split())
    assert "Cost: €" in text
    assert "Against doing nothing, the mean falls" in text
    assert "The worst of all straight paths 1 mile" in text
    assert "tornadoes below EF2; all other hazards" in text


def test_the_gain_is_the_same_whether_or_not_a_policy_does_nothing(study_file):
    both = run(load_study(study_file, NO_ENGINE))
    alone = run(
        load_study(study_file, NO_ENGINE | {"policies": {"robust": {"optimizer": "robust"}}})
    )
    gain = (both.losses["nothing"] - both.losses["robust"]).mean()
    assert both.policies["gain"].tolist() == pytest.approx([gain, 0])
    assert alone.policies["gain"].tolist() == pytest.approx([gain])
    assert [row[0] for row in overview(both).rows] == ["robust", "nothing"]
    assert [row[0] for row in overview(alone).rows] == ["robust", NO_PLAN]


def test_a_close_call_is_the_first_caution(study_file):
    study = load_study(study_file, NO_ENGINE | {"policies": {"a": fixed("007"), "b": fixed("C")}})
    assert "too close to call" in brief_of(run(study, draws=12)).cautions[0]
    assert "too close to call" not in " ".join(brief_of(run(study, draws=20_000)).cautions)


def test_a_refuted_plan_is_not_listed_as_optimal(study_file, tmp_path):
    boast = Solution({"retrofit": {}}, objective=0, bound=0, status="optimal", criterion="worst")
    policies = {"policies": {"boaster": {"optimizer": lambda *_: boast}}}
    run(load_study(study_file, NO_ENGINE | policies), out=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<td>refuted</td>" in page
    assert "<td>optimal</td>" not in page
    assert pd.read_excel(tmp_path / "report.xlsx", "Policies")["Status"].tolist() == ["refuted"]
    assert json.loads((tmp_path / "plans/boaster.json").read_text())["status"] == "optimal"


@pytest.mark.slow
def test_the_workbook_keeps_text_as_text_and_an_edited_one_is_kept(study_file, tmp_path):
    study = load_study(study_file, NO_ENGINE | {"title": "=1+1"})
    results = run(study, out=tmp_path)
    book = load_workbook(file := tmp_path / "report.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Policies",
        "Plan of robust",
        "Plan of nothing",
        "Assumptions",
    ]
    assert (book["Summary"]["B2"].value, book["Summary"]["B2"].data_type) == ("=1+1", "s")
    assert {cell.value for cell in book["Plan of robust"]["A"]} == {"location", "007", "C"}
    scores = pd.read_excel(file, "Policies", index_col=0)
    assert scores["Mean"].to_dict() == pytest.approx(results.policies["mean"].to_dict())

    book["Summary"]["D1"] = "my note"
    book.save(file)
    with pytest.warns(InputWarning, match="earlier"):
        run(study, out=tmp_path)
    assert load_workbook(tmp_path / "earlier/1/report.xlsx")["Summary"]["D1"].value == "my note"


@pytest.mark.slow
def test_the_folders_of_the_release_get_the_new_report(shared, tmp_path):
    folders = [it.parent for it in shared.glob("released/stored/**/manifest.json")]
    assert folders
    for at, folder in enumerate(folders):
        copy = shutil.copytree(folder, tmp_path / str(at))
        results, stored = load_results(copy), json.loads((copy / "summary.json").read_text())
        assert results.policies["mean"].min() == pytest.approx(
            stored["policies"][results.recommended]["mean"]
        )
        assert "Recommended" in report(copy).read_text()


def test_a_gain_on_fewer_draws_than_the_run_says_so(study_file, monkeypatch):
    alone = NO_ENGINE | {"policies": {"robust": {"optimizer": "robust"}}}
    short = run(load_study(study_file, alone), draws=500)
    monkeypatch.setattr("hazardbench.evaluators.scores.scoring.MOST_HELD_DRAWS", 500)
    longer = run(load_study(study_file, alone))
    texts = [
        {it.label: it.text for it in brief_of(each).points}["Gain"] for each in (short, longer)
    ]
    assert texts[1] == texts[0].replace(", the mean", ", on the first 500 draws, the mean")
    assert overview(longer).caption.endswith("doing nothing on the first 500")
