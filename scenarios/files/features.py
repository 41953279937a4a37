"""GeoJSON geometries that are valid by RFC 7946."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats
from ..coordinates import wrapped

_DECIMALS = 6  # about four inches
_Line = list[list[float]]


def lines_geometry(
    lines: Iterable[Floats], *, multiple: bool = False, decimals: int = _DECIMALS
) -> dict[str, Any] | None:
    """One geometry for lines of rows (lon, lat), each cut where it crosses the antimeridian.

    A line that never leaves its first position is a point. With `multiple`, a single line is a
    MultiLineString too, so that all features of a layer have one type.
    """
    parts: list[_Line] = []
    points: _Line = []
    for line in lines:
        if pieces := _cut_at_antimeridian(np.asarray(line, dtype=float), decimals):
            parts += pieces
        else:
            points.append(_rounded([wrapped(float(line[0, 0])), float(line[0, 1])], decimals))
    kinds: dict[str, list[Any]] = {"LineString": parts, "Point": points}
    found = [_one_or_many(kind, members, multiple) for kind, members in kinds.items() if members]
    if len(found) > 1:
        return {"type": "GeometryCollection", "geometries": found}
    return found[0] if found else None


def _one_or_many(kind: str, members: list[Any], multiple: bool) -> dict[str, Any]:
    if multiple or len(members) > 1:
        return {"type": f"Multi{kind}", "coordinates": members}
    return {"type": kind, "coordinates": members[0]}


def _cut_at_antimeridian(line: Floats, decimals: int) -> list[_Line]:
    """The pieces of a line that have a length, with longitudes from -180 to 180."""
    positions = np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]]).tolist()
    pieces: list[_Line] = []
    for start, end in pairwise(positions):
        meridian = 360 * math.floor((max(start[0], end[0]) + 180) / 360) - 180
        stops = [start, end]
        if min(start[0], end[0]) < meridian < max(start[0], end[0]):
            share = (meridian - start[0]) / (end[0] - start[0])
            stops.insert(1, [meridian, start[1] + share * (end[1] - start[1])])
        for here, there in pairwise(stops):
            turns = 360 * math.floor(((here[0] + there[0]) / 2 + 180) / 360)
            first, last = (_rounded([lon - turns, lat], decimals) for lon, lat in (here, there))
            if first == last:
                continue
            if not pieces or pieces[-1][-1] != first:
                pieces.append([first])
            pieces[-1].append(last)
    return pieces


def _rounded(position: list[float], decimals: int) -> list[float]:
    return [round(float(each), decimals) for each in position]
