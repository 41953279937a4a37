"""What the hurricane hazards of all problems have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ...scenarios.arrays import Floats
from ..evidence import Evidence
from ..rate import Rate
from .fitting.evidence import at_places
from .seasons import Seasons, SeasonSource
from .severe import Exposure, SevereSeasons, severe_seasons
from .strikes import season_rate


@dataclass(frozen=True, eq=False)
class HurricaneHazard:
    """Storms of `source` over a problem's places. A subclass turns them into its scenarios.

    `exposure` says where wind does harm, and `labels` name those places for the report. With
    `severe`, draws are weighted.
    """

    block: ClassVar[int] = 256  # fewer than usual, since a draw is a whole season of tracks
    left_out: ClassVar[tuple[str, ...]] = ("storm surge and flooding by rain",)
    source: SeasonSource
    exposure: Exposure
    labels: Sequence[str]
    severe: SevereSeasons | None = field(default=None, kw_only=True)

    @cached_property
    def rate(self) -> Rate | None:
        """One season a year, as uncertain as its hurricanes; None for single storms of a record."""
        return season_rate(self.source, self.exposure.places[self.exposure.values > 0])

    @property
    def per_year(self) -> float:
        """The rate as a number, which is 0 if it is not known."""
        return self.rate.per_year if self.rate else 0.0

    @property
    def weights_note(self) -> str:
        """The end of a description, which says whether draws are weighted."""
        return " Severe storms are drawn more often, and weights undo that." * bool(self.severe)

    def seasons(self, rng: np.random.Generator, count: int) -> tuple[Seasons, Floats]:
        """`count` independent seasons, and the weight of each."""
        if self.severe:
            return self.severe.seasons(rng, count)
        return self.source.sample(rng, count), np.ones(count)

    def tilted(self) -> Self | None:
        """The same hazard in weighted draws, which favor storms that do much harm."""
        return replace(self, severe=self._severe) if self._severe else None

    def against_record(self) -> Evidence | None:
        """Generated storms beside the record's, at the places of most value."""
        return at_places(self.source, self.exposure.places, self.exposure.values, self.labels)

    @cached_property
    def _severe(self) -> SevereSeasons | None:
        return severe_seasons(self.source, self.exposure)
