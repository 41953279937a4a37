from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hazardbench.studies.problems.location
from hazardbench.scenarios import InputError, InputWarning
from hazardbench.scenarios.failures import Profile

from support.siting import correlated_cases, scenario_table, subsets

NAMES = ["a", "b", "c", "d"]
FORMS = ["scenarios", "marginals", "conditionals", "stations"]
DISTRICTS = Path(hazardbench.studies.problems.location.__file__).parent / "districts"
TABLE_3_10 = {
    **{"6": 0.3333, "5 6": 0.5, "2 6": 0.5, "2 5 6": 0.8, "1 2 5 6": 0.9},
    **{"12": 0.3333, "15": 0.3333, "11 12 15": 0.6667, "12 15 16": 0.6667},
    **{"11 12 15 16": 0.9, "12 15": 1.125},
}


def converted(profile, form):
    return getattr(Profile, f"from_{form}")(getattr(profile, f"to_{form}")())


def stations(profile):
    return dict(profile.to_stations().to_numpy())


def frame(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


@given(correlated_cases(NAMES), st.permutations(FORMS))
def test_conversions_round_trip_in_any_order(cases, forms):
    profile = Profile.from_scenarios(scenario_table(cases))
    for form in forms if any(cases) else ():
        profile = converted(profile, form)
    for subset in subsets(NAMES):
        expected = sum(weight for failed, weight in cases.items() if subset <= failed)
        assert profile.marginal(*subset) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_draws_of_each_form_have_the_profiles_frequencies(form):
    attack = Profile.from_conditionals(DISTRICTS / "attacks.csv")
    draws = converted(attack, form).sample(np.random.default_rng(1), 100_000)
    for subset in subsets(attack.parts, 3):
        share = draws.over(tuple(subset)).failed.all(axis=1).mean()
        assert share == pytest.approx(attack.marginal(*subset), abs=0.007)  # 4.4 standard errors


def test_stations_of_any_number_of_parts_are_sampled_without_conversion():
    ring = frame("serves propensity", *((f"p{at} p{(at + 1) % 40}", 0.5) for at in range(40)))
    profile = Profile.from_stations(ring)
    draws = profile.sample(np.random.default_rng(1), 50_000).over(["p0", "p1"])
    assert draws.failed.all(axis=1).mean() == pytest.approx(0.125, abs=0.006)
    assert profile.marginal("p0", "p1") == 0.125
    with pytest.raises(InputError, match=r"40 parts .* at most 20"):
        profile.to_scenarios()


def test_tables_3_4_to_3_6():
    profile = Profile.from_scenarios(DISTRICTS / "earthquakes.csv")
    singles = [55, 45, 28, 10, 45, 36, 21, 6, 28, 21, 15, 3, 10, 6, 3, 1]
    assert [100 * profile.marginal(site) for site in range(1, 17)] == pytest.approx(singles)
    sets = {(1, 2): 45, (1, 6): 36, (2, 6): 36, (1, 2, 3): 28, (1, 2, 6): 36, (2, 3, 6): 28}
    sets |= {(2, 5, 6): 36, (1, 2, 5, 6): 36}
    assert {each: 100 * profile.marginal(*each) for each in sets} == pytest.approx(sets)
    certain = [(1, 2), (1, 2, 6), (2, 1, 3), (2, 5), (2, 1, 5), (2, 6), (2, 1, 5, 6), (6, 1, 2, 3)]
    table = {(2, 1): 0.8182, (3, 2): 0.6222, (3, 1, 2): 0.6222, (3, 6): 0.7778, (3, 2, 6): 0.7778}
    table |= {(6, 1): 0.6545, (6, 2): 0.8, (6, 1, 2, 5): 0.8} | dict.fromkeys(certain, 1)
    assert {key: round(profile.conditional(key[0], key[1:]), 4) for key in table} == table
    joining = ["16", "12 15", "8 14", "4 13", "11", "7 10", "3 9", "6", "2 5", "1"]
    served = [" ".join(sorted(" ".join(joining[:n]).split(), key=int)) for n in range(1, 11)]
    published = [0.3333, 0.5, 0.6, 0.6667, 0.7143, 0.75, 0.7778, 0.8, 0.8182, 0.55]
    assert stations(profile) == pytest.approx(dict(zip(served, published, strict=True)), abs=5e-5)


def test_table_3_10():
    profile = Profile.from_conditionals(DISTRICTS / "attacks.csv")
    assert stations(profile) == pytest.approx(TABLE_3_10, abs=5e-5)
    assert len(profile.to_scenarios()) == 42


@pytest.mark.filterwarnings("ignore:The failure profile looks rounded")
def test_rounded_propensities_are_accepted():
    profile = Profile.from_stations(frame("serves propensity", *TABLE_3_10.items()))
    assert profile.marginal(12, 15) == pytest.approx(0.05, abs=1e-4)


def test_a_deficit_that_rounding_explains_is_announced():
    rows = ("a", 0.6667), ("b", 0.6667), ("a b", 0.3333)
    with pytest.warns(InputWarning, match="looks rounded.*nothing fails"):
        Profile.from_marginals(frame("failed probability", *rows))


def test_the_published_flood_table_is_refused(shared):
    with pytest.raises(InputError, match=r"floods-as-published.csv.* sum to 1\.02,"):
        Profile.from_scenarios(shared / "cases/earthquake/floods-as-published.csv")


@pytest.mark.parametrize(
    ("form", "rows", "reason"),
    [
        ("scenarios", [("a", 0.6), ("b", 0.5)], r"sum to 1\.1,"),
        ("scenarios", [("a q", 0.6)], r"row 2, column 'failed': 'q' is not in"),
        ("marginals", [("a", 0.1), ("b", 0.5), ("a b", 0.2)], r"row 2.*\{a\}.*0\.1.*0\.2"),
        ("marginals", [("a", 0.8), ("b", 0.8), ("a b", 0.1)], r"-0\.5 that nothing fails"),
        ("marginals", [("a", 0.5), ("a", 0.4)], "two probabilities"),
        ("marginals", [("a b", 0.1), ("a", 0.5)], r"leave open .* \{b\}"),
        ("conditionals", [("a", "", 0.9), ("b", "", 0), ("b", "a", 0.4)], r"row 3.*\{b\}"),
        ("conditionals", [("a", "", 0.6), ("b", "a", 0.5)], r"leave open .* \{b\}"),
        ("stations", [("a", 0.9), ("a b", 1.5), ("b", 0.5)], "no distribution"),
        ("stations", [("a", -1)], "negative"),
    ],
)
def test_inconsistent_profiles_are_refused_with_the_reason(form, rows, reason):
    columns = {"conditionals": "failed given probability", "stations": "serves propensity"}
    with pytest.raises(InputError, match=reason):
        getattr(Profile, f"from_{form}")(
            frame(columns.get(form, "failed probability"), *rows), NAMES
        )


def test_conditionals_are_not_read_as_another_form():
    with pytest.raises(InputError, match="column 'given'"):
        Profile.from_marginals(DISTRICTS / "attacks.csv")


def test_names_with_spaces_survive():
    table = frame("failed probability", ("Main St; Elm St", 0.2), ("Main St", 0.1))
    profile = converted(Profile.from_scenarios(table, ["Main St", "Elm St"]), "stations")
    assert profile.marginal("Main St") == pytest.approx(0.3)
