"""The grid of islands in Xie's section 4.4.1, at any size."""

import numpy as np
import pandas as pd

from ..settings import Count, check_value


def rail_grid_tables(size: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The sites, customers, routes and crossings of `size` by `size` cells.

    Tracks run between all cells. A route leaves its site's cell by a crossing, and goes on by city
    blocks. The crossings have both a `probability`, and a `line` and `milepost` for a railway.
    """
    cells = np.arange(1, check_value(Count, size, "size") ** 2 + 1)
    y, x = np.divmod(cells - 1, size)
    places = {"x": x, "y": y}
    sites = pd.DataFrame({"site": cells, **places, "fixed_cost": 90 + 5 * (cells % 5)})
    customers = pd.DataFrame(
        {"customer": cells, **places, "demand": 10 + 0.5 * (cells % 5), "penalty": 100}
    )
    distance = abs(x[:, None] - x) + abs(y[:, None] - y)
    routes = [pd.DataFrame({"customer": cells, "site": cells, "unit_cost": 0, "needs": ""})]
    crossings = []
    for site, beyond in np.argwhere(distance == 1).tolist():
        name = f"x{min(site, beyond) + 1}-{max(site, beyond) + 1}"
        ways = {
            "customer": cells,
            "site": site + 1,
            "unit_cost": 1 + distance[beyond],
            "needs": name,
        }
        routes.append(pd.DataFrame(ways).drop(index=site))
        if site < beyond:
            east = y[site] == y[beyond]
            line = f"east of column {x[site] + 1}" if east else f"after row {y[site] + 1}"
            milepost = y[site] if east else x[site]
            crossings.append(
                (
                    name,
                    0.01 * ((site + beyond + 2) % 5 + 1),
                    line,
                    milepost,
                    (x[site] + x[beyond]) / 2,
                    (y[site] + y[beyond]) / 2,
                )
            )
    columns = ["name", "probability", "line", "milepost", "x", "y"]
    return sites, customers, pd.concat(routes), pd.DataFrame(crossings, columns=columns)
