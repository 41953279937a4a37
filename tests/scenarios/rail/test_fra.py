import math

import pandas as pd
import pytest

from hazardbench.scenarios import InputError
from hazardbench.scenarios.rail import read_blockage_reports

STANDING = "A stationary train"
REPORTS = pd.DataFrame(
    [
        ("1A", "CA", "noon", "16-30 minutes", STANDING),
        ("1A", "CA", "noon", "16-30 minutes", STANDING),
        ("1A", "CA", "dusk", '2-6 hours"', STANDING),
        ("2B", "TX", "noon", "More than one day", STANDING),
        ("3C", "CA", "noon", "0-15 minutes", "A moving train"),
    ],
    columns=["Crossing ID", "State", "Date/Time", "Duration", "Reason"],
)


def test_reports_of_standing_trains_are_counted_once():
    bins = [[15, 30, 1], [120, 360, 1], [1440, math.inf, 1]]
    assert read_blockage_reports(REPORTS).to_numpy().tolist() == bins
    assert read_blockage_reports(REPORTS, "ca").to_numpy().tolist() == bins[:2]


def test_bad_reports_are_refused():
    with pytest.raises(InputError, match="row 2, column 'Duration': 'ages'"):
        read_blockage_reports(REPORTS.assign(Duration="ages"))
    with pytest.raises(InputError, match="in the state 'Texas'"):
        read_blockage_reports(REPORTS, "Texas")
