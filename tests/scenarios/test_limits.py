import bz2
import gzip
import io
import os
import zipfile

import openpyxl
import pandas as pd
import pytest

from hazardbench.scenarios import InputError, read_table
from hazardbench.scenarios.files.planfile import read_json
from hazardbench.scenarios.files.tables import grids
from hazardbench.scenarios.files.text import read_bytes
from hazardbench.studies import load_study, run


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("it.csv", data)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, zipped])
def test_the_size_counts_packed_and_unpacked(pack, tmp_path):
    (path := tmp_path / "it").write_bytes(pack(b"a" * 1000))
    assert len(read_bytes(path, 1000)) == 1000
    with pytest.raises(InputError, match=r"1,000 bytes.*limit is 999"):
        read_bytes(path, 999)


def test_a_huge_file_is_not_read(tmp_path):
    (path := tmp_path / "it.csv").touch()
    os.truncate(path, 10**11)
    with pytest.raises(InputError, match="limit is 1,000,000,000"):
        read_table(path, ["site"])


def test_layers_of_packing(tmp_path):
    (path := tmp_path / "it").write_bytes(zipped(zipped(zipped(zipped(b"a")))))
    with pytest.raises(InputError, match="packed more than 3 times"):
        read_bytes(path)


@pytest.mark.parametrize("write", ["to_csv", "to_excel", "to_parquet"])
def test_rows(write, tmp_path, monkeypatch):
    monkeypatch.setattr(grids, "MOST_ROWS", 10)
    getattr(pd.DataFrame({"site": range(20)}), write)(tmp_path / "it.xlsx")
    with pytest.raises(InputError, match="rows or more, and the limit is 10"):
        read_table(tmp_path / "it.xlsx", ["site"])


def test_a_stray_cell_far_out_in_a_sheet_does_no_harm(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    sheet["A1"], sheet["A2"], sheet["XFD100000"] = "site", "a", " "
    book.save(tmp_path / "it.xlsx")
    assert read_table(tmp_path / "it.xlsx", ["site"]).text("site") == ["a"]


@pytest.mark.parametrize("depth", [40, 100_000])
def test_nesting(depth, tmp_path):
    (path := tmp_path / "it").write_text(nested := "[" * depth + "]" * depth)
    with pytest.raises(InputError, match="32 levels"):
        read_json(path)
    for text in f"title = {nested}", "a." * depth + "a = 1":
        path.write_text(text)
        with pytest.raises(InputError, match="32 levels"):
            load_study(path)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("tornado-town", {"draws": 10**13}, "the limit is 100,000,000,000"),
        ("tornado-town", {"engine.replications": 10**9}, "less than or equal to 10000000"),
        ("tornado-town", {"problem.generated.size": 10**9}, "less than or equal to 100000"),
        ("evacuation", {"problem.generate": [90_000, 90_000, 5]}, "pairs"),
        ("shelters", {"problem.generate": [10**9, 5, 5, 5]}, "limit is 100,000"),
    ],
)
def test_problem_sizes(name, changes, message):
    with pytest.raises(InputError, match=message):
        run(load_study(name, changes))


def test_too_many_training_draws(study_file):
    with pytest.raises(InputError, match="GB of memory"):
        load_study(study_file).stream.draws(10**13)
