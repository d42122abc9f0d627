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
    "min_site_stays": 10,
    "assignments": 3,
    "alphas": [0.1, 0.18],
    "odds_factors": [1, 4],
    "matched_stays": 200,
    "gates": {"site_coverage": 0.5, "selected_gap": 0.5, "death_coverage": 0.001},
    "freeze": CALIBRATOR | {"rule": "risk_missingness"},
    "apply": CALIBRATOR,
    "new_stays": "stays",
    "local_recalibration": True,
}
DIFFERENT_BY_NATURE = ["frozen_at", "invocation_id", "input_hash"]


def make_project(folder):
    stays = simulated_stays(17, 250)[:-245].rename(columns={"lactate": "lactate `max`"})
    stays = stays.assign(
        site_id=stays.site_id.replace({"h00": "é\\'s", "h01": "Z"}),
        patient=stays.index % 3900,
        admitted=(pd.Timestamp("2025-01-01") + pd.to_timedelta(stays.index % 120, "D")).date,
        outcome=stays.outcome.where(stays.index % 97 > 0),
    )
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
        "-Dspark.sql.adaptive.enabled=false",
    }
    return subprocess.run(command, cwd=project.folder, env=os.environ | environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    project = make_project(tmp_path_factory.mktemp("spark"))
    project.model("stays", f"select * from parquet.`{project.folder / 'stays.parquet'}`")
    return project


def test_both_engines_give_the_same_tables(spark, tmp_path):
    result = spark_dbt(spark, "build")
    assert result.returncode == 0, result.stdout[-6000:]
    duck = make_project(tmp_path).build()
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
