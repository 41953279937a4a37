"""The claims of an optimizer that the scores of a run prove false, with no further work."""

from ...scenarios.files.planfile import Claims
from ..comparison import Comparison
from ..formatting import figure

# A claim is called false only beyond these fractions, since a command may print few digits.
_WORST_MARGIN, _MEAN_MARGIN = 1e-6, 1e-3


def refutation(comparison: Comparison, name: str, claims: Claims, own_hazard: bool) -> str | None:
    """A sentence on what the policy `name` claims wrongly, or None.

    A mean is tested only if the policy planned on the very scenarios on which it is scored, and so
    not if it has its `own_hazard`.
    """
    claim, worst = claims.objective, comparison.worst.get(name)
    if claim is None or name not in comparison.names:
        return None
    if claims.criterion == "worst" and worst and worst.loss > claim + _WORST_MARGIN * abs(claim):
        return (
            f"{name} claims a worst case of {figure(claim)}, but a scenario of this study costs it "
            f"{figure(worst.loss)}."
        )
    if claims.criterion != "mean" or not comparison.exact or own_hazard or claims.training_draws:
        return None
    means = comparison.policies["mean"]
    best, margin = str(means.idxmin()), _MEAN_MARGIN * abs(means[name])
    if abs(claim - means[name]) > margin:
        return f"{name} claims a mean of {figure(claim)}, but has {figure(means[name])}."
    if claims.bound is not None and means[best] < claims.bound - margin:
        return (
            f"{name} claims that no plan has a mean below {figure(claims.bound)}, but {best} has "
            f"{figure(means[best])}."
        )
    return None
