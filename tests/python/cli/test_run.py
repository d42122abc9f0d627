"""`sitecover run FILE` and `init`."""

import subprocess
import sys
import time

import numpy as np
import psutil
import pyarrow.parquet as pq
import pytest
from harness import query, simulated_stays
from quick_dbt import main_in_process

from sitecover.cli import main
from sitecover.dbt_runs import runner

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
    """A run on an awkward file, in which a gate fails, in the folder of an earlier run that monitored."""
    folder = tmp_path_factory.mktemp("cli")
    awkward = stays.assign(
        site_id=stays.site_id.map(SITES),
        outcome=np.where(stays.outcome, "Expired", ""),
        seen="03/04/2024",
        surname=np.where(stays.index % 2, "Aardvark", "Zebra"),
    )
    awkward.rename(columns=NAMES).to_csv(
        folder / "stays.csv", sep=";", decimal=",", na_rep="NULL", index=False, encoding="cp1252"
    )
    command = ["run", str(folder / "stays.csv"), *OPTIONS, "--out", str(folder / "my results")]
    groups = ["--group", "WARD", "--group", f"{NAMES['urine']}=5", "--exclude", "ward", "--exclude", "surname"]
    command += ["--non-event", ""]
    monitor = ["freeze={name: c, version: 1, rule: label}", "apply={name: c, version: 1}", "new_stays=stays"]
    assert main_in_process([*command, *(f"--var={text}" for text in monitor), "--var", "rules=[label]"]) == 0
    command += ["--var", "gates={death_coverage: 0.85, rule: pooled}"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DBT_ENGINE_TARGET", "elsewhere")
        code = main([*command, *groups])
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


def test_nothing_stale_is_shown_and_calibrators_are_kept(done):
    tables = set(query(done[0] / "warehouse.duckdb", "from information_schema.tables").table_name)
    assert not {"sitecover__monitor", "sitecover__applied_sets"} & tables
    assert query(done[0] / "warehouse.duckdb", "from int_sitecover__calibrator_store").name.unique().tolist() == ["c"]
    assert "Nothing is being monitored." in (done[0] / "report.html").read_text(encoding="utf-8")


def test_files_are_the_owners_alone_and_hold_no_excluded_column(done):
    paths = [done[0], *done[0].rglob("*")]
    assert [path.name for path in paths if path.stat().st_mode & 0o077] == []
    assert "surname" not in pq.read_schema(done[0] / "data" / "stays.parquet").names
    assert b"Aardvark" not in (done[0] / "warehouse.duckdb").read_bytes()


def is_soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.fixture(scope="module")
def killed(done, tmp_path_factory):
    """The folder and the processes of a run that was killed as dbt began."""
    out, script = tmp_path_factory.mktemp("killed"), "import sys; from sitecover.cli import main; main(sys.argv[1:])"
    command = [sys.executable, "-c", script, *done[1], "--verbose", "--out", out]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        next(line for line in run.stdout if "Running with dbt" in line)
        children = psutil.Process(run.pid).children(recursive=True)
        assert list(out.glob(".building*/data/stays.parquet"))
        run.kill()
    return out, children


def test_a_killed_run_soon_loses_its_rows(killed):
    assert is_soon(lambda: not list(killed[0].glob(".building*")))


def test_a_corrupt_warehouse_is_not_called_locked(done, tmp_path, capsys):
    whole = (done[0] / "warehouse.duckdb").read_bytes()
    for content in (whole[: len(whole) // 2], whole[:12288] + bytes(len(whole) - 12288), b"text"):
        (tmp_path / "warehouse.duckdb").write_bytes(content)
        assert main(["show", str(tmp_path)]) == 1
        assert "is corrupt, or is no DuckDB file. Restore it" in capsys.readouterr().err


def test_a_failed_run_leaves_earlier_results(done, capfd):
    out, command, _ = done
    before = {name: (out / name).read_bytes() for name in ("dbt_project.yml", "data/stays.parquet", "warehouse.duckdb")}
    assert main([*command, "--stay-id", "ward"]) == 1
    output, errors = capfd.readouterr()
    assert "ward: 2000 of 2000 rows have a stay id that is null or repeated" in errors
    assert "Traceback" not in output + errors
    assert "START" not in output
    assert "START" in (out / "logs" / "dbt.log").read_text(encoding="utf-8")
    assert before == {name: (out / name).read_bytes() for name in before}


def test_a_memory_limit_reaches_the_build(done, capfd):
    assert main_in_process([*done[1], "--memory-limit", "2MB"]) == 1
    assert "Out of Memory" in capfd.readouterr().err
    with pytest.raises(SystemExit):
        main([*done[1], "--memory-limit", "2GB\n      path: elsewhere"])
    assert "is not an amount of memory" in capfd.readouterr().err


def test_an_interrupted_run_leaves_earlier_results(done, monkeypatch):
    def interrupted(dbt, stage, *_, **__):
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

    (tmp_path / "report.html").write_text("mine")
    assert main([*done[1], "--out", str(tmp_path)]) == 1
    assert main(["report", str(done[0]), "--out", str(tmp_path / "report.html")]) == 1
    assert (tmp_path / "report.html").read_text() == "mine"

    export = ["report", str(done[0]), "--out", str(tmp_path / "new.html"), "--csv", str(tmp_path / "csv")]
    assert main(export) == main(export) == 0
    (tmp_path / "csv" / ".sitecover.json").unlink()  # As the first release left it.
    assert main(export) == 0
    (tmp_path / "csv" / "findings.csv").write_text("mine")
    assert main(export) == 1
    assert (tmp_path / "csv" / "findings.csv").read_text() == "mine"


def test_a_killed_run_leaves_no_process_and_no_rows(killed):
    """This is last, since the process that removes the rows watches for five seconds."""
    out, children = killed
    assert is_soon(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    assert list(out.glob(".building*")) == []
