"""`sitecover run FILE` and `init`."""

import subprocess
import sys

import numpy as np
import pytest
from harness import query, simulated_stays

from sitecover import runner
from sitecover.cli import main

SITES = {
    "h00": 'St Mary\'s "East"',
    "h01": "{{ 1 + 1 }}",
    "h02": "Hôpital; drop table x --",
    "h03": "007",
    "h04": "select",
}
NAMES = {
    "site_id": 'Unit {{ x }} "é"',
    "outcome": "order",
    "risk": "risk's {% raw",
    "urine": "urine (mL/24h) {#",
    "age": "site_id",
}
OPTIONS = ["--site", NAMES["site_id"].upper(), "--outcome", "Order", "--risk", NAMES["risk"], "--event", "Expired"]


@pytest.fixture(scope="module")
def stays():
    return simulated_stays(5, 400)


@pytest.fixture(scope="module")
def done(tmp_path_factory, stays):
    """A finished run on an awkward file, in which a gate fails."""
    folder = tmp_path_factory.mktemp("cli")
    awkward = stays.assign(
        site_id=stays.site_id.map(SITES), outcome=np.where(stays.outcome, "Expired", "Alive"), seen="03/04/2024"
    )
    awkward.rename(columns=NAMES).to_csv(
        folder / "stays.csv", sep=";", decimal=",", na_rep="NULL", index=False, encoding="cp1252"
    )
    command = ["run", str(folder / "stays.csv"), *OPTIONS, "--out", str(folder / "my results")]
    groups = ["--group", "WARD", "--group", f"{NAMES['urine']}=5", "--exclude", "ward"]
    code = main([*command, *groups, "--var", "gates={death_coverage: 0.85, rule: pooled}"])
    return folder / "my results", command, code


def test_names_stay_text_and_values_survive(done, stays):
    warehouse = done[0] / "warehouse.duckdb"
    sites = query(warehouse, "from sitecover__sites").set_index("site_id").n_events
    assert sites.to_dict() == stays.outcome.groupby(stays.site_id.map(SITES)).sum().to_dict()
    missing = query(warehouse, "from sitecover__missingness_by_site").groupby("measurement").n_missing.sum()
    assert (
        missing.to_dict() == stays[["age", "lactate", "sodium", "urine"]].rename(columns=NAMES).isna().sum().to_dict()
    )
    assert set(query(warehouse, "from sitecover__coverage_by_site").predictor) == {NAMES["risk"]}
    assert len(query(warehouse, "select distinct stay_id from sitecover__prediction_sets")) == len(stays)
    groups = query(warehouse, "from sitecover__coverage_by_group where rule = 'pooled' order by place")
    bands = [(stays.urine < 5).sum(), (stays.urine >= 5).sum(), stays.urine.isna().sum()]
    assert groups.n.tolist() == [*stays.ward.value_counts().sort_index(), *bands]


def test_a_failed_gate_keeps_the_results_and_fails_the_command(done):
    assert done[2] == 1
    assert "gate_death_coverage" in set(
        query(done[0] / "warehouse.duckdb", "from sitecover__findings where status = 'fail'").check_name
    )


def test_a_failed_run_leaves_earlier_results(done, capfd):
    out, command, _ = done
    before = {name: (out / name).read_bytes() for name in ("dbt_project.yml", "data/stays.parquet", "warehouse.duckdb")}
    assert main([*command, "--stay-id", "ward"]) == 1
    output, errors = capfd.readouterr()
    assert "ward: 2000 of 2000 rows have a stay id that is null or repeated" in errors.splitlines()[-1]
    assert "Traceback" not in output + errors
    assert before == {name: (out / name).read_bytes() for name in before}


def test_an_interrupted_run_leaves_earlier_results(done, monkeypatch):
    def interrupted(stage, _):
        (stage / "warehouse.duckdb").write_text("half written")
        raise KeyboardInterrupt

    monkeypatch.setattr(runner, "build", interrupted)
    assert main(done[1]) == 130
    assert main(["show", str(done[0])]) == 0


def test_a_locked_warehouse_is_explained(done, capsys):
    hold = "import duckdb, sys; db = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    command = [sys.executable, "-c", hold, done[0] / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        assert main(done[1]) == 1
    assert "is locked: another program has it open" in capsys.readouterr().err


def test_too_many_levels_are_refused_before_dbt_starts(tmp_path, capsys):
    simulated_stays(5, 500).rename(columns={"stay_id": "notes"}).to_parquet(tmp_path / "stays.parquet")
    assert main(["run", str(tmp_path / "stays.parquet"), "--out", str(tmp_path / "out")]) == 1
    assert "'notes' has 2,500 levels, and the limit is 2,000" in capsys.readouterr().err


def test_nothing_of_the_users_is_overwritten(done, tmp_path, capsys):
    assert main(["init", str(tmp_path / "mine")]) == 0
    assert (tmp_path / "mine" / "dbt_packages" / "sitecover" / "dbt_project.yml").exists()
    assert main(["init", str(tmp_path / "mine")]) == 1
    assert main([*done[1], "--out", str(tmp_path / "mine")]) == 1
    assert "that `sitecover run` did not write" in capsys.readouterr().err
