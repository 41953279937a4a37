"""What OpenStreetMap's tags mean for an emergency vehicle, for the public, and for trains.

The definitions are those of the OpenStreetMap wiki. Where it leaves a choice, a vehicle uses only
what it can rely on at any hour.
"""

import re
from collections.abc import Iterator, Mapping

from ..coordinates import METRES_PER_MILE

Tags = Mapping[str, str]

DEFAULT_MPH = {
    **{"motorway": 65, "trunk": 55, "primary": 45, "secondary": 40, "tertiary": 35},
    **{"motorway_link": 40, "trunk_link": 35, "primary_link": 30, "secondary_link": 30},
    **{"tertiary_link": 25, "unclassified": 30, "road": 25, "residential": 25},
    **{"living_street": 10, "service": 15},
}
MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")
# These are roads only where a tag lets emergency vehicles in.
_BY_PERMISSION_MPH = {"busway": 25, "track": 10, "pedestrian": 10, "cycleway": 10}
_BY_PERMISSION_MPH |= {"footway": 10, "path": 10}
_NO_THROUGH_ROAD = {"driveway", "parking_aisle", "drive-through"}
_UNBUILT = {"construction", "proposed"}
_LIFE_CYCLE = ("disused", "abandoned", "razed", "dismantled", "demolished", "removed", *_UNBUILT)
DEAD_RAILWAY_KEYS = tuple(f"{stage}:railway" for stage in _LIFE_CYCLE)

_VEHICLES = ("emergency", "motorcar", "motor_vehicle", "vehicle")  # the most specific first
ACCESS_KEYS = (*_VEHICLES, "access")
_GRANTED = {"yes", "designated", "official", "permissive", "emergency"}
# Roads with such limits count as open to all, since nobody would enforce them in an emergency.
_LIMITED = {"private", "destination", "customers", "delivery", "permit", "residents"}
_LIMITED |= {"agricultural", "forestry", "military"}

_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate"}
_GATES |= {"hampshire_gate", "sally_port", "toll_booth", "border_control"}
_NO_OBSTACLES = {"no", "entrance", "cattle_grid", "arch", "coupure"}

_DIVIDED_WITH_TWO_LANES = ("motorway", "trunk")  # each way, unless a tag says otherwise
_WALKING_MPH = 4
_MPH_PER_KMH = 1000 / METRES_PER_MILE
_MPH_PER_UNIT = {"mph": 1, "knots": 1852 / METRES_PER_MILE}
_MPH_PER_UNIT |= dict.fromkeys(("", "km/h", "kmh", "kph"), _MPH_PER_KMH)
_SPEED = re.compile(r"(?:[a-z]{2}:zone:?)?(\d+(?:[.,]\d+)?) ?([a-z/]*)")

WITH_TRAINS = {"rail", "narrow_gauge", "light_rail"}
_WITHOUT_TRAINS = {"tram", "subway", "preserved", "miniature", "funicular", "monorail"}


def is_out_of_use(tags: Tags) -> bool:
    """Whether a tag such as `disused=yes` takes back what the main tag says."""
    return any(tags.get(stage) == "yes" for stage in _LIFE_CYCLE)


def for_the_public(tags: Tags) -> Tags:
    """The tags without the rights that only a vehicle on a call has."""
    is_reserved = tags.get("service") == "emergency_access" or tags.get("bollard") == "rising"
    public = {"access": "no"} if is_reserved else {}
    for key, value in tags.items():
        if "emergency" not in key.split(":") and value != "emergency_access":
            is_access = key.partition(":")[0] in ACCESS_KEYS
            public[key] = value.replace("emergency", "no") if is_access else value
    return public


def is_road(tags: Tags) -> bool:
    """Whether a way is meant for vehicles to drive along, be it open or not."""
    kind = tags.get("highway")
    if tags.get("area") == "yes":
        return False
    if kind in _BY_PERMISSION_MPH or (
        kind == "service" and tags.get("service") in _NO_THROUGH_ROAD
    ):
        return tags.get("emergency") in _GRANTED or tags.get("access") == "emergency"
    return kind in DEFAULT_MPH or kind in _UNBUILT


def why_shut(tags: Tags, direction: str) -> str:
    """Why a road cannot be driven "forward" or "backward", or "" if it can."""
    if tags["highway"] in _UNBUILT or is_out_of_use(tags):
        return "unbuilt or out of use"
    if tags.get("impassable") == "yes" or "impassable" in map(tags.get, ("smoothness", "status")):
        return "impassable"
    if _access(tags, direction) == "no":
        return "closed to vehicles"
    if _closes_at_times(tags, direction):
        return "closed at times"
    usual, *at_times = _one_way_rules(tags)
    against = ("-1", "reverse") if direction == "forward" else ("yes", "true", "1")
    if usual == "reversible" or any(rule in (*against, "reversible") for rule in at_times):
        return "reversible"
    return "one-way" if usual in against else ""


