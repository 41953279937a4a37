import numpy as np
import pytest

from hazardbench.scenarios import InputError, InputWarning
from hazardbench.scenarios.hurricane import Tracks, read_record

RADII = "  90,  80,  -999,  60," + "  0," * 8
HURDAT = f"""CP011999,   TEST,   2,
19991231, 1800,  , HU, 15.0S, 179.5E,  70, -999,{RADII}
20000101, 0000, L, HU, 15.6S, 179.0W, -99,  980,{RADII}  25
"""


def read(tmp_path, text):
    (tmp_path / "record.txt").write_text(text)
    return read_record(tmp_path / "record.txt")


def test_both_layouts_missing_values_and_the_antimeridian(tmp_path):
    record = read(tmp_path, HURDAT)
    numbers = record[["lon", "lat", "wind_kt", "pressure_mb", "rmax_nmi", "r34_nmi"]].fillna(-1)
    assert numbers.to_numpy().tolist() == [
        [179.5, -15, 70, -1, -1, 90],
        [-179, -15.6, -1, 980, 25, 90],
    ]
    assert record["landfall"].tolist() == [False, True]
    tracks = Tracks.from_record(record)
    assert tracks.lon.tolist() == [179.5, 180, 180.5, 181]
    assert tracks.day.tolist() == [364.75]


def test_hurdat2_that_went_through_a_spreadsheet(tmp_path):
    resaved = HURDAT.replace(" ", "").replace(",0000,", ",0,").replace(",", ";")
    assert read(tmp_path, resaved).equals(read(tmp_path, HURDAT))


def test_ibtracs_units_spurs_and_blanks(tmp_path):
    record = read(
        tmp_path,
        "SID,SEASON,BASIN,NAME,ISO_TIME,LAT,LON,WMO_WIND,TRACK_TYPE,USA_WIND\n"
        " ,Year, , , ,degrees_north,degrees_east,kts, ,kts\n"
        "A,2001,NA,ANA,2001-06-01 00:00:00,20,190,35,main,40\n"
        "A,2001,NA,ANA,2001-06-01 03:00:00,21,191,35,main, \n"
        "B,2001,NA,ANA,2001-06-01 03:00:00,21,191,35,spur-other,45\n",
    )
    assert record["lon"].tolist() == [-170, -169]
    assert np.array_equal(record["wind_kt"], [40, 35])


def test_ibtracs_dates_from_a_spreadsheet(tmp_path):
    text = "SID,SEASON,ISO Time,LAT,LON,USA_WIND\nA,2004,3/25/2004 18:00,-28,-41,45\n"
    assert str(read(tmp_path, text)["time"][0]) == "2004-03-25 18:00:00"
    with pytest.raises(InputError, match="'3/4/2004 18:00' is unclear"):
        read(tmp_path, text.replace("/25/", "/4/"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HURDAT.replace("   2,", "   3,"), "line 1: storm CP011999 has 1 fewer fixes"),
        (HURDAT.replace("15.0S", "15.0"), "line 2.*not degrees followed by N or S"),
        (HURDAT.replace("19991231", "19991331"), "line 2.*month"),
        (HURDAT.split("\n", 1)[1], "line 1.*no storm's header"),
        ("hello", "holds no storms"),
    ],
)
def test_bad_records(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "storms", "fixes", "windless"),
    [
        ("hurdat2-1851-2024-040425.txt.gz", 1991, 55_230, 57),
        ("hurdat2_old_format_2012-2013_sample.txt", 25, 723, 0),
        ("ibtracs.SA.list.v04r00.csv", 3, 119, 0),
    ],
)
def test_the_real_files(shared, name, storms, fixes, windless):
    record = read_record(shared / "data/hurricane" / name)
    assert (record["storm"].nunique(), len(record)) == (storms, fixes)
    assert record["wind_kt"].isna().sum() == windless
    assert len(Tracks.from_record(record)) == storms


def test_a_missing_comma_is_mended_with_a_warning(tmp_path):
    clean = read(tmp_path, HURDAT)
    with pytest.warns(InputWarning, match="line 2: a comma is missing"):
        assert read(tmp_path, HURDAT.replace("15.0S, ", "15.0S  ")).equals(clean)


def test_a_storm_that_two_downloads_hold_is_read_once(tmp_path):
    with pytest.warns(InputWarning, match=r"repeats 1 storm \(CP011999\)"):
        assert len(read(tmp_path, HURDAT + HURDAT)) == 2
