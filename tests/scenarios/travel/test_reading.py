"""The three ways to travel, in each problem that has trips."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.scenarios import InputError, InputWarning, staging
from hazardbench.scenarios.coordinates import great_circle_miles
from hazardbench.scenarios.evacuation import Evacuation
from hazardbench.scenarios.location import ReliableLocation
from hazardbench.scenarios.relief.diagnosis import why_infeasible
from hazardbench.scenarios.shelters import Shelters
from hazardbench.scenarios.staging import Staging
from hazardbench.sim.relief import planned
from hazardbench.sim.relief.streets import engine_of
from hazardbench.studies import load_study
from hazardbench.studies.problems.prepositioning.reader import read_problem as read_prepositioning

from support.roads import STEP_MI, evacuation, everything, road, tables
from support.streets import GridTown

HOMES, HALLS = {"a": (0, 0, 10), "b": (0, 0.1, 20)}, {"x": (0.1, 0, 30), "y": (0.1, 0.1, 30)}
LONG = "from,to,distance_mi\na,x,8\na,y,13\nb,x,12\nb,y,9\ndepot,x,0\ndepot,y,7\n"
TRIPS = [[8, 13], [12, 9]]


def with_matrix(folder, text, halls=HALLS, cost=0.2):
    (folder / "d.csv").write_text(text)
    settings = {"cost_per_person_mile": cost, "critical_distance": math.inf}
    return Evacuation.from_tables(**tables(HOMES, halls), **settings, distances=folder / "d.csv")


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG.replace("from,to", "to,from"),
        LONG + "x,a,99\nx,y,7\na,x,8\n",
        ",x,y\na,8,13\nb,12,9\ndepot,0,7\n",
        "to,a,b,depot\nx,8,12,0\ny,13,9,7\n",
        "from,a,x,b,y,depot\na,,8,5,13,1\nx,,,12,3,0\nb,,,,9,2\ny,,,,,7\n",
        "from;x;y\na;8 mi;13 mi\nb;19312,128 m;9 mi\ndepot;0 mi;7 mi\n",
    ],
)
def test_a_matrix_in_any_form_gives_the_same_trips(tmp_path, text):
    problem = with_matrix(tmp_path, text)
    assert problem.trip_miles == pytest.approx(np.array(TRIPS))
    assert problem.network.supply_cost.ravel() == pytest.approx([0, 0.21])
    assert "real roads" not in " ".join(problem.left_out)


@pytest.mark.parametrize("cost", [0, 0.2])
def test_a_pair_without_a_number_has_no_way(tmp_path, cost):
    with pytest.warns(InputWarning, match="no distance for 1 pair, such as 'a' to 'x'"):
        problem = with_matrix(tmp_path, LONG.replace("a,x,8", "a,x,NULL"), cost=cost)
    plan = everything(problem)
    assert not problem.violations(plan)
    assert (
        "10 people go unserved" in problem.violations(plan | {"shelters": {"x": "hall"}})[0].message
    )
    measures = engine_of(problem, planned(problem), compliance=0).replicate(
        plan, np.random.default_rng(1)
    )
    assert measures["loss"] == pytest.approx(205 + 30 + cost * 310 + 0.21 * (30 if cost else 10))


def test_a_source_that_is_cut_off_is_named(tmp_path):
    with pytest.warns(InputWarning):
        problem = with_matrix(tmp_path, LONG.replace("a,x,8\na,y,13\n", ""))
    assert "within reach of a. No 'critical_distance'" in why_infeasible(problem, problem.planned)


@pytest.mark.parametrize(
    ("text", "halls", "message"),
    [
        (LONG + "a,z,3\n", HALLS, "row 8.*'z' is not in any table of places"),
        (LONG + "a,x,9\n", HALLS, "row 8.*an earlier row has 8 for 'a' to 'x'"),
        (LONG.replace("13", "-1"), HALLS, "row 3.*negative"),
        (LONG.split("depot")[0], HALLS, "no distance from any of depot to any of x, y"),
        (",x,y\na,12875,20921\nb,19312,14484\ndepot,0,11265\n", HALLS, "cannot be miles"),
        (LONG, {"a": HALLS["x"]}, "'a' is also the name of another place"),
    ],
)
def test_a_wrong_matrix_is_refused_with_its_cause(tmp_path, text, halls, message):
    with pytest.raises(InputError, match=message):
        with_matrix(tmp_path, text, halls)


def test_a_matrix_of_the_straight_lines_changes_nothing_and_planes_ignore_detours():
    made = staging.generate([12, 5, 3, 2, 4, 2], 0)
    straight = Staging.from_tables(**made)
    kinds = straight.sources, straight.destinations, straight.centres, straight.suppliers
    rows = [
        (start, end, miles)
        for here in kinds
        for there in kinds
        for start, row in zip(here.names, here.miles_to(there), strict=True)
        for end, miles in zip(there.names, row, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["from", "to", "distance_mi"])
    same = Staging.from_tables(**made, distances=table)
    assert same.network.supply_cost == pytest.approx(straight.network.supply_cost)
    assert same.network.travel_cost == pytest.approx(straight.network.travel_cost)

    is_of_first_store = (table[["from", "to"]] == straight.suppliers.names[0]).any(axis=1)
    with pytest.warns(InputWarning):
        island = Staging.from_tables(**made, distances=table[~is_of_first_store])
    by_road, by_air = island.ways.hours
    assert np.isinf(by_road[0]).all()
    assert by_air == pytest.approx(straight.ways.hours[1])
    assert np.isfinite(island.penalty)


def test_location_takes_the_matrix_without_coordinates():
    sites = pd.DataFrame({"site": ["x", "y"], "fixed_cost": 1})
    customers = pd.DataFrame({"customer": ["a", "b"], "demand": 1})
    miles = pd.DataFrame({"from": ["x", "y"], "a": [8, 13], "b": [12, 9]})
    problem = ReliableLocation.from_tables(
        sites, customers, distances=miles, penalty=99, cost_per_distance=2
    )
    assert problem.travel_cost.tolist() == (2 * np.array(TRIPS)).tolist()


@pytest.mark.slow
@given(st.integers(0, 1000))
def test_on_streets_every_problem_has_the_miles_of_the_quickest_route(tmp_path_factory, seed):
    town = GridTown(seed)
    streets = town.write(tmp_path_factory.mktemp("town") / "town.osm")
    best = {(node, node): (0, 0) for node in town.nodes}
    for _ in town.nodes:  # Bellman and Ford, on minutes
        for tail, head, minutes in town.arcs:
            miles = great_circle_miles(*(np.array(town.nodes[n][:2]) for n in (tail, head)))
            for end in (n for n in town.junctions if (head, n) in best):
                way = best[head, end][0] + minutes, best[head, end][1] + miles
                best[tail, end] = min(best.get((tail, end), way), way)
    expected = np.array([[best[a, b][1] for b in town.junctions] for a in town.junctions])
    places = {str(node): (*town.nodes[node][:2], 1) for node in town.junctions}
    made = tables(places, places)
    problem = Shelters.from_tables(
        made["sources"],
        made["shelters"],
        made["centres"].assign(capacity=99),
        cost_per_person_mile=1,
        cost_per_kit_mile=1,
        critical_distance=99,
        streets=streets,
    )
    assert problem.trip_miles == pytest.approx(expected, rel=1e-4)  # rows differ a little in length

    nodes = made["sources"].rename(columns={"source": "node"})
    roads = read_prepositioning(nodes=nodes, streets=streets).roads
    through_others = expected.copy()
    for via in range(len(expected)):
        through_others = np.minimum(through_others, through_others[:, [via]] + through_others[via])
    assert roads.distances == pytest.approx(through_others, rel=1e-4)


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({}, True),
        ({"access": "private"}, True),
        ({"access": "no", "emergency": "yes"}, False),
        ({"motor_vehicle": "emergency"}, False),
        ({"emergency": "no"}, True),
        ({"highway": "service", "service": "emergency_access"}, False),
        ({"highway": "track", "emergency": "yes"}, False),
        ({"oneway": "-1", "oneway:emergency": "no"}, False),
    ],
)
def test_evacuees_have_none_of_the_rights_of_a_fire_engine(tmp_path, tags, is_open):
    nodes = {1: (0, 0), 2: (1, 0), 3: (0, 1), 4: (1, 1)}
    ways = [([1, 2], road("Short") | tags), ([1, 3, 4, 2], road("Loop"))]
    problem = evacuation(tmp_path, nodes, ways, {"town": (1, 1)}, {"hall": (2, 1)})
    assert problem.trip_miles[0, 0] == pytest.approx(STEP_MI * (1 if is_open else 3), rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"distances": "town.osm"}, "'problem.distances' does not go with 'problem.streets'"),
        ({"streets": None, "area": {"lon": 0}}, "'problem.area' cuts a street map"),
        ({"area": {"lon": 0, "lat": 0, "radius_mi": 0.8}}, "row 2.* miles from the extract's"),
        (
            {"generate": [9, 3, 2], "sources": None, "shelters": None, "centres": None},
            "lon and lat",
        ),
    ],
)
def test_keys_that_do_not_fit_are_refused(tmp_path, monkeypatch, keys, message):
    monkeypatch.chdir(tmp_path)
    problem = {"kind": "evacuation", "streets": GridTown().write(tmp_path / "town.osm")}
    problem |= tables({"a": (0.03, 0.02, 5)}, {"x": (0, 0, 9)})
    problem |= {"cost_per_person_mile": 1, "critical_distance": 9} | keys
    with pytest.raises(InputError, match=message):
        load_study({"problem": {key: it for key, it in problem.items() if it is not None}})


def test_pairs_that_are_left_one_way_get_a_warning():
    trips = pd.DataFrame({"from": [*"ABCB"], "to": [*"BCDA"], "distance_mi": 10})
    with pytest.warns(InputWarning, match="but 2 in only one, such as 'B' to 'C'"):
        read_prepositioning(nodes=pd.DataFrame({"node": [*"ABCD"]}), distances=trips)


def two_places(first_cell="from", **columns):
    sites = pd.DataFrame({"site": ["a", "b"], "fixed_cost": 1, **columns})
    customers = pd.DataFrame({"customer": ["a", "b"], "demand": 1, "penalty": 99, **columns})
    matrix = pd.DataFrame({first_cell: ["a", "b"], "a": [0, 7], "b": [5, 0]})
    return ReliableLocation.from_tables(sites, customers, distances=matrix)


@pytest.mark.parametrize(("first_cell", "to_b"), [("site", 5), ("from", 5), ("Customer", 7)])
def test_the_first_cell_says_whether_customers_run_down(first_cell, to_b):
    assert two_places(first_cell).travel_cost[1, 0] == to_b


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"lon": -90, "lat": [38, None]}, "row 3.*all coordinates are left out"),
        ({"lon": -90, "lat": [38, 38.1], "x": 0, "y": [0, 9]}, "To use 'lon' and 'lat'"),
    ],
)
def test_coordinates_are_not_dropped_in_silence(columns, message):
    with pytest.warns(InputWarning, match=message):
        two_places(**columns)
