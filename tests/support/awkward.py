"""Small studies of every problem with the numbers that analysts really enter, and their judge."""

import math

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from hazardbench.scenarios import InputError, evacuation, shelters, staging
from hazardbench.studies.definition.document import Document
from hazardbench.studies.definition.parts import PartReader
from hazardbench.studies.testing.laws import Trial
from hazardbench.studies.testing.strategies import Case, cases, instance_generator_of

from support.rational import relief_cost

_RELIEF = ["decomposition", "monolithic", "cheapest"]
OPTIMIZERS = {
    "retrofit": ["stochastic", "robust"],
    "prepositioning": ["stochastic", "extensive-form", "mean-value", "robust"],
    "reliable-location": ["reliable", "nominal", "robust", "distributionally-robust"],
    "sensors": ["reliable", "robust"],
    "evacuation": _RELIEF,
    "staging": _RELIEF,
    "shelters": _RELIEF,
    "two-stage": ["stochastic", "extensive-form", "mean-value", "robust"],
}
_GENERATED = {
    "evacuation": lambda seed: evacuation.generate([6, 3, 2], seed, 3) | {"critical_distance": 400},
    "staging": lambda seed: staging.generate([8, 3, 4, 4, 5, 2], seed),
    "shelters": lambda seed: shelters.generate([6, 4, 3, 3], seed) | {"critical_distance": 500},
}
_PEOPLE = ("population", "evacuees", "demand", "dislocated", "units")
_LIMITS = ("capacity", "market", "limit")
_RULED_OUT, _RARE = 1e9, 1e-9


def awkward_cases(kind):
    """Those of the conformance suite, and for relief also networks with several products."""
    plain = cases(kind, instance_generator_of(kind).variants)
    if kind in _GENERATED:
        plain |= st.integers(0, 2**32).map(lambda seed: _roomy(kind, seed))
    return st.builds(_made_awkward, plain, st.integers(0, 2**32)).filter(_loads)


def _roomy(kind, seed):
    """The published generators leave too little room at this size."""
    case = Case(kind, {"problem": _GENERATED[kind](seed)})
    factor = np.random.default_rng(seed).uniform(1, 4)
    return case.scaled({key: factor for key in _keys(case) if key.startswith("capacity")})


def _keys(case):
    entries = [each for table in case.tables.values() for each in table.items()]
    return [name for key, it in entries for name in (it if isinstance(it, pd.DataFrame) else [key])]


def _made_awkward(case, seed):
    rng, money = np.random.default_rng(seed), instance_generator_of(case.kind).money
    crowd = 10.0 ** rng.choice([0, 0, -2, 4]) if case.kind != "two-stage" else 1
    currency = 10.0 ** rng.choice([0, 0, -2, 3, 6])
    chance = rng.choice([0.1, 0.3, 0.9])

    def cost(value):
        if not value or rng.random() > chance:
            return value * currency
        return rng.choice([_RULED_OUT, 0, 0.01, currency, *10 ** rng.uniform(-3, 9, 4)])

    def limit(value):
        if value is None:
            return None
        return value * crowd if rng.random() > chance / 3 else rng.choice([1e9, 1e12])

    def people(value):
        is_free = case.kind != "retrofit" and rng.random() < chance / 2
        return value * crowd * (rng.choice([0, 1e-3, 1e3]) if is_free else 1)

    changes = dict.fromkeys(money, cost) | dict.fromkeys(_PEOPLE, people)
    changes |= {key: limit for key in _keys(case) if key.startswith(_LIMITS)}
    return case._mapped(changes)._with(lambda key, table: _with_rare(table, rng))


def _with_rare(table, rng):
    if not isinstance(table, pd.DataFrame) or "probability" not in table or rng.random() < 0.5:
        return table
    chances = table["probability"].to_numpy(float, copy=True)
    total = chances.sum()
    chances[rng.integers(len(chances))] = _RARE
    return table.assign(probability=chances / chances.sum() if math.isclose(total, 1) else chances)


def _loads(case):
    try:
        return bool(case.study)
    except InputError:
        return False


def judge(case, name, **options):
    """The solved plan, and what is wrong with it: a failure, a false claim or a false "no plan"."""
    reader = PartReader(Document.open({}), case.study.problem_type, case.kind)
    policy = reader.policy("mine", {"optimizer": name, "time_limit": 10, **options})
    trial = Trial(policy, instance_generator_of(case.kind), exact=False)
    solved = trial.solve(case)
    if fault := trial.law("feasible")(case) or trial.law("honest")(case):
        return solved, fault.message
    if solved.plan is None and case.kind not in _GENERATED:
        return solved, f"It gives no plan, though doing nothing is one: {solved.message}"
    if solved.plan is not None and case.kind in _GENERATED:
        return solved, _mispriced(case.study.problem, solved.plan)
    return solved, None


def _mispriced(problem, plan):
    """The response is itself a solver's answer, so it is held against exact arithmetic."""
    design, needs = problem.design(plan), problem.planned[:1]
    exact = relief_cost(problem.network, design, needs.people[0], needs.days[0])
    exact += problem.network.fixed_cost(design)
    if not math.isclose(ours := problem.planning_loss(plan, needs)[0], exact, rel_tol=1e-7):
        return f"Its plan is priced at {ours:.10g}, and costs {exact:.10g}."
    return None


def in_other_money(case, factor):
    """The same study with all money multiplied."""
    return case.scaled(dict.fromkeys(instance_generator_of(case.kind).money, factor))
