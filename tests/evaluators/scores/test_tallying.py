"""Very long runs, made short: the limit on held draws is lowered, and the parts are small."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from hazardbench.evaluators import judge_conservatism
from hazardbench.evaluators.comparison import TalliedComparison
from hazardbench.scenarios import InputError
from hazardbench.studies import load_results, load_study, report, run

from support.runs import cluster, numbers_in

DRAWS = 60_000  # four parts


@pytest.fixture
def in_parts(monkeypatch):
    def lower_the_limit():
        monkeypatch.setattr("hazardbench.evaluators.comparing.MOST_HELD", 20_000)
        monkeypatch.setattr("hazardbench.evaluators.scores.tallying._CHUNKS_PER_PART", 1)
        monkeypatch.setattr("hazardbench.evaluators.scores.tallying._PARTS_PER_JOIN", 2)

    return lower_the_limit


def study_of(file, **changes):
    return load_study(file, {"draws": DRAWS, "engine.replications": 4, **changes})


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_tallies_give_what_held_losses_give(study_file, in_parts, monkeypatch, sampling):
    held = run(study := study_of(study_file, sampling=sampling, **{"hazard": {"kind": "tornado"}}))
    in_parts()
    monkeypatch.setattr("hazardbench.evaluators.scores.tallying.FIRST_DRAWS", 30_000)
    ours = run(study)
    assert isinstance(ours.comparison, TalliedComparison)
    assert ours.comparison.first_draws.count < ours.comparison.count == DRAWS
    for table in ("policies", "differences"):
        expected, found = (getattr(each.comparison, table) for each in (held, ours))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-4)
    names = held.comparison.names[:2]
    expected, found = (judge_conservatism(it.comparison, *names) for it in (held, ours))
    assert found.verdict == expected.verdict
    assert found.cvar_protection.mean == pytest.approx(expected.cvar_protection.mean)
    assert found.cvar_protection.reach == pytest.approx(expected.cvar_protection.reach, rel=0.2)
    assert (ours.verdict, ours.cautions) == (held.verdict, held.cautions)
    assert "_scored" not in vars(ours.comparison)  # nothing so far has needed every loss
    pd.testing.assert_frame_equal(ours.losses, held.losses)


def test_a_folder_in_parts_opens_whole_and_tells_of_a_lost_part(study_file, in_parts, tmp_path):
    held, out = run(study_of(study_file)), tmp_path / "out"
    in_parts()
    written, loaded = run(study_of(study_file), out=out), load_results(out)
    assert json.loads((out / "manifest.json").read_text())["format"] == 3
    assert loaded.to_dict() == written.to_dict()
    assert report(out).is_file()
    assert "_scored" not in vars(loaded.comparison)
    pd.testing.assert_frame_equal(loaded.losses, held.losses)
    pd.testing.assert_frame_equal(loaded.draws, held.draws)
    assert not list(out.glob(".hazardbench/cache/part-*"))
    unread = load_results(out)
    (out / "manifest.json").rename(out / "away.json")
    with pytest.raises(InputError, match="no longer holds these results"):
        _ = unread.losses
    (out / "away.json").rename(out / "manifest.json")
    next(out.glob("losses.parquet/*")).unlink()
    with pytest.raises(InputError, match=r"damaged \(it has 60,000 draws, but"):
        load_results(out)


def test_a_stopped_run_goes_on_from_its_parts(study_file, in_parts, tmp_path):
    def stop(stage, done, total):
        if stage == "Scoring draws" and DRAWS / 2 < done < total == DRAWS:
            raise KeyboardInterrupt

    in_parts()
    run(study := study_of(study_file), out=tmp_path / "whole")
    with pytest.raises(KeyboardInterrupt):
        run(study, out=tmp_path / "out", progress=stop)
    kept, lost = sorted(tmp_path.glob("out/.hazardbench/cache/part-*.losses"))
    lost.unlink()
    file = kept.stat().st_ino, kept.stat().st_mtime_ns
    run(study, out=tmp_path / "out")
    assert numbers_in(tmp_path / "out") == numbers_in(tmp_path / "whole")
    parts = [path.stat() for path in tmp_path.glob("out/losses.parquet/*")]
    assert file in [(each.st_ino, each.st_mtime_ns) for each in parts]


@pytest.mark.slow
def test_no_number_depends_on_where_the_parts_are_made(study_file, in_parts, tmp_path, monkeypatch):
    in_parts()
    run(study := study_of(study_file), out=tmp_path / "one")
    run(study, out=tmp_path / "two", workers=2)
    monkeypatch.setattr("pathlib.Path.touch", lambda path: None)  # no worker sees the token
    with cluster(tmp_path / "far") as (address, _):
        run(study, out=tmp_path / "dask", scheduler=address)
    assert numbers_in(tmp_path / "two") == numbers_in(tmp_path / "one")
    assert numbers_in(tmp_path / "dask") == numbers_in(tmp_path / "one")


def test_precision_goes_on_past_the_limit(study_file, in_parts):
    study = study_of(study_file, draws=5000, precision=1e-4, max_draws=DRAWS)
    held = run(study).comparison
    in_parts()
    ours = run(study).comparison
    assert (ours.count, ours.risk) == (held.count, held.risk) == (DRAWS, 0.05 / 30)


def test_more_draws_than_the_disk_holds_are_refused(study_file, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(InputError, match="1 GB are free"):
        run(study_of(study_file, draws=10**9), out=tmp_path / "out")


def test_a_stored_folder_of_format_3_gives_the_statistics_of_its_losses():
    results = load_results(Path(__file__).parents[2] / "studies/running/format-3")
    assert len(results.draws) == len(results.losses) == 200
    assert results.policies["mean"].to_dict() == pytest.approx(results.losses.mean().to_dict())
    assert results.policies["largest_draw"].to_dict() == results.losses.max().to_dict()
