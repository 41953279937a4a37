"""What the framework needs from a problem."""

from dataclasses import dataclass
from typing import Any, Protocol

from .arrays import Floats

Plan = dict[str, Any]
"""The decisions made before the disaster, as the plain data that a plan file holds."""


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks: the rule's short name, and what is wrong and by how much."""

    rule: str
    message: str


class Problem(Protocol):
    """Frozen, validated data that knows the constraints and the loss of a plan.

    If every loss holds a part that is there without any event, such as a fixed cost, a method
    `upfront_loss(plan)` gives it. That part is then never multiplied by a hazard's rate.

    These are optional too:

    - `loss_without_plan(scenarios)` gives the loss in each scenario if nothing new is done, even
      where that breaks a rule. A plan's gain is measured against it.
    - `plan_table(plan)` gives a feasible plan as a `PlanTable`, for the report and for export.
    - `read_plan_table(source)` gives the plan in such a table, from a file or a DataFrame.
    - `on_globe` is true if that table has `lon` and `lat`, and so can be written as GeoJSON.
    - `without_plan` says what doing nothing means, as words to follow "if".
    - `money` is "loss" if the loss and the plans' costs are money, and "costs" if only those are.
    - `left_out` and `assumed` list what the loss does not count and what it assumes, in phrases
      that stand beside the answer. `cautions` are whole sentences.
    - `traits(scenarios)` gives the columns from which `stress` builds its rules.

    `check` looks for `planned`, `planning_loss` and `service` on the built-in problems, so avoid
    those names for anything else.
    """

    @property
    def kind(self) -> str:
        """The name by which study and plan files know the problem."""

    @property
    def unit(self) -> str:
        """What a loss counts, such as "people dislocated"."""

    @property
    def description(self) -> str:
        """The instance and its assumptions, in a few sentences for the report."""

    def violations(self, plan: Plan) -> list[Violation]:
        """Every rule that `plan` breaks. Raises `InputError` if it has not the shape of a plan."""

    def loss(self, plan: Plan, scenarios: Any) -> Floats:
        """The loss of a feasible plan in each scenario, with the best recourse."""
