"""The sensors problem of Xie's chapter 5, and the fixes that a layout really gives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ..arrays import Bools, Floats, Ints
from ..coordinates import read_planar
from ..errors import InputError, counted
from ..failures import Outages
from ..files.plantable import PlanTable, place_columns
from ..files.tables import Source, read_table
from ..location.access import RouteTable
from ..location.siting import Siting
from ..location.tables import read_sites
from ..problem import Plan
from ..settings import Amount, Count, Limit, Natural, Positive, checked
from .plan_table import tabulate
from .trilateration import Noise, Ranging, dilution, trilaterate

NO_SENSOR = -1
_DECIBELS_PER_DECADE = 22  # of distance: a signal that falls with the power 2.2
_CELLS_AT_ONCE = 1 << 22  # scenarios times targets times sites in a block, to bound memory
_EXACT_FIX = 1e-12  # of `no_fix_error`; a smaller error is rounding
_FARTHEST_TARGET = 100  # times the sites' extent; if all lie farther, the units likely differ


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensors(Siting):
    """Install sensors. A target gains its demand times the accuracies of its nearest working ones.

    Build it with `from_tables`. The loss is the cost of the sensors less the gain. The targets are
    the customers of a location problem, so the same optimizers solve both.

    Attributes
    ----------
    sites : tuple, shape (sites,)
        Their names.
    customers : tuple, shape (customers,)
        The targets' names. `targets` is the same.
    parts : tuple, shape (parts,)
        The names of what can fail, which are the sites.
    fixed_cost : array, shape (sites,)
        What it costs to open the site, in the unit of the loss.
    demand : array, shape (customers,)
        The weight of each target.
    penalty : array, shape (customers,)
        The accuracy of the target's best site.
    travel_cost : array, shape (customers, sites)
        How far the site's accuracy falls short of that best one.
    failure_probability : array or None
        By site, or None if the tables give none.
    must_open : array, shape (sites,)
        True for a site that every plan has to open.
    site_count : int or None
        How many sites a plan has to open, if that is fixed.
    budget : float
        The most that the sensors may cost together. It may be infinite.
    needed : int
        How many of its nearest working sensors a target gains from.
    accuracy : array, shape (customers, sites)
        The gain per unit of demand, with the weight on accuracy multiplied in.
    site_places : array, shape (sites, 2)
        x and y. Distances and errors are in their unit.
    target_places : array, shape (customers, 2)
        The same for the targets.
    range : float
        The distance beyond which a sensor hears nothing. It may be infinite.
    ranging : Ranging
        How measured ranges err.
    ranges_used : int
        A fix uses so many of the nearest working sensors within `range`.
    no_fix_error : float
        The error that stands for no fix, where one number has to cover both. No error then counts
        for more.
    """

    kind: ClassVar[str] = "sensors"
    unit: ClassVar[str] = "cost less gain"
    left_out: ClassVar[tuple[str, ...]] = ("walls and other obstacles", "the geometry of a fix")
    site_places: Floats
    target_places: Floats
    accuracy: Floats
    range: float
    ranging: Ranging
    ranges_used: int
    no_fix_error: float
    origin: str = ""

    @classmethod
    @checked
    def from_tables(
        cls,
        sites: Source,
        targets: Source,
        *,
        needed: Count = 3,
        accuracy: Literal["inverse-square", "logarithmic"] = "inverse-square",
        epsilon: Amount = 1,
        range: Limit = math.inf,
        weight: Amount = 1,
        budget: Amount | None = None,
        site_count: Natural | None = None,
        noise: Noise | None = None,
        range_error: Amount | None = None,
        shadowing_db: Amount | None = None,
        path_loss: Positive = 2.2,
        ranges_used: Annotated[int, Field(ge=3)] | None = None,
        no_fix_error: Positive | None = None,
    ) -> "Sensors":
        """Read files or DataFrames. The settings are the keys of a study's [problem]."""
        site_table, fields = read_sites(sites)
        target_table = read_table(targets, ["target", "x", "y", "demand"], name="targets")
        here, there = read_planar(site_table), read_planar(target_table)
        distances = np.linalg.norm(there[:, None] - here, axis=2)
        for target, site in np.argwhere(distances + epsilon == 0):
            message = f"it lies on site {fields['sites'][site]!r}. Set 'epsilon' above 0."
            raise target_table.error(target, "x", message)
        accuracies = weight * _accuracy(accuracy, distances, epsilon, range)
        best, demand = accuracies.max(axis=1), target_table.numbers("demand", low=0)
        if budget is not None and site_count is not None:
            raise InputError("both 'budget' and 'site_count' are set. Keep one.")
        del fields["existing"]
        pays = site_count is not None or (demand @ accuracies > fields["fixed_cost"]).any()
        for message in _likely_slips(here, distances, pays):
            site_table.warn(message)
        diagonal = float(np.hypot(*np.ptp(np.vstack([here, there]), axis=0)))
        return cls(
            **fields,
            customers=tuple(target_table.text("target", unique=True)),
            demand=demand,
            penalty=best,
            access=RouteTable.direct(best[:, None] - accuracies),
            needed=needed,
            offset=-needed * float(demand @ best),
            budget=math.inf if budget is None else budget,
            site_count=site_count,
            site_places=here,
            target_places=there,
            accuracy=accuracies,
            range=range,
            ranging=_ranging(noise, range_error, shadowing_db, path_loss),
            ranges_used=ranges_used or max(needed, 3),
            no_fix_error=no_fix_error or min(range, diagonal / 2) or 1.0,
        )

    @property
    def targets(self) -> tuple[str, ...]:
        """The targets' names."""
        return self.customers

    @property
    def description(self) -> str:
        """The instance and its assumptions."""
        spread = self.ranging.spread
        error = f"{spread:.0%}" if self.ranging.noise == "shadowing" else f"{spread:g}"
        text = (
            f"The problem has {counted(len(self.sites), 'site')} and "
            f"{counted(len(self.targets), 'target')}. A target is served by its {self.needed} "
            "nearest that work. A loss is the sensors' cost less the accuracy gained, and says "
            "nothing of geometry."
        )
        if self.budget < math.inf:
            text += f" The budget is {self.budget:,.10g}."
        if self.site_count is not None:
            text += f" Exactly {self.site_count} sensors are installed."
        text += f" A fix uses {self.ranges_used} ranges, which are assumed to err by about {error}."
        return f"{text} {self.origin}".strip()

    def loss_without_plan(self, scenarios: Outages) -> Floats:
        """The loss without sensors, which is 0: nothing is paid, and nothing is gained."""
        return np.zeros(len(scenarios))

    def plan_table(self, plan: Plan) -> PlanTable:
        """A feasible plan with a row for each sensor, the costliest first."""
        columns = {"site": self.sites, "cost": self.fixed_cost}
        return tabulate(columns | place_columns(self.site_places, ("x", "y")), self.opened(plan))

    def errors(self, plan: Plan, scenarios: Outages, rng: np.random.Generator) -> Floats:
        """The error of one fix, by scenario and target; NaN for no fix.

        Generators in the same state give every plan the same noise, rank for rank.
        """
        working = self.opened(plan) & ~scenarios.over(self.parts).failed
        step = _CELLS_AT_ONCE // (len(self.targets) * len(self.sites)) + 1
        blocks = (working[at : at + step, None] for at in range(0, len(working), step))
        return np.vstack([self.errors_at(self.target_places, block, rng) for block in blocks])

    def errors_at(self, places: Floats, working: Bools, rng: np.random.Generator) -> Floats:
        """The errors of fixes at `places`, with which marks of `working` sites are broadcast."""
        used = self.used_sensors(places, working)
        sensors = np.vstack([self.site_places, [np.nan, np.nan]])[used]
        distances = np.linalg.norm(sensors - places[..., None, :], axis=-1)
        ranges = self.ranging.measure(distances, rng.standard_normal(distances.shape))
        shape = -1, used.shape[-1]
        fixes = trilaterate(sensors.reshape(*shape, 2), ranges.reshape(shape), self.ranging.noise)
        errors = np.linalg.norm(fixes.reshape(*used.shape[:-1], 2) - places, axis=-1)
        return np.where(errors < _EXACT_FIX * self.no_fix_error, 0, errors)

    def used_sensors(self, places: Floats, working: Bools) -> Ints:
        """For each place the sites that its fix uses, nearest first, and then `NO_SENSOR`."""
        order, in_range = self.sites_by_distance(places)
        shape = np.broadcast_shapes(working.shape, order.shape)
        order = np.broadcast_to(order, shape)
        heard = np.take_along_axis(np.broadcast_to(working, shape), order, -1) & in_range
        used = np.full((*shape[:-1], self.ranges_used), NO_SENSOR)
        for rank in range(min(self.ranges_used, len(self.sites))):
            first = heard.argmax(axis=-1, keepdims=True)
            site = np.take_along_axis(order, first, -1)
            any_left = np.take_along_axis(heard, first, -1)
            used[..., rank] = np.where(any_left, site, NO_SENSOR)[..., 0]
            np.put_along_axis(heard, first, False, -1)
        return used

    def sites_by_distance(self, places: Floats) -> tuple[Ints, Bools]:
        """For each place all sites, nearest first, and whether each of these is within range."""
        distances = np.linalg.norm(places[..., None, :] - self.site_places, axis=-1)
        order = np.argsort(distances, axis=-1, kind="stable")
        return order, np.take_along_axis(distances, order, -1) <= self.range


