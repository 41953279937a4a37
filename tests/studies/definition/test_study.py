import math
from dataclasses import replace

import pandas as pd
import pytest

from hazardbench.scenarios import InputError
from hazardbench.studies import load_study
from hazardbench.studies.definition.document import parse_override


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("drawz", 5, "unknown key 'drawz'. Did you mean 'draws'"),
        ("problem.budgit", 5, "unknown key 'problem.budgit'. Did you mean 'budget'"),
        ("policies.robust.timelimit", 5, "Did you mean 'time_limit'"),
        (
            "policies.robust.optimizer",
            "robusta",
            "policies.robust.optimizer.*Did you mean 'robust'",
        ),
        ("policies.robust.plan", "x.json", "both 'optimizer' and 'plan'"),
        ("policies.new.optimiser", "none", "Did you mean 'optimizer'"),
        ("policies.robust.gap", 5, "'policies.robust.gap' is 5.*less than or equal to 1"),
        ("problem.budget", -1, "'problem.budget' is -1.*greater than or equal to 0"),
        ("problem.budget", "15M", "'problem.budget' is '15M'.*number"),
        ("problem.budget", math.nan, "'problem.budget' is nan"),
        ("problem.budget", True, "'problem.budget' is true"),
        ("problem.budget.x", 1, "'budget' is a value"),
        ("problem.options", "gone.csv", "there is no file .*gone.csv"),
        ("problem.blocks", "options.csv", "'locations' with or without 'options', or 'blocks'"),
        ("problem.clusters", 3, "only works with 'blocks'"),
        ("problem.kind", "retrofits", "Did you mean 'retrofit'"),
        ("hazard.kind", "flood", "no hazard 'flood'"),
        ("hazard.years", [2000, 2010], "Add record"),
        ("worst_case.max_length_mi", math.nan, "greater than 0"),
        ("engine.crews", 0, "'engine.crews' is 0"),
        ("format", 2, "Upgrade"),
        ("draws", 1, "'draws' is 1"),
    ],
)
def test_bad_keys_and_values(study_file, key, value, message):
    with pytest.raises(InputError, match=rf"study\.toml: .*{message}"):
        load_study(study_file, {key: value})


def test_a_file_that_is_missing_or_not_toml(study_file):
    with pytest.raises(InputError, match="tornado-town"):
        load_study("tornado-towm")
    study_file.write_text("seed = 1\ndraws = 1,000")
    with pytest.raises(InputError, match="line 2"):
        load_study(study_file)


def test_an_override_is_toml_or_else_text():
    values = [
        parse_override(f"a.b={text}")[1] for text in ("1_000", "inf", "[1]", "x=y.csv", '"7"')
    ]
    assert values == [1000, math.inf, [1], "x=y.csv", "7"]


def test_a_path_that_is_set_from_outside_may_be_relative_to_here(study_file, monkeypatch):
    monkeypatch.chdir(study_file.parents[1])
    study = load_study(study_file, {"problem.options": "village/options.csv"})
    assert study.problem.locations == ("007", "B", "C")


@pytest.mark.slow
def test_a_study_on_blocks_and_a_regional_fit(shared):
    blocks = {"blocks": shared / "data/joplin/Block_dataset.xlsx", "clusters": 40}
    region = {"lon": -94.5, "lat": 37.1, "radius_mi": 150}
    document = {"problem": {"kind": "retrofit", "budget": 1e6, **blocks}}
    record = {"record": shared / "data/tornado/1950-2022_torn.csv.zip", "region": region}
    mapped, regional = load_study(document), load_study(document | {"hazard": record})
    assert len(mapped.problem.locations) == 40
    assert "within 150 miles" in regional.hazard.description
    assert regional.hazard.per_year == pytest.approx(mapped.hazard.per_year, rel=0.25)


def test_one_key_of_a_default_policy_can_be_changed():
    town = pd.DataFrame({"location": ["a", "b"], "x_mi": [0, 1], "y_mi": 0, "population": 90})
    content = {"problem": {"kind": "retrofit", "locations": town, "budget": 1e6}}
    usual = load_study(content).policies
    changed = load_study(content, {"policies.stochastic.time_limit": 7}).policies
    assert changed == usual | {"stochastic": replace(usual["stochastic"], time_limit=7)}
    assert list(load_study(content, {"policies.mine.optimizer": "robust"}).policies) == ["mine"]
