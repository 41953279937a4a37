import pytest

from hazardbench.scenarios import InputError
from hazardbench.studies import check

from support.networks import coast, tables

PLAN = {"facilities": {"inland": "shed"}, "stock": {"inland": {"water": 70}}}


def test_a_disconnected_node_pays_its_shortage():
    problem, impacts = coast()
    calm, storm = 50 + 70 + 0.5 * 70, 50 + 70 + 50 * 1 + (10 + 7) * 10 + 20 * 0.5
    assert problem.loss(PLAN, impacts).tolist() == [calm, storm]


def test_every_broken_rule_is_named():
    plan = {
        "facilities": {"inland": "shed", "island": "barn", "moon": "shed"},
        "stock": {
            "inland": {"water": 101, "wine": 1},
            "port": {"water": 1},
            "island": {"water": -1},
        },
    }
    found = [(each.rule, each.message) for each in coast()[0].violations(plan)]
    assert [rule for rule, _ in found] == [
        "unknown-option",
        "unknown-location",
        "unknown-option",
        "negative-stock",
        "capacity",
        "no-facility",
    ]
    assert "'inland' is overfull: its stock has a volume of 202, which is 2 over" in found[4][1]


@pytest.mark.parametrize(
    "plan", [{}, {"stock": []}, {"facilities": {"port": 1}}, {"stock": {"port": {"water": "9"}}}]
)
def test_what_is_no_plan_is_bad_input(plan):
    with pytest.raises(InputError, match="Write it as"):
        coast()[0].violations(plan)


def test_a_misspelt_key_is_not_an_empty_depot():
    with pytest.raises(InputError, match="Did you mean 'stock'"):
        coast()[0].violations({"facilities": {}, "stocks": {}})


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("file", {"probability": [0.4, 0.62]}, "sum to 1.02"),
        ("links", {"to": "prot"}, "row 2, column 'to': 'prot' is not in the nodes table.*'port'"),
        ("links", {"to": "inland"}, "to itself"),
        ("links", {"oneway": 2}, "neither yes nor no"),
        ("links", {"oneway": "1,000"}, "neither yes nor no"),
        ("demand", {"node": ["port", "moon"]}, "row 3, column 'node': 'moon'"),
        ("demand", {"node": "port"}, "row 3: it has the same scenario, node, commodity as row 2"),
        ("damage", {"surviving": 50}, "50 is above 1"),
        ("closures", {"to": "island"}, "no link leads from 'inland' to 'island'"),
        ("commodities", {"volume": 0}, "column 'volume'"),
    ],
)
def test_bad_tables(table, change, message):
    with pytest.raises(InputError, match=message):
        coast(**{table: tables()[table].assign(**change)})


def test_the_published_four_node_plan_is_overfull(shared):
    amounts = {"A": (60, 10, 20), "B": (63, 60, 70), "C": (37, 10, 10), "D": (20, 20, 20)}
    plan = {
        "facilities": {"A": "medium", "B": "large", "C": "large", "D": "medium"},
        "stock": {
            n: dict(zip(["water", "food", "medicine"], a, strict=True)) for n, a in amounts.items()
        },
    }
    [violation] = check(shared / "cases/four-node", {"plan": plan}).violations
    assert "medium facility at 'A' is overfull: its stock has a volume of 670" in violation.message


@pytest.mark.parametrize(
    ("node", "commodity", "noise"),
    [("A", "water", 7e-8), ("C", "medicine", -2e-8), ("B", "water", 1e-5)],
)
def test_a_solvers_rounding_breaks_no_rule_but_a_real_breach_does(node, commodity, noise, shared):
    def checked(more):
        stock = {"B": {"water": 70, "food": 60}, "C": {"water": 40, "food": 10}, "A": {}}
        stock |= {"D": {"water": 20, "food": 20}}
        stock[node][commodity] = stock[node].get(commodity, 0) + more
        plan = {"facilities": {"B": "large", "C": "medium", "D": "medium"}, "stock": stock}
        return check(shared / "cases/four-node", {"plan": plan})

    assert checked(noise).expected.mean == pytest.approx(10_560)
    assert checked(0.1 if noise > 0 else -0.1).violations


@pytest.mark.parametrize(("cell", "ways"), [("1.00", 1), ("1,0", 1), ("yes", 1), ("0.000", 2)])
def test_oneway_is_read_as_spreadsheets_save_it(cell, ways):
    links = tables()["links"].assign(oneway=cell)
    assert len(coast(links=links)[0].roads.tail) == ways * len(links)
