import pandas as pd
import pytest

from hazardbench.scenarios import InputError
from hazardbench.scenarios.rail import read_lines

LINES = pd.DataFrame(
    {"line": ["East", "West", "East"], "crossing": list("abc"), "milepost": [1, 9, 2]}
)


def test_rows_are_gathered_by_line():
    east, west = read_lines(LINES, list("abc"))
    assert (east.crossings, east.mileposts.tolist(), west.name) == (("a", "c"), [1, 2], "West")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"line": ["East", "West", "EAST"]}, "row 4.*much like 'East'"),
        ({"crossing": list("aba")}, "row 4.*twice"),
        ({"milepost": [0, 0, 52_800]}, "row 4.*Give miles"),
    ],
)
def test_slips_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        read_lines(LINES.assign(**change), list("abc"))
