"""The same audit and monitor on DuckDB and on a local Spark session.

SITECOVER_SPARK_MASTER='local-cluster[2,1,2048]' runs it with two separate executor processes.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pyspark
import pytest
from engines import (
    CALIBRATOR,
    assert_same_stays,
    assert_same_tables,
    make_omop_project,
    make_project,
    omop_on_duckdb,
)
from harness import ROOT
from sql_export import awkward

pytestmark = pytest.mark.skipif(not shutil.which("java"), reason="Java is not installed")

# A planted fault, which the check of Spark's plans must find.
ONE_SORT = """{{ config(materialized="table") }}
select row_number() over (order by stay_id) as place from {{ ref("sitecover__stays") }}"""


def in_one_session(project, steps):
    """Runs the steps of spark_session.py, with ANSI mode on as Databricks has it, and gives what each returned."""
    settings = project.folder / "dbt_project.yml"
    settings.write_text(settings.read_text().partition("\n")[2])  # As a user's own project, it may use any profile.
    (project.folder / "events").mkdir()
    environment = {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_HOME": str(Path(pyspark.__file__).parent),
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_WORKER_DIR": str(project.folder / "work"),
        "DBT_PROFILES_DIR": str(ROOT / "dbt_project" / "spark"),
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        # The queries are many and small, so compiling them would cost more than it saves.
        "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC -Dspark.sql.codegen.wholeStage=false "
        "-Dspark.sql.codegen.factoryMode=NO_CODEGEN -Dspark.sql.adaptive.enabled=false -Dspark.sql.ui.explainMode=simple -Dspark.eventLog.enabled=true "
        "-Dspark.buffer.pageSize=1m -Dspark.sql.subexpressionElimination.enabled=false -Dspark.sql.constraintPropagation.enabled=false "
        f"-Dspark.eventLog.dir={project.folder / 'events'} -Dspark.eventLog.compress=false -Dspark.eventLog.rolling.enabled=false",
    }
    command = [sys.executable, ROOT / "tests" / "python" / "support" / "spark_session.py", json.dumps(steps)]
    result = subprocess.run(command, cwd=project.folder, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-3000:]
    return json.loads((project.folder / "steps.json").read_text())


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    project = make_project(tmp_path_factory.mktemp("spark"))
    project.model("stays", f"select * from parquet.`{project.folder / 'stays.parquet'}`")
    project.model("one_sort", ONE_SORT)
    export = ["sitecover", "export", ".", "--name", CALIBRATOR["name"], "--version", "1", "--with-ids", "--out"]
    project.steps = in_one_session(
        project,
        {
            "build": ["dbt", "build", "--vars", project.arguments()],
            "views": ["store_views"],
            "report": ["sitecover", "report", "."],
            "export": [*export, "1.json"],
            "import": ["sitecover", "import", "1.json", ".", "--schema", "live"],
            "export again": [*export, "2.json", "--schema", "live"],
            "python": ["dbt", "build", "--vars", project.arguments(predictors=["lr"])],
            "before": ["store_files"],
            "force": ["replace", "dbt_project.yml", "flags:", "models: {+full_refresh: true}\nflags:"],
            "refresh": ["dbt", "run", "--select", "int_sitecover__calibrator_store", "--vars", project.arguments()],
            "after": ["store_files"],
        },
    )
    assert project.steps["build"]["success"], project.steps["build"]["output"][-6000:]
    return project


@pytest.fixture(scope="module")
def omop(tmp_path_factory):
    project, tables = make_omop_project(tmp_path_factory.mktemp("omop"))
    hooks = ["create schema cdm"]
    hooks += [f"create table cdm.{name} using parquet location '{project.folder / name}.parquet'" for name in tables]
    with (project.folder / "dbt_project.yml").open("a") as settings:
        settings.write(f"on-run-start: {json.dumps(hooks)}\n")
    for name in ("log", "deaths"):
        project.model(name, f"select * from parquet.`{project.folder / name}.parquet`")
    project.model("tidy", """{{ config(materialized="table") }} select * from {{ ref("stg_sitecover__input") }}""")
    statement, stays, project.expected_sets = awkward(tmp_path_factory.mktemp("export"))
    pq.write_table(stays, project.folder / "awkward.parquet")
    project.steps = in_one_session(
        project,
        {
            "run": ["dbt", "run", "--select", "+tidy", "--vars", project.arguments()],
            "quoted": ["exported_sets", statement, True],
            "unquoted": ["exported_sets", statement, False],
        },
    )
    return project


def has_stays(plan):
    """Whether a step of a physical plan gives a row a stay."""
    name = plan["nodeName"].strip()
    if name.startswith("Scan"):
        return name.endswith(
            (
                "parquet",
                "stg_sitecover__stays",
                "__new_stays",
                "__screening",
                "__bundles",
                "__current_stays",
                "__set_history",
            )
        )
    if name.endswith("Aggregate") and "stay_id" not in plan["simpleString"].partition("functions=")[0]:
        return False
    return not name.startswith("Execute") and any(map(has_stays, plan["children"]))


def funnels(plan):
    """The steps that bring every stay into one partition."""
    is_single = "SinglePartition" in plan["simpleString"] or plan["nodeName"] == "Coalesce"
    if is_single and has_stays(plan):
        yield plan["simpleString"]
    for child in plan["children"]:
        yield from funnels(child)


def test_no_step_gathers_stays_in_one_partition_or_on_the_driver(spark):
    lines = (line for path in (spark.folder / "events").glob("[!.]*") for line in path.open())
    plans = [json.loads(line)["sparkPlanInfo"] for line in lines if "SparkListenerSQLExecutionStart" in line[:100]]
    assert len(plans) > 100
    assert not any(map(has_stays, plans))  # What a query gives, unless it writes a table, goes to the driver.
    (planted,) = (plan["simpleString"] for plan in plans if any(funnels(plan)))
    assert "one_sort" in planted


def test_both_engines_give_the_same_tables_and_views(spark, tmp_path):
    duck = make_project(tmp_path)
    duck.model("one_sort", ONE_SORT)
    duck.build()
    assert spark.steps["build"]["statuses"] == duck.run.statuses
    assert spark.steps["views"]["is_ansi"]
    tables = {path.name: path for path in spark.folder.glob("spark-warehouse/*.db/*sitecover__*")}
    assert {name for name in duck.run.having("success") if name.startswith("sitecover__")} <= set(tables)
    # As views, 100 columns are more than the metastore holds.
    assert {"stg_sitecover__stays", "stg_sitecover__new_stays"} <= set(tables)
    assert_same_tables(duck, tables, lambda name: duckdb.sql(f"from '{tables[name]}/*.parquet'").df())


def test_the_command_line_reports_exports_and_imports(spark):
    assert [spark.steps[name] for name in ("report", "export", "import", "export again")] == [0] * 4
    assert "Low risk is under" in (spark.folder / "report.html").read_text()
    assert (spark.folder / "1.json").read_text() == (spark.folder / "2.json").read_text()


def test_a_projects_full_refresh_cannot_drop_the_store(spark):
    assert "frozen calibrators would be lost. Nothing was changed" in spark.steps["refresh"]["output"]
    assert spark.steps["after"] == spark.steps["before"] != []


def test_a_python_model_is_refused_at_once(spark):
    result = spark.steps["python"]
    assert not result["success"]
    assert "sitecover_predictors needs a Python model, and those run only on DuckDB" in result["output"]
    assert "START" not in result["output"]


def test_the_sql_export_runs_and_gives_no_set_if_quoted_names_are_off(omop):
    assert omop.steps["quoted"] == omop.expected_sets
    assert omop.steps["unquoted"] == ["no probability"] * len(omop.expected_sets)


def test_omop_with_scores_and_events_gives_the_same_stays(omop, tmp_path):
    assert omop.steps["run"]["success"], omop.steps["run"]["output"][-6000:]
    found = duckdb.sql(f"from '{omop.folder}/spark-warehouse/main.db/tidy/*.parquet'").df()
    assert_same_stays(omop_on_duckdb(tmp_path, "--select", "+stg_sitecover__input"), found)
