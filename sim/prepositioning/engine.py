"""The SimPy model of a season's relief: warning, landfall, trucks, reopening and restocking."""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from ...scenarios import Plan
from ...scenarios.arrays import Floats
from ...scenarios.prepositioning import Impacts, Prepositioning
from ...scenarios.prepositioning.convoys import deliveries
from ...scenarios.settings import Amount, Fleet, Limit, checked
from ..crews import Crews, how_many
from ..engine import Approximation, Kind, Range, Timeline, watch
from ..hazard import Hazard, support_of
from .approximation import DEADLINES_HOURS, EveryScenario, ManySeasons, storms_of

_MOST_PLAYED = 500  # listed scenarios; playing each of more would outlast the replications by far
_CLOCK_HOURS = 1e-6  # the clock's rounding must not keep a link closed at its time to reopen
_LEAST_MILES = 1e-9  # a divisor, which makes a trip of no length the most urgent


@dataclass
class Storm:
    """One storm's need. `unclaimed` has no goods on the way yet; both are by node and commodity."""

    landfall: float
    impact: Impacts
    unclaimed: Floats
    carried: Floats  # the load that each arc has taken for this storm
    arrivals: list[tuple[float, int, float]] = field(default_factory=list)  # hours, good, units


class _Load(NamedTuple):
    storm: Storm
    good: int
    miles: float
    units: float


class SupplyEngine:
    """The engine of pre-positioning: trucks carry stock to where each storm leaves need.

    A replication plays one draw, storm by storm. After a landfall, stock is sent along the best
    shipments of the moment, the most urgent loads first.

    Parameters
    ----------
    problem
        The network, its commodities and its costs.
    hazard
        The storms. A hazard that has no single storms plays each scenario as one.
    trucks
        The size of the fleet; may be `inf`. A truck takes one commodity, and drives back empty.
    truck_volume
        What a truck holds, in the unit of the commodities' `volume`.
    speed_mph
        The speed of a truck.
    warning_hours
        The time from the warning to landfall.
    mobilise_hours
        The time from the warning until crews are ready. Nothing moves before then.
    reopen_hours
        The time from landfall until damaged links regain their capacity, when what is still needed
        is shipped; may be `inf`.
    restock_days
        The time from landfall until depots are filled again, if another storm comes after that; may
        be `inf`.

    Notes
    -----
    The measures `demand_met_24h`, `demand_met_48h` and `demand_met_72h` are the shares of all
    demand that is met so many hours after landfall, with commodities weighted by their penalty.
    `met_24h`, `met_48h` and `met_72h` are the means of each draw's own share, in which a small
    storm counts as much as a catastrophe. `loss` is the cost as played.
    """

    measures: ClassVar[dict[str, str]] = {
        **{f"demand_met_{h}h": f"Share of all demand met in {h}h" for h in DEADLINES_HOURS},
        **{f"met_{h}h": f"Share met in {h}h, mean over draws" for h in DEADLINES_HOURS},
        "loss": "Cost as played",
    }
    kinds: ClassVar[dict[str, Kind]] = {
        key: "loss" if key == "loss" else "share" for key in measures
    }
    ratios: ClassVar[dict[str, tuple[str, str]]] = {
        f"demand_met_{hours}h": (f"delivered_{hours}h", "demand") for hours in DEADLINES_HOURS
    }

    @checked
    def __init__(
        self,
        problem: Prepositioning,
        hazard: Hazard,
        *,
        trucks: Fleet = 200,
        truck_volume: Limit = 3500,
        speed_mph: Limit = 40,
        warning_hours: Amount = 36,
        mobilise_hours: Amount = 42,
        reopen_hours: Limit = 48,
        restock_days: Limit = 14,
    ) -> None:
        self.problem, self.hazard = problem, hazard
        self.trucks, self.truck_volume, self.speed_mph = trucks, truck_volume, speed_mph
        self.warning_hours, self.mobilise_hours = warning_hours, mobilise_hours
        self.reopen_hours, self.restock_days = reopen_hours, restock_days

    @property
    def description(self) -> str:
        """What one replication is."""
        trucks = how_many(self.trucks).capitalize()
        return (
            f"A replication plays one draw, storm by storm. {trucks} trucks of volume "
            f"{self.truck_volume:,g} drive at {self.speed_mph:g} mph, links reopen after "
            f"{self.reopen_hours:g} hours, and depots restock after {self.restock_days:g} days; "
            "these are assumptions. Shares of demand weigh commodities by their penalty. A mean "
            "over draws counts each draw that has demand alike, however small its storms."
        )

    @property
    def approximation(self) -> Approximation:
        """The engine itself on a short list of scenarios, or else a vectorized sketch of it."""
        listed = None if storms_of(self.hazard) else support_of(self.hazard)
        if listed is not None and len(listed) <= _MOST_PLAYED:
            return EveryScenario(self.hazard, self._play_as_one)
        fleet = self.trucks, self.truck_volume, self.speed_mph
        ready_hours = max(self.mobilise_hours - self.warning_hours, 0)
        times = ready_hours, self.reopen_hours, self.restock_days
        return ManySeasons(self.problem, self.hazard, *fleet, *times)

    def limits(self, plan: Plan) -> dict[str, Range]:
        """Nothing is met without stock, or before crews are ready."""
        is_empty, limits = not self.problem.arrays(plan)[1].any(), dict[str, Range]()
        for hours in DEADLINES_HOURS:
            if is_empty or self.mobilise_hours - self.warning_hours > hours + _CLOCK_HOURS:
                limits[f"met_{hours}h"] = limits[f"demand_met_{hours}h"] = 0, 0
        return limits | {"loss": (self.problem.upfront_loss(plan), math.inf)}

    def replicate(self, plan: Plan, rng: np.random.Generator) -> dict[str, float]:
        """One season. A hazard that has no single storms gives its scenario as one."""
        if storms := storms_of(self.hazard):
            return self.play(plan, *storms(rng)).measures()
        return self._play_as_one(plan, self.hazard.sample(rng, 1))

    def play(self, plan: Plan, days: Floats, impacts: Impacts) -> "Season":
        """Run the storms `impacts`, which make landfall on `days`, to the end."""
        season = Season(self, plan, 24 * (days - days.min(initial=math.inf)) + self.warning_hours)
        for row, landfall in enumerate(season.landfalls.tolist()):
            season.env.process(season.storm(landfall, impacts[[row]]))
        season.env.run()
        return season

    def timeline(self, plan: Plan, scenario: Impacts, rng: np.random.Generator) -> Timeline:
        """How one scenario's demand is met. A season's storms come as one."""
        season = Season(self, plan, np.array([self.warning_hours]))
        season.env.process(season.storm(self.warning_hours, scenario))
        demand = scenario.demand[0].sum(axis=0)

        def met() -> dict[str, float]:
            goods = zip(scenario.commodities, season.delivered, demand, strict=True)
            return {name: 100 * got / wanted if wanted else 100 for name, got, wanted in goods}

        states = watch(season.env, met)
        states.index -= self.warning_hours
        return Timeline("Hours after landfall", "Demand met, %", states)

    def _play_as_one(self, plan: Plan, scenario: Impacts) -> dict[str, float]:
        return self.play(plan, np.zeros(1), scenario).measures()


