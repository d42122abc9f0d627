"""Runs steps in one Spark session, which is slow to start. Each step is a function here, and its arguments."""

import json
import sys
from pathlib import Path

import quick_dbt  # noqa: F401
from dbt.cli.main import dbtRunner
from pyspark.sql import SparkSession

from sitecover.cli import main

configure = SparkSession.Builder.config


def with_ansi(builder, key=None, value=None, *args, **kwargs):
    """dbt-spark turns ANSI mode off before each statement of a local session, so no hook can keep it on."""
    return configure(builder, key, "true" if key == "spark.sql.ansi.enabled" else value, *args, **kwargs)


def dbt(*args):
    events = []
    result = dbtRunner(callbacks=[events.append]).invoke([*args, "--log-level-file", "none"])
    lines = [event.info.msg for event in events if event.info.level != "debug"]
    statuses = {node.node.name: str(node.status) for node in getattr(result.result, "results", [])}
    return {"success": result.success, "output": "\n".join([*lines, str(result.exception or "")]), "statuses": statuses}


def sitecover(*args):
    """The command would end the session as it lets go of the database."""
    SparkSession.stop = lambda session: None
    return main(list(args))


def store_views():
    spark = SparkSession.builder.getOrCreate()
    is_ansi = spark.conf.get("spark.sql.ansi.enabled") == "true"
    spark.sql("create schema stored_views")
    for schema in ("main", "main_sitecover_private"):
        for view in spark.sql(f"show views in {schema} like 'sitecover__*'").collect():
            spark.sql(
                f"create table stored_views.{view.viewName} using parquet as select * from {schema}.{view.viewName}"
            )
    return {"is_ansi": is_ansi}


def store_files():
    return sorted(map(str, Path("spark-warehouse").glob("main_*.db/*calibrator_store/*.parquet")))


def replace(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


def exported_sets(statement, are_names_quoted):
    spark = SparkSession.builder.getOrCreate()
    spark.read.parquet("awkward.parquet").createOrReplaceTempView("awkward")
    spark.conf.set("spark.sql.ansi.doubleQuotedIdentifiers", are_names_quoted)
    return [row.found for row in spark.sql(statement).collect()]


if __name__ == "__main__":
    SparkSession.Builder.config = with_ansi
    found = {name: globals()[step](*args) for name, (step, *args) in json.loads(sys.argv[1]).items()}
    Path("steps.json").write_text(json.dumps(found))
