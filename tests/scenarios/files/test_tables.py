import gzip
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.scenarios import InputError, InputWarning, read_table
from hazardbench.scenarios.files.tables.names import read_names

CLEAN = "name,cost\n007,1234.5\nCañon,2\nNA,0\n"


def read(path):
    table = read_table(path, ["name", "cost"])
    return table.text("name", unique=True), table.numbers("cost", low=0).tolist()


def save(tmp_path, content):
    path = tmp_path / "t.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


EXPECTED = (["007", "Cañon", "NA"], [1234.5, 2, 0])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("ñ", "n\u0303"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "name;cost\n007;1.234,50 €\nCañon;2,00 €\nNA;- €\n",
        'Costs, 2024\n\n Name , COST ,note\n007,"$1,234.50",x\n,,\nCañon, 2\nNA,0,,\n\n',
    ],
    ids=lambda content: repr(content)[:30],
)
def test_files_as_people_save_them(tmp_path, content):
    assert read(save(tmp_path, content)) == EXPECTED


def test_a_legacy_code_page_is_read_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="line 3.*Windows-1252"):
        assert read(save(tmp_path, CLEAN.encode("cp1252"))) == EXPECTED


def test_other_containers(tmp_path):
    frame = pd.DataFrame(dict(zip(["name", "cost"], EXPECTED, strict=True)))
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame({"notes": ["read me"]}).to_excel(book, sheet_name="About")
        frame.to_excel(book, sheet_name="Data", startrow=2)
    frame.to_parquet(tmp_path / "t.parquet")
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("t.csv", CLEAN)
    for source in (frame, frame.set_index("name"), *tmp_path.iterdir()):
        assert read(source) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,price\na,1", "missing column 'cost'. The header has: name, price"),
        ("name,cost\n\na,-5", "row 3, column 'cost': -5 is negative"),
        ("name,cost\na,lots", "row 2, column 'cost': 'lots' is not a finite number"),
        ("name,cost\na,nan", "'nan' is not a finite number"),
        ("name,cost\na,1e999", "not a finite number"),
        ("name,cost\na,", "row 2, column 'cost': the cell is empty"),
        ("name,cost\na,1\na,2", "row 3, column 'name': 'a' is also in row 2"),
        ("name,cost\na,1,500", "row 2: it has 3 cells and the header 2"),
        ('name,cost\na,"1,500"', "'1,500' could be 1.5 or 1500"),
        ("name;cost\na;1.500", "'1.500' could be 1.5 or 1500"),
        ('name,cost\n"a,1\nb,2', "stray quotation mark"),
        ("name,cost,Cost\na,1,2", "'cost' appears twice"),
        ("name,cost\n", "no rows"),
        ("", "missing column"),
        (b"\x1f\x8bbroken", "cannot be unpacked"),
        (b"\x89PNG\0\0\0\1", "not a text file"),
    ],
)
def test_bad_tables_name_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read(save(tmp_path, content))


@pytest.mark.parametrize(
    "content",
    ['name,cost,wards\na,"60,000","1,2"', "name,cost\na,60.000 €", "name\tcost\na\t60.000"],
)
def test_thousands_are_never_taken_for_decimals_in_silence(tmp_path, content):
    with pytest.raises(InputError, match="could be 60 or 60000"):
        read(save(tmp_path, content))


@pytest.mark.parametrize("header", ["capacty", "Capacity (units)"])
def test_a_misspelt_optional_column_is_pointed_out(tmp_path, header):
    table = read_table(save(tmp_path, f"name,{header}\na,5"), ["name"])
    with pytest.warns(InputWarning, match="If it means 'capacity'"):
        assert table.numbers("capacity", default=9).tolist() == [9]


def test_dollars_are_written_the_american_way(tmp_path):
    assert read(save(tmp_path, 'name,cost,wards\na,"$60,000","1,2"'))[1] == [60_000]


def test_another_cell_settles_an_ambiguous_number(tmp_path):
    assert read(save(tmp_path, 'name,cost\na,"1,500"\nb,"2,000,000"'))[1] == [1500, 2e6]
    assert read(save(tmp_path, "name;cost\na;1,500\nb;0,25"))[1] == [1.5, 0.25]


@given(st.floats(0, 1e300))
def test_numbers_survive_exactly(tmp_path, value):
    assert read(save(tmp_path, f"name,cost\na,{value!r}"))[1] == [value]


@given(st.text(alphabet='ab1209,.;\t"\n-e$() '))
def test_any_text_gives_numbers_or_an_input_error(tmp_path, body):
    try:
        names, costs = read(save(tmp_path, "name,cost\n" + body))
    except InputError as error:
        names, costs = [error], [0]
        assert "t.csv" in str(error)  # noqa: PT017
    assert len(names) == len(costs)
    assert min(costs) >= 0


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["a b", "a,c", "{b, c}", "none", "-"], [["a", "b"], ["a", "c"], ["b", "c"], [], []]),
        (["Main St", "Main St; Oak St"], [["Main St"], ["Main St", "Oak St"]]),
        (["Main St", "Oak St"], None),
        (["a b", "a;b"], None),
    ],
)
def test_several_names_in_a_cell(cells, names):
    table = read_table(pd.DataFrame({"needs": cells}), ["needs"])
    if names is None:
        with pytest.raises(InputError, match=r"row 2.*could be one name or several"):
            read_names(table, "needs")
    else:
        assert read_names(table, "needs") == [names]


def test_a_row_of_totals_is_refused():
    with pytest.raises(InputError, match="row 4, column 'site': 'Total' looks like a sum"):
        read_table(pd.DataFrame({"site": ["a", "b", "Total"]}), ["site"]).text("site", unique=True)


def test_a_heading_can_say_per_cent():
    table = read_table(pd.DataFrame({"Share (%)": [0.5, 20]}), ["share"])
    assert table.numbers("share", percent=True).tolist() == [0.005, 0.2]


def test_only_shares_may_be_per_cent():
    table = read_table(pd.DataFrame({"share": ["5%", "12.5 %", "0.5"]}), ["share"])
    assert table.numbers("share", percent=True).tolist() == [0.05, 0.125, 0.5]
    with pytest.raises(InputError, match="'5%' is not a finite number"):
        table.numbers("share")
