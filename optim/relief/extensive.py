"""The extensive form of evacuation, staging and shelters: one integer program with all flows in it.

    minimize    sum_jl F_jl z_jl + sum_k G_k y_k + w W + (1 - w) sum_s P_s Q_s
    subject to  sum_l z_jl <= 1                          one size of each destination
                sum_{k in K} y_k >= 1                    for each row K of `problem.must_reach()`
                z and y binary, all others >= 0
    and in each scenario s:
                W >= Q_s = sum_ij t_ij x_ij + sum_jl v_jl u_jl + sum_pkhj c_pkhj q_pkhj
                sum_j x_ij = n_i                         all people travel
                sum_i x_ij = sum_l u_jl                  and are taken in
                u_jl <= R_jl z_jl                        where there is room
                sum_kh q_pkhj >= D sum_l u_jl            and are supplied
                sum_hj q_pkhj <= S_pk y_k                from open suppliers
                sum_kj q_pkhj <= T_ph                    within the hubs' limits

    i, j, l, p, k, h   group of people, destination, size, product, supplier and hub
    z, y               `sizes` and `suppliers`: the design
    x, u, q            `trips`, `loads` and `deliveries`
    W, w               the cost of the `worst` scenario, and `risk.weight`
    n, D, P            the scenario's people, days and probability
    F, G               the network's size_cost and supplier_cost
    t, v, c            its travel_cost, intake_cost and supply_cost
    R, S, T            its room, stock and throughput

A trip or a delivery that is too long has an infinite cost, and gets no variable.

This one model covers chapters 2 (evacuation), 3 (staging) and 4 (shelters) of Dalal (2014), "Models
and Solution Approaches for Emergency Response Network Design Integrating Supply and Demand Sides".
"""

import math
import time

import numpy as np

from ...scenarios.arrays import Floats, Ints
from ...scenarios.relief.network import Design, Network
from ...scenarios.relief.problem import ReliefProblem
from ..protocol import within
from ..solvers.milp import Model
from ..solvers.tolerances import SOLVER_GAP_SHARE
from .task import Result, Task

# The solvers' tolerances are absolute, so money and people are scaled to these sizes.
_SCALED_OBJECTIVE, _SCALED_PEOPLE = 1e5, 1e3
_RESCALE_BELOW = 0.01  # of the objective that set the scale; below it, the bound is too coarse
_FIXED_CAP = 2  # times the best objective; a facility that costs this much is in no better design
_UNIT_CAP = 1e6  # times the best objective per person; a lower cost keeps the bound valid
_MODEL_SHARE = 0.95  # of the time left; the rest is for pricing the design
_Scenario = tuple[Floats, float, float]  # people by group, days of need, weight in the objective


def solve_extensive(task: Task, gap: float, deadline: float, best: Result | None = None) -> Result:
    """Solve the model on HiGHS, to improve on the `best` so far or else on the first design.

    Each design is priced exactly. One that costs more than the solver thought, by its tolerances,
    is then ruled out, and the model solved again.
    """
    if best is None or math.isinf(best.objective):
        assert task.first_design
        bound = best.bound if best else 0.0
        best = Result(task.first_design, task.value(task.first_design, deadline), bound)
    priced: list[Design] = []
    while math.isfinite(best.objective) and not within(best.objective, best.bound, gap):
        scale = best.objective
        design, bound = _solve(task, scale, priced, SOLVER_GAP_SHARE * gap, deadline)
        if design is not None:
            priced.append(design)
            if (objective := task.value(design, deadline)) < best.objective:
                best = best._replace(design=design, objective=objective)
            elif time.monotonic() > deadline:
                return best._replace(bound=max(best.bound, min(bound, best.objective)))
        if best.objective >= _RESCALE_BELOW * scale:
            best = best._replace(bound=max(best.bound, min(bound, best.objective)))
        if design is None:
            break
    return best


