"""The notes under every analysis."""

from ...sim.rate import rate_of
from ..definition.study import Study
from ..reporting.per_year import rate_in_words


def assumptions(study: Study) -> list[str]:
    """The problem, the hazard and the uncertainty set in words."""
    notes = [each.description for each in (study.problem, study.stream.hazard, study.worst_case)]
    if rate := rate_of(study.hazard):
        notes.insert(2, f"Losses are per {rate.draw}. {rate_in_words(rate)}")
    return notes
