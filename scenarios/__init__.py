"""Problems, plans, scenario sets and the readers of users' files."""

from .errors import InputError, InputWarning
from .planfile import read_plan
from .problem import Plan, Problem, Violation
from .sets import Scenarios
from .tables import TableFile, read_table

__all__ = [
    "InputError",
    "InputWarning",
    "Plan",
    "Problem",
    "Scenarios",
    "TableFile",
    "Violation",
    "read_plan",
    "read_table",
]
