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
import pandas as pd
import pyspark
import pytest
from harness import ROOT, Project, simulated_stays

pytestmark = pytest.mark.skipif(not shutil.which("java") and not os.environ.get("CI"), reason="Java is not installed")

CALIBRATOR = {"name": "it's ${x}", "version": 1}
VARIABLES = {
    "risk_columns": ["risk"],
    "clinical_measurement": "lactate `max`",
    "patient_id": "patient",
    "admitted_at": "admitted",
    "outcome_at": "admitted",
    "groups": ["ward", {"age": [45, 65.5]}],
    "time_zone": "America/New_York",
    "min_site_stays": 10,
    "assignments": 3,
    "alphas": [0.1, 0.18],
    "odds_factors": [1, 4],
    "matched_stays": 200,
    "gates": {"site_coverage": 0.5, "selected_gap": 0.5, "death_coverage": 0.001},
    "freeze": CALIBRATOR | {"rule": "panel_label", "calibrate_on": "all_sites"},
    "apply": CALIBRATOR,
    "new_stays": "stays",
    "local_recalibration": True,
}
# A planted fault, which the check of Spark's plans must find.
ONE_SORT = """{{ config(materialized="table") }}
select row_number() over (order by stay_id) as place from {{ ref("sitecover__stays") }}"""
DIFFERENT_BY_NATURE = ["frozen_at", "invocation_id", "input_hash"]


def make_project(folder):
    stays = simulated_stays(17, 250)[:-245].rename(columns={"lactate": "lactate `max`"})
    stays = stays.assign(
        site_id=stays.site_id.replace({"h00": "é\\'s", "h01": "Z"}),
        patient=stays.index % 3900 * 1.0,
        admitted=pd.Timestamp("2025-01-01", tz="UTC") + pd.to_timedelta(stays.index % 120, "D"),
        outcome=stays.outcome.where(stays.index % 97 > 0),
    )
    stays.loc[(stays.site_id == "h05") & (stays.index % 120 > 30), "sodium"] = None  # For an alarm.
    return Project(folder, VARIABLES, stays=stays)


def spark_dbt(project, *args, **variables):
    given = {f"sitecover_{name}": value for name, value in (project.variables | variables).items()}
    command = [
        Path(sys.executable).with_name("dbt"),
        *args,
        "--profiles-dir",
        ROOT / "dbt_project" / "spark",
        "--vars",
        json.dumps(given),
    ]
    environment = {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_HOME": str(Path(pyspark.__file__).parent),
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_WORKER_DIR": str(project.folder / "work"),
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        # The queries are many and small, so compiling them would cost more than it saves.
        "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC -Dspark.sql.codegen.wholeStage=false "
        "-Dspark.sql.adaptive.enabled=false -Dspark.sql.ui.explainMode=simple -Dspark.eventLog.enabled=true "
        f"-Dspark.eventLog.dir={project.folder / 'events'} -Dspark.eventLog.compress=false -Dspark.eventLog.rolling.enabled=false",
    }
    return subprocess.run(command, cwd=project.folder, env=os.environ | environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    project = make_project(tmp_path_factory.mktemp("spark"))
    project.model("stays", f"select * from parquet.`{project.folder / 'stays.parquet'}`")
    project.model("one_sort", ONE_SORT)
    (project.folder / "events").mkdir()
    result = spark_dbt(project, "build")
    assert result.returncode == 0, result.stdout[-6000:]
    return project


def has_stays(plan):
    """Whether a step of a physical plan gives a row a stay."""
    name = plan["nodeName"].strip()
    if name.startswith("Scan"):
        return name.endswith(("parquet", "__screening", "__current_stays", "__set_history"))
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


def test_both_engines_give_the_same_tables(spark, tmp_path):
    duck = make_project(tmp_path)
    duck.model("one_sort", ONE_SORT)
    duck.build()
    results = json.loads((spark.folder / "target" / "run_results.json").read_text())["results"]
    assert {node["unique_id"].split(".")[2]: node["status"] for node in results} == duck.run.statuses

    tables = {path.name: path for path in (spark.folder / "spark-warehouse").glob("*.db/*sitecover__*")}
    compared = [name for name in tables if name.startswith("sitecover__") or name.endswith(("screening", "findings"))]
    assert {"sitecover__site_roles", "sitecover__thresholds", "sitecover__monitor"} <= set(compared)
    for name in compared:
        found = duckdb.sql(f"from '{tables[name]}/*.parquet'").df()
        expected = duck.query(f"from {name}")
        exact = [
            c
            for c in expected
            if c not in DIFFERENT_BY_NATURE and (expected[c].dtype.kind != "f" or c in ("alpha", "odds_factor"))
        ]
        found, expected = (
            t.drop(columns=DIFFERENT_BY_NATURE, errors="ignore").sort_values(exact, ignore_index=True)
            for t in (found, expected)
        )
        assert len(expected), name
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-9, obj=name)


def test_a_python_model_is_refused_at_once(spark):
    result = spark_dbt(spark, "build", predictors=["lr"])
    assert result.returncode != 0
    assert "sitecover_predictors needs a Python model, and those run only on DuckDB" in result.stdout
    assert "START" not in result.stdout
