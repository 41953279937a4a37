"""The sites and targets of Xie's grids, and of a generated airport concourse."""

import numpy as np
import pandas as pd

Tables = tuple[pd.DataFrame, pd.DataFrame]


def grid_tables(size: int) -> Tables:
    """Sites at `size` by `size` corners, and a target in each cell. The middle fails most."""
    y, x = np.divmod(np.arange(size**2), size)
    from_centre = abs(x - x.mean()) + abs(y - y.mean())
    outward = (from_centre - from_centre.min()) / (np.ptp(from_centre) or 1)
    sites = {"x": x, "y": y, "fixed_cost": 10, "failure_probability": 0.2 - 0.1 * outward}
    y, x = np.divmod(np.arange((size - 1) ** 2), size - 1)
    targets = {"x": x + 0.5, "y": y + 0.5, "demand": 10}
    return _numbered(sites, "site"), _numbered(targets, "target")


def terminal_tables(seed: int = 0) -> Tables:
    """A concourse in meters, with as many sites and venues as Xie's, but invented.

    Two piers of 3 rows of sites leave a central hall at right angles. Sites are 10 m apart.
    """
    rng = np.random.default_rng(seed)
    hall = [(x, y) for y in range(9) for x in range(9)]
    east = [(x, y) for y in range(3) for x in range(9, 33)]
    north = [(x, y) for y in range(9, 32) for x in range(3)]
    x, y = 10 * np.array(hall + east + north).T
    sites = _numbered({"x": x, "y": y, "fixed_cost": 200, "failure_probability": 0.2}, "site")

    def on_a_pier(along: float, across: float, eastward: bool) -> tuple[float, float]:
        return (along, across) if eastward else (across, along)

    venues = [("security", 55.0, 55.0, 1800.0), ("check-in", 74.0, 74.0, 900.0)]
    for gate in range(21):
        place = on_a_pier(100 + 10.4 * gate, 17 if gate % 4 > 1 else 3, gate % 2 == 0)
        venues.append((f"gate {gate + 1}", *place, rng.uniform(150, 300)))
    for kind, count, demand in (("restaurant", 10, 130), ("shop", 13, 80), ("lounge", 6, 60)):
        for number in range(count):
            place = on_a_pier(rng.uniform(85, 260), rng.uniform(3, 17), rng.random() < 0.5)
            if number % 2 == 0:
                place = rng.uniform(3, 77), rng.uniform(3, 77)
            venues.append((f"{kind} {number + 1}", *place, demand * rng.uniform(0.6, 1.4)))
    return sites, pd.DataFrame(venues, columns=["target", "x", "y", "demand"]).round(1)


def _numbered(columns: dict[str, object], name: str) -> pd.DataFrame:
    table = pd.DataFrame(columns)
    return table.assign(**{name: table.index + 1})