def _solve(
    task: Task, objective: float, ruled_out: list[Design], gap: float, deadline: float
) -> tuple[Design | None, float]:
    """The best design but for those `ruled_out`, and its bound, at the scale of an `objective`."""
    model, weight, money = Model(), task.risk.weight, objective / _SCALED_OBJECTIVE
    crowd = task.needs.people.sum(axis=1).max() / _SCALED_PEOPLE or 1.0
    network = _scaled(task.problem.network, money, crowd, task.needs.severity().max())
    sizes, suppliers = add_design(model, task.problem, network)
    for design in ruled_out:
        marks = np.append(*design)
        model.add_rows(1, (0, np.append(sizes, suppliers), 1 - 2 * marks), low=1 - marks.sum())
    worst = model.add_variables([weight])
    shares = (1 - weight) * task.needs.probabilities
    for scenario in zip(task.needs.people / crowd, task.needs.days, shares, strict=True):
        if time.monotonic() > deadline:
            return None, 0.0
        variables, costs = add_scenario(model, network, sizes, suppliers, scenario)
        if weight:
            model.add_rows(1, (0, worst, 1), (0, variables, -costs), low=0)
    seconds = _MODEL_SHARE * (deadline - time.monotonic())
    outcome = model.solve(gap=gap, time_limit=seconds, solver="HIGHS")
    if outcome.values is None:
        # With nothing ruled out there is a design, so a solver that denies it has failed.
        return None, money * outcome.bound if ruled_out or outcome.bound < math.inf else 0.0
    values = outcome.values.round().clip(0)
    return Design(values[sizes], values[suppliers]), money * outcome.bound


def _scaled(network: Network, money: float, crowd: float, need: float) -> Network:
    """In these units, with vast costs capped, and no more stock than twice the largest `need`."""

    def per_person(costs: Floats) -> Floats:
        cap = _UNIT_CAP * _SCALED_OBJECTIVE / _SCALED_PEOPLE
        return np.where(np.isinf(costs), costs, (costs * crowd / money).clip(max=cap))

    return Network(
        travel_cost=per_person(network.travel_cost),
        room=network.room / crowd,
        size_cost=(network.size_cost / money).clip(max=_FIXED_CAP * _SCALED_OBJECTIVE),
        intake_cost=per_person(network.intake_cost),
        supply_cost=per_person(network.supply_cost),
        stock=network.stock.clip(max=2 * need) / crowd,
        supplier_cost=(network.supplier_cost / money).clip(max=_FIXED_CAP * _SCALED_OBJECTIVE),
        throughput=network.throughput / crowd,
    )


def add_design(model: Model, problem: ReliefProblem, network: Network) -> tuple[Ints, Ints]:
    """Add the variables z and y, and the rows on them alone."""
    exists, free = network.room > 0, not network.size_cost.any() and network.room.shape[1] == 1
    sizes = model.add_variables(network.size_cost, low=exists * free, high=exists, integer=True)
    suppliers = model.add_binaries(network.supplier_cost)
    model.add_rows(len(sizes), (np.arange(len(sizes))[:, None], sizes, 1), high=1)
    reach = problem.must_reach()
    model.add_rows(len(reach), (np.arange(len(reach))[:, None], suppliers, reach), low=1)
    return sizes, suppliers


def add_scenario(
    model: Model, network: Network, sizes: Ints, suppliers: Ints, scenario: _Scenario
) -> tuple[Ints, Floats]:
    """Add one scenario's flows. Returns their variables and unit costs."""
    people, days, weight = scenario
    group, to = np.nonzero(np.isfinite(network.travel_cost) & (people > 0)[:, None])
    wanted = np.isin(np.arange(len(sizes)), to)
    product, supplier, hub, at = np.nonzero(np.isfinite(network.supply_cost) & wanted)
    supply_cost = network.supply_cost[product, supplier, hub, at]
    costs = network.travel_cost[group, to], network.intake_cost, supply_cost
    trips, loads, deliveries = (model.add_variables(weight * each) for each in costs)

    def rows(like: np.ndarray) -> Ints:
        return np.arange(like.size).reshape(like.shape)

    destination, products = np.arange(len(sizes))[:, None], len(network.stock)
    model.add_rows(len(people), (group, trips, 1), low=people, high=people)
    model.add_rows(len(sizes), (to, trips, 1), (destination, loads, -1), low=0, high=0)
    room = np.minimum(network.room, people.sum())
    model.add_rows(sizes.size, (rows(sizes), loads, 1), (rows(sizes), sizes, -room), high=0)
    need = np.arange(products * len(sizes)).reshape(products, -1)
    received = need[product, at], deliveries, 1
    model.add_rows(need.size, received, (need[..., None], loads, -days), low=0)
    stock = rows(network.stock)
    sent = stock[product, supplier], deliveries, 1
    model.add_rows(stock.size, sent, (stock, suppliers, -network.stock), high=0)
    limits = network.throughput
    model.add_rows(limits.size, (rows(limits)[product, hub], deliveries, 1), high=limits.ravel())
    variables = np.concatenate([trips, loads.ravel(), deliveries])
    return variables, np.concatenate([each.ravel() for each in costs])
