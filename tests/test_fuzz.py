"""Whatever is done to a good file, its reader gives a result or an InputError, and nothing else."""

import gzip
import io
import json
import warnings
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazardbench.scenarios import InputError, read_plan, read_table
from hazardbench.scenarios.coordinates import read_points
from hazardbench.scenarios.files.planfile import Claims, about, read_json
from hazardbench.scenarios.files.tables.names import read_names
from hazardbench.scenarios.files.tables.numbers import readings
from hazardbench.scenarios.hurricane import read_record
from hazardbench.scenarios.location.orlib import read_orlib
from hazardbench.scenarios.retrofit import Retrofit
from hazardbench.scenarios.tornado import read_spc
from hazardbench.studies.definition.document import Document, key_parts, parse_override

from support.towns import STUDY, tables

PIECES = [
    *',;\t|"\n\r\0 -+.%$()[]{}:=e',
    "",
    "1e999",
    "nan",
    "9" * 400,
    "null",
    "\ufeff",
    "²",
    "[]",
]
PLACES = 'site,lon,lat,cost,needs\na,-94.5,37.1,"1,200.5",x y\nb,-94.4,37.2,5%,\n'
FEATURE = {
    "geometry": {"type": "Point", "coordinates": [-94.5, 37.1]},
    "properties": {"site": "a", "cost": 1, "needs": "x", "lat": 37.1},
}
HURDAT2 = (
    "AL012005, ARLENE, 2,\n"
    "20050608, 1800,  , TD, 16.9N, 84.0W, 25, 1004, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -999\n"
    "20050609, 0000, L, TS, 17.4N, 83.9W, 35, 1003, 60, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 20\n"
)
IBTRACS = (
    "SID,SEASON,ISO_TIME,LAT,LON,USA_WIND\n ,Year, , , ,kts\nA,2004,2004-03-25 18:00:00,-28,-42,9\n"
)
SPC = "yr,mo,mag,slat,slon,elat,elon,len,wid,sg\n2011,5,5,37.05,-94.57,36.98,-94.22,21.6,1600,1\n"
PLAN = {"format": 1, "plan": {"retrofit": {"B": "clips"}}, "objective": 5, "risk": [0.5, 1]}
VILLAGE = Retrofit.from_tables(*tables(), budget=1e6)


def read_places(path):
    table = read_table(path, ["site"], optional=["lon", "lat"])
    costs = table.numbers("cost", low=0, percent=True)
    return table.text("site", unique=True), read_points(table), costs, read_names(table, "needs")


def binary(write):
    getattr(pd.read_csv(io.StringIO(PLACES)), write)(file := io.BytesIO(), index=False)
    return file.getvalue()


def read_plan_and_claims(path):
    read_plan(path, VILLAGE)
    document = read_json(path)
    with about(path):
        Claims.of(document, ())


SAMPLES = {
    "csv": (PLACES.encode(), read_places),
    "utf-16": (PLACES.encode("utf-16"), read_places),
    "gzip": (gzip.compress(PLACES.encode(), mtime=0), read_places),
    "xlsx": (binary("to_excel"), read_places),
    "geojson": (json.dumps({"features": [FEATURE]}).encode(), read_places),
    "hurdat2": (HURDAT2.encode(), read_record),
    "ibtracs": (IBTRACS.encode(), read_record),
    "spc": (SPC.encode(), read_spc),
    "orlib": (b"2 1\n10 5.\n10 7.\n3\n4.5 6\n", read_orlib),
    "plan": (
        json.dumps(PLAN).encode(),
        read_plan_and_claims,
    ),
    "plan table": (
        b"location,retrofit,cost,plan_problem,plan_format\n7,clips,40,retrofit,1\nTotal,,40,,1\n",
        lambda path: read_plan(path, VILLAGE),
    ),
    "study": (STUDY.encode(), Document.open),
}
EDITS = st.tuples(
    st.integers(0, 10_000),
    st.integers(0, 6),
    st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3),
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "Point", "B"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("aB"), inner),
    max_leaves=4,
)
more_often = settings(max_examples=4 * settings.default.max_examples)


@pytest.fixture(scope="module")
def survives(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / "it"

    def read_with(reader, data):
        path.write_bytes(data)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                reader(path)
            except InputError as error:
                return str(error).startswith(str(path)) and "refused"
        return "read"

    return read_with


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_are_good(survives, name):
    assert survives(SAMPLES[name][1], SAMPLES[name][0]) == "read"


@pytest.mark.parametrize("name", SAMPLES)
@more_often
@given(edits=st.lists(EDITS, min_size=1, max_size=4))
def test_an_edited_file_is_read_or_refused_by_name(survives, name, edits):
    data, reader = SAMPLES[name]
    for place, cut, piece in edits:
        at = place % (len(data) + 1)
        data = data[:at] + piece + data[at + cut :]
    assert survives(reader, data)


@pytest.mark.parametrize("name", ["geojson", "plan"])
@more_often
@given(data=st.data())
def test_any_value_anywhere_in_json(survives, name, data):
    text, reader = SAMPLES[name]
    holder = document = [json.loads(text)]
    key = 0
    while isinstance(inner := holder[key], dict | list) and data.draw(st.integers(0, 3)):
        keys = list(inner) if isinstance(inner, dict) else range(len(inner))
        holder, key = inner, data.draw(st.sampled_from(keys))
    holder[key] = data.draw(JSON)
    assert survives(reader, json.dumps(document[0]).encode())


@more_often
@given(st.lists(st.sampled_from([*PIECES, "a", "1"])).map("".join))
def test_any_override_is_a_key_and_a_value(text):
    with suppress(InputError):
        assert key_parts(parse_override(text)[0])


@given(st.integers(-(10**12), 10**12), st.sampled_from(["{}", "${}", "{} €"]), st.booleans())
def test_a_written_amount_reads_back(cents, form, is_european):
    text, mark = form.format(f"{cents / 100:,.2f}"), "."
    if is_european:
        text, mark = text.translate(str.maketrans(",.", ".,")), ","
    assert readings(text) == {mark: cents / 100}
