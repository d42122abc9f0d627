"""The same audit and monitor on a throwaway PostgreSQL server, and the command line on it."""

import json
import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from urllib.parse import quote

import duckdb
import ibis
import pandas as pd
import postgres_server
import pyarrow.parquet as pq
import pytest
from engines import (
    CALIBRATOR,
    assert_same_stays,
    assert_same_tables,
    make_omop_project,
    make_project,
    omop_on_duckdb,
)
from harness import ROOT, query
from sql_export import awkward

from sitecover import InputError
from sitecover.cli import main
from sitecover.warehouses.database import read_table

pytestmark = pytest.mark.skipif(not postgres_server.programs(), reason="PostgreSQL is not installed")

# These come before the built-in operators, so a query that divides two whole numbers fails.
TRAPS = """
    create schema traps;
    create type traps.integer_division as enum ();
    alter role {user} set search_path = traps, pg_catalog, public;
"""
TRAP = """
    create function traps.divide({0}, {1}) returns traps.integer_division language plpgsql
    as 'begin raise ''integer division''; end';
    create operator traps./ (leftarg = {0}, rightarg = {1}, function = traps.divide);
"""
PROFILE = ["--profiles-dir", str(ROOT / "dbt_project" / "postgres")]


@pytest.fixture(scope="module")
def server():
    with postgres_server.server() as variables, pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, value)
        yield variables


def connect(server):
    return ibis.postgres.connect(
        host=server["PGHOST"], user=postgres_server.USER, password=postgres_server.PASSWORD, database="postgres"
    )


def read(db, schema, name):
    return duckdb.from_arrow(db.table(name, database=schema).to_pyarrow()).df()


@pytest.fixture(scope="module")
def postgres(server, tmp_path_factory):
    project, db = make_project(tmp_path_factory.mktemp("postgres")), connect(server)
    db.create_table("given", pq.read_table(project.folder / "stays.parquet"))
    whole = ("smallint", "int", "bigint")
    db.con.execute(TRAPS.format(user=postgres_server.USER) + "".join(TRAP.format(a, b) for a in whole for b in whole))
    db.con.commit()
    project.model("stays", "select * from public.given")
    command = [Path(sys.executable).with_name("dbt"), "build", *PROFILE, "--vars", project.arguments()]
    result = subprocess.run(command, cwd=project.folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:]
    return project


def use_schema(schema, project):
    profile = (ROOT / "dbt_project" / "postgres" / "profiles.yml").read_text()
    (project.folder / "profiles.yml").write_text(profile.replace("schema: main", f"schema: {schema}"))


def run_in(schema, project, *args, **variables):
    """Only the first build has a process of its own."""
    use_schema(schema, project)
    run = project.dbt(*args, **variables)
    assert run.success, run.output[-6000:]
    return run


@pytest.fixture(scope="module")
def duck(tmp_path_factory):
    return make_project(tmp_path_factory.mktemp("duck")).build()


def test_integer_division_would_have_failed_the_build(postgres, server):
    with pytest.raises(Exception, match="integer division"):
        connect(server).con.execute("select count(*) / 2 from public.given")


def test_both_engines_give_the_same_tables(postgres, duck, server):
    results = json.loads((postgres.folder / "target" / "run_results.json").read_text())["results"]
    assert {node["unique_id"].split(".")[2]: node["status"] for node in results} == duck.run.statuses
    db = connect(server)
    schemas = {
        name: schema for schema in ("main", "main_sitecover_private") for name in db.list_tables(database=schema)
    }
    assert "sitecover__monitor" in schemas
    assert_same_tables(duck, schemas, lambda name: read(db, schemas[name], name))


def test_the_sql_export_runs(server, tmp_path):
    (statement, stays, expected), db = awkward(tmp_path), connect(server)
    db.create_table("awkward", stays)
    assert [found for (found,) in db.con.execute(statement).fetchall()] == expected


def test_the_report_finds_postgres_by_the_profile(postgres, duck, capsys):
    assert main(["show", str(postgres.folder), *PROFILE]) == 0
    printed = capsys.readouterr().out
    assert main(["show", str(duck.folder)]) == 0
    timeless = partial(re.sub, r"built\s+on\s+\S+\s+at\s+\S+", "")
    assert timeless(capsys.readouterr().out) == timeless(printed)
    assert main(["report", str(postgres.folder), *PROFILE, "--csv"]) == main(["report", str(duck.folder), "--csv"]) == 0
    for path in (duck.folder / "csv").glob("*.csv"):
        pd.testing.assert_frame_equal(
            pd.read_csv(postgres.folder / "csv" / path.name), pd.read_csv(path), obj=path.name
        )


