"""The tables of a study that set its analyses."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any

from pydantic import Field

from ...evaluators.conservatism import Level, Thresholds
from ...scenarios import InputError
from ...scenarios.errors import suggest
from ...scenarios.settings import Count, Limit, Natural, Share, check_settings, setting_types

_Names = Annotated[list[str], Field(min_length=1)]


class Settings:
    """`named` are the policies that a table names."""

    named: Collection[str | None] = ()

    def check_policies(self, known: Collection[str], place: str) -> None:
        """Raise `InputError` for a name that is no policy."""
        for name in self.named:
            if name is not None and name not in known:
                raise InputError(f"{place}: there is no policy {name!r}. {suggest(name, known)}")


class ConservatismSettings(Settings):
    """[conservatism]"""

    def __init__(
        self,
        *,
        policy: str | None = None,
        against: str | None = None,
        cover: Level | None = None,
        **thresholds: Any,
    ) -> None:
        self.policy, self.against, self.cover, self.named = (
            policy,
            against,
            cover,
            (policy, against),
        )
        own = setting_types(ConservatismSettings)
        self.thresholds = Thresholds(**check_settings(Thresholds, thresholds, "conservatism.", own))


class SweepSettings(Settings):
    """[sweep]"""

    def __init__(
        self,
        *,
        key: str,
        values: Annotated[list[Any], Field(min_length=1)],
        policies: _Names | None = None,
    ) -> None:
        self.key, self.values, self.policies, self.named = key, values, policies, policies or ()


class QualitySettings(Settings):
    """[quality]"""

    def __init__(
        self,
        *,
        policy: str | None = None,
        batches: Annotated[int, Field(ge=2)] = 10,
        batch_draws: Count = 300,
        foresight_draws: Annotated[int, Field(ge=2)] = 100,
        reduce_to: list[Count] | None = None,
        gap: Share | None = None,
        time_limit: Limit | None = None,
    ) -> None:
        self.policy, self.named = policy, (policy,)
        self.batches, self.batch_draws, self.foresight_draws = batches, batch_draws, foresight_draws
        self.reduce_to = [5, 10, 20, 50] if reduce_to is None else reduce_to
        self.gap, self.time_limit = gap, time_limit


class StressSettings(Settings):
    """[stress]"""

    def __init__(
        self,
        *,
        policies: _Names | None = None,
        hazards: dict[str, dict[str, Any]] | None = None,
        fails_above: Annotated[float, Field(allow_inf_nan=False)] | None = None,
        tries: Natural = 0,
    ) -> None:
        self.policies, self.named, self.hazards = policies, policies or (), hazards or {}
        self.fails_above, self.tries = fails_above, tries


_TABLES: dict[str, type[Settings]] = {
    "conservatism": ConservatismSettings,
    "quality": QualitySettings,
    "stress": StressSettings,
    "sweep": SweepSettings,
}


def read_settings(analysis: str, table: Mapping[str, Any]) -> Settings:
    """The checked settings in the table [ANALYSIS]."""
    return _TABLES[analysis](**check_settings(_TABLES[analysis], table, f"{analysis}."))
