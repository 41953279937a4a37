import numpy as np
import pandas as pd
import pytest

from hazardbench.scenarios import InputError, InputWarning
from hazardbench.sim.years import covered_years

pytestmark = pytest.mark.filterwarnings("error")


def events(years, months=range(3, 12)):
    rows = [(year, month) for year in years for month in months for _ in range(3)]
    return pd.DataFrame(rows, columns=["year", "month"])


def test_a_whole_record_is_silent():
    assert covered_years(events(range(2000, 2010)), 2002, 2004, "storms").tolist() == [
        2002,
        2003,
        2004,
    ]


def test_a_year_that_the_download_cut_short_is_left_out():
    record = pd.concat([events(range(2000, 2020)), events([2020], months=[3, 4])])
    with pytest.warns(InputWarning, match="only part of 2020"):
        assert covered_years(record, 2000, 2020, "storms").max() == 2019


def test_empty_years_of_a_sparse_record_are_calm():
    record = events([2000, 2001, 2003, 2005, 2006], months=[6]).drop_duplicates()
    with pytest.warns(InputWarning, match="count as calm"):
        assert np.array_equal(covered_years(record, 2000, 2006, "storms"), range(2000, 2007))


def test_years_within_a_gap_are_refused():
    with pytest.warns(InputWarning), pytest.raises(InputError, match="none of 2003 to 2004"):
        covered_years(events([2000, 2001, 2002, 2008, 2009]), 2003, 2004, "storms")