def test_a_calibrator_from_duckdb_monitors_in_another_schema_with_no_study(postgres, duck, server, tmp_path, capsys):
    file, name = str(tmp_path / "c.json"), ["--name", CALIBRATOR["name"], "--version", "1"]
    assert main(["export", str(duck.folder), *name, "--out", file, "--with-ids"]) == 0
    use_schema("live", postgres)
    assert main(["import", file, str(postgres.folder)]) == 0
    run = run_in("live", postgres, "build", stays=None, freeze=None, gates=None)
    assert "sitecover__rule_summary" not in run.statuses
    db = connect(server)
    live, studied = (
        db.table("sitecover__applied_sets", database=f"{schema}_sitecover_private").order_by("stay_id").to_pyarrow()
        for schema in ("live", "main")
    )
    # Each engine fitted the mending for itself, and their logarithms differ in the last digit.
    assert live.drop("mended_risk") == studied.drop("mended_risk")
    assert live["mended_risk"].to_pylist() == pytest.approx(studied["mended_risk"].to_pylist(), abs=1e-12)
    assert main(["report", str(postgres.folder)]) == 0
    assert "This warehouse only monitors" in (postgres.folder / "report.html").read_text()


def test_both_engines_test_the_same_later_stays(postgres, duck, server):
    later = {"test_from": "2025-03-15", "apply": None, "new_stays": None, "freeze": None, "gates": None}
    marts = ["sitecover__site_roles", "sitecover__thresholds", "sitecover__coverage_by_site"]
    selection = ["--select", *(f"+{name}" for name in marts), "--indirect-selection", "buildable"]
    run_in("main", postgres, "build", *selection, **later)
    duck.build(*selection[:-2], **later)
    assert set(duck.query("from sitecover__site_roles").design) == {"later_stays"}
    assert_same_tables(duck, marts, partial(read, connect(server), "main"))


def test_over_100_measurements_and_groups_are_frozen_and_monitored(postgres, server):
    labs = ", ".join(f"case when random() < 0.6 then random() end as lab_{number}" for number in range(105))
    postgres.model("stays", f"{{{{ config(materialized='table') }}}} select *, {labs} from public.given")
    wide = CALIBRATOR | {"version": 2}
    settings = {"freeze": wide | {"predictor": "risk", "rule": "panel_label"}, "apply": wide, "gates": None}
    settings |= {
        "rules": ["panel_label"],
        "assignments": 1,
        "alphas": [0.1],
        "odds_factors": [1],
        "min_state_stays": 20,
    }
    run_in("main", postgres, "run", "--select", "+sitecover__applied_sets", **settings)
    stays = read(connect(server), "main_sitecover_private", "int_sitecover__current_stays")
    assert stays.memberships.str.len().min() > 210


def test_the_usual_variables_and_unquoted_names_reach_a_table(postgres, server, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", postgres_server.PASSWORD)
    assert read_table("postgres://", "PUBLIC.Given").num_rows > 0
    monkeypatch.setenv("PGPORT", "1")
    with pytest.raises(InputError, match=r"PGSQL\.1\b"):
        read_table("postgres://", "given")


def test_a_run_on_a_table_keeps_the_password_out_of_everything(postgres, server, tmp_path, capfd):
    password = postgres_server.PASSWORD
    url = f"postgres://{postgres_server.USER}:{quote(password, safe='')}@/postgres"
    options = [
        "--risk",
        "risk",
        "--stay-id",
        "stay_id",
        "--var",
        "rules=[label]",
        "--var",
        "assignments=1",
        "--out",
        str(tmp_path),
    ]
    assert main(["run", "public.given", "--connect", url, *options, "--verbose"]) == 0
    assert (
        query(tmp_path / "warehouse.duckdb", "from sitecover__cohort_flow").n_stays.max()
        == pq.read_metadata(postgres.folder / "stays.parquet").num_rows
    )
    assert main(["run", "absent", "--connect", url, *options]) == main(["run", url, *options]) == 1
    assert main(["show", "--connect", url.replace("@/", "x@/")]) == 1
    texts = [
        "".join(capfd.readouterr()).encode(),
        *(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()),
    ]
    assert b"password authentication failed" in texts[0]
    assert not any(re.search(b"not-for-logs", text) for text in texts)


def test_omop_with_scores_and_events_gives_the_same_tables(server, tmp_path):
    (project, tables), db = make_omop_project(tmp_path / "postgres"), connect(server)
    db.create_database("cdm")
    for name in (*tables, "log", "deaths"):
        table = pq.read_table(project.folder / f"{name}.parquet")
        db.create_table(
            name.upper(), table.rename_columns([name.upper() for name in table.column_names]), database="cdm"
        )
    for name in ("log", "deaths"):
        project.model(name, f'select * from cdm."{name.upper()}"')
    run_in("omop", project, "build")
    duck = omop_on_duckdb(tmp_path / "duck")
    assert_same_stays(duck, read(db, "omop_sitecover_private", "stg_sitecover__input"))
    names = ["sitecover__site_roles", "sitecover__thresholds", "sitecover__lead_times", "sitecover__cohort_flow"]
    assert_same_tables(duck, names, partial(read, db, "omop"))
    for schema in ("omop", "omop_sitecover_private"):
        db.con.execute(f"drop schema {schema} cascade")
    db.con.commit()