def speed_mph(tags: Tags, direction: str) -> float:
    """The speed limit in a direction, or else the usual speed on a road of its class."""
    for key in (f"maxspeed:{direction}", "maxspeed"):
        # A list gives the limits of several lanes or hours, and only the lowest is sure.
        if limits := [mph for text in re.split("[;|]", tags.get(key, "")) if (mph := _mph(text))]:
            return min(limits)
    return float(DEFAULT_MPH.get(tags["highway"]) or _BY_PERMISSION_MPH[tags["highway"]])


def lanes(tags: Tags, direction: str) -> int:
    """The lanes in a direction that is open. The odd one of a two-way road is taken for turning."""

    def count(key: str) -> int:
        numbers = [int(each) for each in re.findall(r"(?<![.,\d])\d+", tags.get(key, ""))]
        return min(numbers, default=0)

    other = "backward" if direction == "forward" else "forward"
    shared = count("lanes") - count("lanes:both_ways")
    if own := count(f"lanes:{direction}"):
        return own
    if why_shut(tags, other) == "one-way":
        return max(shared, 0) or (2 if tags["highway"] in _DIVIDED_WITH_TWO_LANES else 1)
    against = count(f"lanes:{other}")
    return max(shared - against if against else shared // 2, 1)


def stops_vehicles(tags: Tags) -> bool:
    """Whether a node bars the way. A barrier of an unknown kind does."""
    if "crossing" in (tags.get("highway"), tags.get("railway")):
        return False  # its tags are about those who cross the road on foot
    access, barrier = _access(tags), tags.get("barrier", "no")
    if access == "no" or _closes_at_times(tags):
        return True
    if tags.get("locked") == "yes":
        return tags.get("emergency") not in _GRANTED and access != "emergency"
    gives_way = (
        barrier in _GATES | _NO_OBSTACLES
        or (barrier == "kerb" and tags.get("kerb") != "raised")
        or (barrier == "bollard" and tags.get("bollard") == "rising")
    )
    return not gives_way and access not in _GRANTED


def is_live_track(tags: Tags) -> bool:
    """Whether a way is a railway of any kind that is in use."""
    return tags.get("railway") in WITH_TRAINS | _WITHOUT_TRAINS and not is_out_of_use(tags)


def is_dead_track(tags: Tags) -> bool:
    """Whether a way is a railway that is no longer in use, or not yet."""
    kind = tags.get("railway")
    if kind in WITH_TRAINS | _WITHOUT_TRAINS:
        return is_out_of_use(tags)
    return kind in _LIFE_CYCLE or any(key in tags for key in DEAD_RAILWAY_KEYS)


def carries_trains(tags: Tags) -> bool:
    """Whether a live track is for trains, and not for trams, subways or rides."""
    return tags["railway"] in WITH_TRAINS


def layer(tags: Tags) -> float:
    """How high a way runs, where 0 is the ground. Only ways on one layer can meet."""
    try:
        return float(tags["layer"])
    except (KeyError, ValueError):
        return (tags.get("bridge", "no") != "no") - (tags.get("tunnel", "no") != "no")


def _access_keys(direction: str) -> Iterator[str]:
    for key in ACCESS_KEYS:
        if direction:
            yield f"{key}:{direction}"
        yield key


def _verdict(value: str) -> str:
    """The widest right in a list such as `no;emergency`, or "" if it states none."""
    values = {each.strip() for each in value.split(";")}
    return min(values & _GRANTED or values & _LIMITED or values & {"no"}, default="")


def _access(tags: Tags, direction: str = "") -> str:
    """The value of the most specific access tag. `emergency=fire_hydrant` is none."""
    if tags.get("service") == "emergency_access" and "emergency" not in tags:
        return "emergency"
    verdicts = (_verdict(tags[key]) for key in _access_keys(direction) if key in tags)
    return next(filter(None, verdicts), "")


def _closes_at_times(tags: Tags, direction: str = "") -> bool:
    """Whether a condition says no, before any more specific tag has settled the matter."""
    for key in _access_keys(direction):
        if "no" in _conditional_values(tags, key):
            return True
        if key in tags and _verdict(tags[key]):
            break
    return False


def _conditional_values(tags: Tags, key: str) -> list[str]:
    """The values in a tag such as `no @ (Nov-Apr); destination @ (22:00-06:00)`."""
    text = tags.get(f"{key}:conditional")
    return re.findall(r"([\w-]+)\s*@", text) if text else []


def _one_way_rules(tags: Tags) -> list[str]:
    """The usual value of `oneway`, and then those that hold at times."""
    at_times: list[str] = []
    for key in (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway"):
        at_times += _conditional_values(tags, key)
        if key in tags:
            return [tags[key], *at_times]
    is_implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return ["yes" if is_implied else "no", *at_times]


def _mph(text: str) -> float:
    """The speed that a value of `maxspeed` states, or 0 for `none`, `signals` and the like."""
    text = text.strip().lower()
    if text.rpartition(":")[2] in ("walk", "living_street"):
        return _WALKING_MPH
    found = _SPEED.fullmatch(text)
    return float(found[1].replace(",", ".")) * _MPH_PER_UNIT.get(found[2], 0) if found else 0