def _likely_slips(sites: Floats, distances: Floats, a_sensor_pays: bool) -> Iterator[str]:
    if np.isnan(dilution(sites, sites.mean(axis=0))):
        yield "the sites are under three or lie on one line, so no plan can give a fix."
    elif distances.min() > _FARTHEST_TARGET * np.ptp(sites, axis=0).max():
        yield f"the nearest target is {distances.min():,.0f} away. Give both tables in one unit."
    if not a_sensor_pays:
        yield "no sensor gains as much as it costs, so the best plan is none. Raise 'weight'."


def _accuracy(kind: str, distances: Floats, epsilon: float, reach: float) -> Floats:
    if kind == "inverse-square":
        return np.asarray((distances <= reach) / (distances**2 + epsilon))
    if math.isinf(reach):
        raise InputError("the logarithmic accuracy falls to 0 at a sensor's range. Set 'range'.")
    return np.asarray((_DECIBELS_PER_DECADE * np.log10(reach / (distances + epsilon))).clip(0))


def _ranging(
    noise: Noise | None, range_error: float | None, decibels: float | None, path_loss: float
) -> Ranging:
    if noise == "gaussian" or (noise is None and range_error is not None):
        if range_error is None or decibels is not None:
            raise InputError(
                "Gaussian noise takes 'range_error', and no 'shadowing_db'. Set it so."
            )
        return Ranging("gaussian", range_error)
    if range_error is not None:
        raise InputError("shadowing takes 'shadowing_db', and no 'range_error'. Remove that.")
    return Ranging.shadowing(2 if decibels is None else decibels, path_loss)
