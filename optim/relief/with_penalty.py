"""The least mean loss as scoring counts it, on storms that a design need not serve in full.

    minimize    fixed cost + sum_s P_s Q_s(z, y)
    subject to  the design (z, y) serves everybody in the problem's own scenarios

Q_s is the cost of the best response with the penalty for the unserved. The optimizers serve
everybody instead, so their bounds do not hold for this loss, and `quality` needs one that does. It
comes from the L-shaped method of `twostage`, with the planes of `cuts`.

Few of the problem's own scenarios bind, so each is left out until a plan fails in it. That only
relaxes the program, and so every bound on the way holds.
"""

import math
import time
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...scenarios.arrays import Floats, Ints
from ...scenarios.relief import Needs
from ...scenarios.relief.network import Design
from ...scenarios.relief.problem import ReliefProblem
from ...scenarios.relief.recourse import Recourse
from ...scenarios.twostage.recourse import Planes
from ..protocol import Context, Solution
from ..solvers.clock import after
from ..solvers.milp import Model
from ..twostage.integers import with_integers
from ..twostage.l_shaped import LShaped
from .cuts import cut_at
from .extensive import add_design
from .task import DEFAULT_DRAWS

_ROUND_SHARE = 0.5  # of the time that is left, while another round may follow
_JOIN_PER_ROUND = 3  # scenarios; more save rounds, but slow each evaluation


@dataclass(frozen=True, eq=False)
class _Responses:
    """An `Oracle`: the storms, and then the planned scenarios, which only have to be served."""

    problem: ReliefProblem
    recourses: list[Recourse]
    storms: int
    cost: Floats

    def design(self, x: Floats) -> Design:
        shape = self.problem.network.room.shape
        return Design(x[: math.prod(shape)].reshape(shape), x[math.prod(shape) :])

    def planes(self, x: Floats, rows: Ints) -> Planes:
        design, count = self.design(x), len(rows)
        values, slopes, fails = np.zeros(count), np.zeros((count, len(x))), np.zeros(count, bool)
        for at, row in enumerate(rows.tolist()):
            recourse, is_storm = self.recourses[row], row < self.storms
            response = recourse.respond(design, -math.inf if is_storm else math.inf)
            if is_storm or not recourse.serves_all(response):
                level, saving = cut_at(recourse, design, response, with_penalty=is_storm)
                # A count of the unserved is a share of all, which suits the master's tolerances.
                size, own = (1, self.cost) if is_storm else (recourse.people.sum(), 0 * x)
                slopes[at] = (own - saving) / size
                values[at], fails[at] = level / size + slopes[at] @ x, not is_storm
        return Planes(values, slopes, fails, np.ones(count, bool))

    def whole_loss(self, x: Floats, row: int, deadline: float) -> float:
        raise AssertionError("a response has no integers")


def least_loss(problem: ReliefProblem, context: Context, *, gap: float) -> Solution:
    """The feasible plan with the least mean `problem.loss` on the context's scenarios."""
    network, planned, model = problem.network, problem.planned, Model()
    needs: Needs = context.scenarios(None, DEFAULT_DRAWS)
    sizes, suppliers = add_design(model, problem, network)
    recourses = [
        Recourse(network, *each, problem.penalty)
        for each in zip(needs.people, needs.days, strict=True)
    ]
    waiting: list[Recourse] = []
    if planned is not None:
        hardest = planned[np.argsort(-planned.people.sum(axis=1), kind="stable")]
        waiting = [
            Recourse.insisting(network, *each)
            for each in zip(hardest.people, hardest.days, strict=True)
        ]
        people, products = planned.people.sum(axis=1).max(), np.arange(len(network.stock))[:, None]
        model.add_rows(1, (0, sizes, network.room.clip(max=people)), low=people)
        model.add_rows(
            len(products), (products, suppliers, network.stock), low=planned.severity().max()
        )
    first, everything = model.program(), network.everything()
    responses = _Responses(problem, recourses, len(needs), first.cost)
    deadline, designs, bound = context.deadline(), [everything], 0.0
    failing = waiting[:1]
    while time.monotonic() < deadline:
        recourses += failing
        waiting = [each for each in waiting if each not in failing]
        chances = np.append(needs.probabilities, np.zeros(len(recourses) - len(needs)))
        until = after(_ROUND_SHARE, deadline) if waiting else deadline
        method = LShaped(first, responses, chances, until, radius=1)
        found = with_integers(method, np.append(*everything), gap, None)
        bound = max(bound, found.bound)
        if found.x is None:
            break
        design = responses.design(found.x)
        unserved = (it for it in waiting if not it.can_serve(design))
        if not (failing := list(islice(unserved, _JOIN_PER_ROUND))):
            designs.append(design)
            break
    plans = [plan for plan in map(problem.plan, designs) if not problem.violations(plan)]
    if not plans:
        return Solution(None, status="infeasible", message="No plan serves the planned scenarios.")
    losses = [float(needs.probabilities @ problem.loss(plan, needs)) for plan in plans]
    bound = min(bound, *losses)
    return Solution.bounded(plans[int(np.argmin(losses))], min(losses), bound, gap, "mean")
