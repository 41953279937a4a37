"""Small OpenStreetMap extracts: a grid of streets, with railways between its columns."""

from itertools import pairwise

import numpy as np
import pandas as pd

from hazardbench.scenarios.coordinates import great_circle_miles
from hazardbench.scenarios.location import ReliableLocation

STEP = 0.01  # degrees


def osm_xml(nodes, ways):
    """`nodes` are id: (lon, lat, tags), and `ways` are (ids, tags)."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    lines = ["<?xml version='1.0' encoding='UTF-8'?>", '<osm version="0.6">']
    for number, (lon, lat, tags) in nodes.items():
        lines.append(f'<node id="{number}" lon="{lon:.7f}" lat="{lat:.7f}">{tagged(tags)}</node>')
    for number, (ids, tags) in enumerate(ways, start=1):
        refs = "".join(f'<nd ref="{each}"/>' for each in ids)
        lines.append(f'<way id="{number}">{refs}{tagged(tags)}</way>')
    return "\n".join([*lines, "</osm>"])


class GridTown:
    """Three rows of junctions. Each street across a railway has a crossing named after it."""

    def __init__(self, seed=0, columns=4):
        rng = np.random.default_rng(seed)
        self.junctions = [100 * row + column + 1 for row in range(3) for column in range(columns)]
        self.nodes = {n: (STEP * ((n - 1) % 100), STEP * (n // 100), {}) for n in self.junctions}
        self.nodes[1][2].update(amenity="fire_station", name="Old House")
        self.ways, self.arcs, self.crossing_nodes = [], [], {}
        for node in self.junctions:
            if node + 100 in self.nodes:
                self._street([node, node + 100], rng.choice([15, 30, 50]), "no")
            if node + 1 in self.nodes:
                lon, lat, _ = self.nodes[node]
                self.nodes[node + 1000] = lon + STEP / 2, lat, {"railway": "level_crossing"}
                self.crossing_nodes[f"Road {node} crossing"] = node + 1000
                oneway = rng.choice(["no", "no", "yes", "-1"]) if node > 100 else "no"
                self._street([node, node + 1000, node + 1], rng.choice([15, 30, 50]), oneway)
        for column in range(1, columns):
            self.ways.append(([1000 + column, 1100 + column, 1200 + column], {"railway": "rail"}))

    def _street(self, ids, mph, oneway):
        tags = {"highway": "residential", "maxspeed": f"{mph} mph", "oneway": oneway}
        self.ways.append((ids, tags | {"name": f"Road {ids[0]}"}))
        for tail, head in pairwise(ids):
            miles = great_circle_miles(*(np.array(self.nodes[each][:2]) for each in (tail, head)))
            self.arcs += [(tail, head, 60 * miles / mph)] * (oneway != "-1")
            self.arcs += [(head, tail, 60 * miles / mph)] * (oneway != "yes")

    def write(self, path):
        path.write_text(osm_xml(self.nodes, self.ways))
        return path

    def problem(self, folder, sites, penalty=12):
        def table(column, nodes, **more):
            lon, lat, _ = zip(*(self.nodes[node] for node in nodes), strict=True)
            return pd.DataFrame({column: nodes, "lon": lon, "lat": lat, **more})

        self.penalty = penalty
        tables = table("site", sites, fixed_cost=6), table("customer", self.junctions, demand=1)
        return ReliableLocation.from_streets(
            self.write(folder / "town.osm"), *tables, penalty=penalty
        )

    def loss(self, opened, failed):
        """By Bellman and Ford's search on the roads, without the blocked nodes."""
        shut = {node for name, node in self.crossing_nodes.items() if name in failed}
        minutes = dict.fromkeys(self.nodes, np.inf) | {int(site): 0 for site in opened - failed}
        changed = True
        while changed:
            changed = False
            for tail, head, time in self.arcs:
                if head not in shut and minutes[tail] + time < minutes[head]:
                    minutes[head], changed = minutes[tail] + time, True
        return 6 * len(opened) + sum(min(minutes[node], self.penalty) for node in self.junctions)
