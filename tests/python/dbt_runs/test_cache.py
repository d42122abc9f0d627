"""The cache of dbt's parse: what is kept, and what is never trusted."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from harness import query, simulated_stays

from sitecover.cli import main
from sitecover.dbt_runs import cache, scratch


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (tmp_path / "parse").write_bytes(b"manifest" * 100_000)
    cache.save("key", tmp_path / "parse")
    assert cache.load("key") == (tmp_path / "parse").read_bytes()
    return cache.folder() / "key"


def test_a_damaged_misplaced_or_shared_entry_is_not_used(saved):
    whole = saved.read_bytes()
    saved.with_name("other").write_bytes(whole)
    assert cache.load("other") is None
    saved.chmod(0o666)
    assert cache.load("key") is None
    saved.chmod(0o600)
    for damaged in (whole[:-1], whole.replace(b"manifest", b"manifesT", 1), b""):
        saved.write_bytes(damaged)
        assert cache.load("key") is None


def test_runs_at_once_never_see_half_an_entry(saved, tmp_path):
    def save_and_load(_):
        cache.save("key", tmp_path / "parse")
        return len(cache.load("key"))

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(save_and_load, range(40))) == {800_000}


def test_a_folder_that_cannot_be_written_is_no_cache(saved, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "parse"))
    cache.save("key", tmp_path / "parse")
    assert cache.load("key") is None


def test_the_key_follows_the_graph_and_the_code_and_not_the_names(tmp_path):
    given = {"sitecover_risk_columns": ["a"], "sitecover_site": "hospital"}
    scratch.write(tmp_path, given)
    first = cache.key(tmp_path, given)
    assert cache.key(tmp_path, {"sitecover_risk_columns": ["b"], "sitecover_site": "unit"}) == first
    for name, value in {"risk_columns": ["a", "b"], "rules": ["score_tree"], "event_at": "died", "new": 1}.items():
        assert cache.key(tmp_path, given | {f"sitecover_{name}": value}) != first
    (tmp_path / "dbt_packages" / "sitecover" / "macros" / "sql.sql").write_text("")
    assert cache.key(tmp_path, given) != first


def test_a_wrong_name_is_refused_before_any_build(tmp_path, capsys):
    (tmp_path / "stays.csv").write_text("site_id,outcome,risk\na,0,0.1\n")
    for wrong, right in (("--var=alpha=0.1", "alphas"), ("--risk=rsk", "risk")):
        assert main(["run", str(tmp_path / "stays.csv"), wrong, "--out", str(tmp_path / "out")]) == 1
        assert f"Did you mean {right}?" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_cached_run_with_other_names_gives_the_tables_of_plain_dbt(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    stays = simulated_stays(6, 400).assign(other=lambda stays: stays.risk**2, ward_2=lambda stays: stays.ward)
    stays.rename(columns={"site_id": "unit"}).to_parquet(tmp_path / "first.parquet")
    stays.to_parquet(tmp_path / "second.parquet")
    runs = {
        "first": ["--site=unit", "--risk=lactate", "--risk=sodium", "--group=age=50", "--var=alphas=[0.2]"],
        "second": ["--risk=risk", "--risk=other", "--group=ward", "--var=alphas=[0.1, 0.05]", "--var=seed=3"],
    }
    for name, options in runs.items():  # The first fails on its risks, after its parse.
        code = main(
            ["run", str(tmp_path / f"{name}.parquet"), "--stay-id=stay_id", *options, "--out", str(tmp_path / name)]
        )
        assert code == (name == "first")
    assert len(list(cache.folder().iterdir())) == 1
    assert b"h00" not in next(cache.folder().iterdir()).read_bytes()

    warehouse = tmp_path / "second" / "warehouse.duckdb"
    quick = shutil.move(warehouse, tmp_path / "quick.duckdb")
    subprocess.run(
        [Path(sys.executable).with_name("dbt"), "build"], cwd=warehouse.parent, check=True, capture_output=True
    )
    columns = "select table_name, column_name, data_type from information_schema.columns where table_schema = 'main' order by all"
    pd.testing.assert_frame_equal(query(quick, columns), query(warehouse, columns))
    for name in set(query(quick, columns).table_name):
        pd.testing.assert_frame_equal(
            *(
                query(path, f"from {name} order by all").drop(columns="built_at", errors="ignore")
                for path in (quick, warehouse)
            ),
            obj=name,
        )