class Season:
    """The state of one replication, with its books by commodity. Time is in hours."""

    def __init__(self, settings: SupplyEngine, plan: Plan, landfalls: Floats) -> None:
        self.settings, self.problem, self.landfalls = settings, settings.problem, landfalls
        self.env, self.storms = simpy.Environment(), list[Storm]()
        facilities, self.planned = self.problem.arrays(plan)
        self.stock, self.spent = self.planned.copy(), self.problem.outlay(facilities, self.planned)
        self.restocked, self.destroyed, self.delivered = np.zeros((3, self.stock.shape[1]))
        self._trucks = Crews(self.env, settings.trucks, self._haul)

    def storm(self, landfall: float, impact: Impacts) -> ProcessGenerator:
        """One storm, from its warning to the last shipment."""
        settings, env = self.settings, self.env
        yield env.timeout(max(landfall - settings.warning_hours, 0))
        ready = env.timeout(settings.mobilise_hours)
        yield env.timeout(settings.warning_hours)
        carried = np.zeros((self.stock.shape[1], len(impact.capacity[0])))
        storm = Storm(env.now, impact, impact.demand[0].copy(), carried)
        self.storms.append(storm)
        self.destroyed += (1 - impact.surviving[0]) @ self.stock
        self.stock *= impact.surviving[0, :, None]
        if landfall + 24 * settings.restock_days < self.landfalls.max():
            env.process(self._restock())
        yield ready
        self._dispatch(storm)
        if storm.landfall + settings.reopen_hours < math.inf:
            yield env.timeout(max(storm.landfall + settings.reopen_hours - env.now, 0))
            self._dispatch(storm)

    def measures(self) -> dict[str, float]:
        """The demand and what came in time, both valued at the penalty; their shares; the cost."""
        goods = self.problem.commodities
        demands = (storm.impact.demand[0].sum(axis=0) for storm in self.storms)
        demand = sum(demands, np.zeros_like(self.delivered))
        arrivals = [each for storm in self.storms for each in storm.arrivals]
        hours, good, units = np.reshape(arrivals, (-1, 3)).T
        worth, needed = goods.penalty[good.astype(int)] * units, demand @ goods.penalty
        in_time = {it: float(min(worth[hours <= it].sum(), needed)) for it in DEADLINES_HOURS}
        unused = self.stock.sum(axis=0) + self.destroyed
        loss = self.spent + (demand - self.delivered) @ goods.penalty + unused @ goods.holding
        return {
            **{f"met_{it}h": met / needed if needed else math.nan for it, met in in_time.items()},
            "loss": float(loss),
            "demand": float(needed),
            **{f"delivered_{it}h": met for it, met in in_time.items()},
        }

    def _dispatch(self, storm: Storm) -> None:
        """Serve need from the stock on the spot, and queue truckloads for the rest."""
        goods, roads, now = self.problem.commodities, self.problem.roads, self.env.now
        reopen_hours = self.settings.reopen_hours
        closed = [it for it in self.storms if now + _CLOCK_HOURS < it.landfall + reopen_hours]
        capacity = np.min([each.impact.capacity[0] for each in closed] or [roads.capacity], axis=0)
        flows = self._flows(storm, capacity)
        storm.carried += goods.load[:, None] * flows
        trips = []
        for good, flow in enumerate(flows):
            for origin, destination, miles, routed in deliveries(roads, flow):
                # Where transport is free, a best flow may carry goods or shortages to no purpose.
                units = min(routed, storm.unclaimed[destination, good], self.stock[origin, good])
                self.stock[origin, good] -= units
                storm.unclaimed[destination, good] -= units
                self.spent += units * miles * goods.transport_cost[good]
                count = max(math.ceil(units * goods.volume[good] / self.settings.truck_volume), 1)
                urgency = goods.penalty[good] / goods.volume[good] / max(miles, _LEAST_MILES)
                trips.append((-urgency, good, miles, units / count, count))
        on_the_spot = np.minimum(self.stock, storm.unclaimed.clip(0))
        self.stock -= on_the_spot
        storm.unclaimed = (storm.unclaimed - on_the_spot).clip(0)
        for good, units in enumerate(on_the_spot.sum(axis=0).tolist()):
            self._deliver(storm, good, units)
        loads = []
        for _, good, miles, units, count in sorted(trips):
            loads += [_Load(storm, good, miles, units)] * count
        self._trucks.add(loads)

    def _flows(self, storm: Storm, capacity: Floats) -> Floats:
        """The best flows by commodity and arc, on the capacity that this storm has not yet used."""
        count, shared = len(storm.carried), self.problem.shared_capacity
        used = storm.carried.sum(axis=0, keepdims=True) if shared else storm.carried
        now = replace(
            storm.impact[[0] * len(used)],
            demand=np.repeat(storm.unclaimed[None], len(used), axis=0),
            surviving=np.ones((len(used), len(self.stock))),
            capacity=(capacity - used).clip(0),
        )
        flow = self.problem.ship(self.stock, now).flow
        return np.asarray(flow[0] if shared else flow[np.arange(count), np.arange(count)])

    def _haul(self, load: _Load) -> ProcessGenerator:
        hours = load.miles / self.settings.speed_mph
        yield self.env.timeout(hours)
        self._deliver(load.storm, load.good, load.units)
        yield self.env.timeout(hours)

    def _deliver(self, storm: Storm, good: int, units: float) -> None:
        self.delivered[good] += units
        storm.arrivals.append((self.env.now - storm.landfall, good, units))

    def _restock(self) -> ProcessGenerator:
        yield self.env.timeout(24 * self.settings.restock_days)
        order = (self.planned - self.stock).sum(axis=0)
        self.restocked += order
        self.spent += order @ self.problem.commodities.price
        self.stock = self.planned.copy()
