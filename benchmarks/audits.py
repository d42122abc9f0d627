"""Audits and monitoring of a supplied probability, on each engine."""

import argparse
import os
import shutil
import sys
import time
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import postgres_server
from measure import HERE, Build, Cost, beside_one_model, measure, median, require, say, say_floor, simulated_file
from studies import beside_peer

from sitecover.dbt_runs import project
from sitecover.warehouses.database import Place, opened

AUDIT_SITES, AUDIT_PREDICTORS = 1000, 105  # 100 of the predictors are numbers.
AUDIT = {"risk_columns": ["supplied_risk"], "exclude": ["patient_id", "admitted_at", "outcome_at", "race"]}


def audit(args: argparse.Namespace) -> None:
    n_stays = round(1e7 * args.scale)
    stays = simulated_file(args.work, n_stays, AUDIT_SITES, AUDIT_PREDICTORS)
    build = Build(args.work / "audit", stays, AUDIT)
    ours, started = build.timed(f"Audit, {n_stays:,} stays", args), time.perf_counter()
    duckdb.sql(f"select sum(hash(columns(*)) % 2) from '{stays}'").fetchall()
    say(f"  one plain scan of the input, which is the limit: {time.perf_counter() - started:.1f} s")
    if not args.alone:
        measures = ["auroc", "coverage", "coverage_1", "set_size", "selected_gap", "panel_gap", "b"]
        beside_peer(build, ours, "audit", stays, dict.fromkeys(measures, 1e-4), args)


def mended_audit(args: argparse.Namespace) -> None:
    stays, plain, _ = on_duckdb(args, round(2_000_000 * args.scale))
    build = Build(args.work / "mended", stays, AUDIT | {"mend": True, "flag_rate": 0.08})
    say(f"  mended / plain: time {build.timed('With mending and a flag', args).seconds / plain.seconds:.2f}")


def small_file(args: argparse.Namespace) -> None:
    path, out, cache = args.work / "small.csv", args.work / "small", args.work / "cache"
    duckdb.sql(f"copy (from '{simulated_file(args.work, 12_000, 36, 68)}') to '{path}'")
    os.environ["XDG_CACHE_HOME"] = str(cache)

    def run(*emptied: Path) -> Cost:
        for folder in emptied:
            shutil.rmtree(folder, ignore_errors=True)
        command = [Path(sys.executable).with_name("sitecover"), "run", path, "--risk", "supplied_risk", "--out", out]
        return measure([*command, "--stay-id", "stay_id", "--patient-id", "patient_id"], args.work, "small.txt")

    for title, emptied in (("an empty cache", (out, cache)), ("the cache of the last run", (out,))):
        beside_one_model(f"sitecover run on 12,000 stays, with its report and {title}", partial(run, *emptied), args)
    say_floor(args, (out / "logs" / "dbt.log").read_text().count(" START "))


def monitor(args: argparse.Namespace) -> None:
    """Month 0 is the study. Each timed build finds one more month among the new stays than the last build did."""
    n_stays, arrived = round(100_000 * args.scale), args.work / "arrived"
    stays = simulated_file(args.work, 26 * n_stays, 100, 68)
    shutil.rmtree(arrived, ignore_errors=True)
    arrived.mkdir()

    def month(number: int, path: Path) -> Path:
        duckdb.sql(f"""
            copy (
                select * replace (timestamp '2024-01-15' + to_months({number}) as admitted_at) from '{stays}'
                where stay_id[2:]::bigint % 26 = {number}
            ) to '{path}'
        """)
        return path

    calibrator = {"name": "c", "version": 1}
    variables = {"admitted_at": "admitted_at", "apply": calibrator, "new_stays": "new_stays", "assignments": 2}
    variables |= {"freeze": calibrator | {"rule": "new_site_label"}}
    build = Build(args.work / "monitor", month(0, args.work / "studied.parquet"), AUDIT | variables)
    (build.folder / "models" / "new_stays.sql").write_text(f"select * from read_parquet('{arrived}/*.parquet')")
    duckdb.sql(f"copy (from '{stays}' limit 0) to '{arrived}/none.parquet'")
    warehouse, before, costs = build.folder / project.WAREHOUSE, args.work / "before.duckdb", []

    def run() -> Cost:
        shutil.copy(before, warehouse)
        return build.run("--select", "tag:sitecover_monitor")

    for earlier, last in (((), 1), (range(2, 25), 25)):
        for number in earlier:
            month(number, arrived / f"{number}.parquet")
        build.run(*(("--select", "tag:sitecover_monitor") if earlier else ()))
        shutil.copy(warehouse, before)
        month(last, arrived / f"{last}.parquet")
        say(f"Monitoring, month {last} of {n_stays:,} stays each")
        costs.append(median(run, args))
        require(build.table("monitor")["n"].sum() == last * n_stays, "Some stays were not monitored.")
    say(f"  month 25 / month 1: {costs[1].seconds / costs[0].seconds:.1f}")
    build.say_slowest()


def on_duckdb(args: argparse.Namespace, n_stays: int) -> tuple[Path, Cost, pd.DataFrame]:
    stays = simulated_file(args.work, n_stays, AUDIT_SITES, AUDIT_PREDICTORS)
    build = Build(args.work / "duckdb", stays, AUDIT)
    return stays, build.timed(f"Audit on DuckDB, {n_stays:,} stays", args), build.table("rule_summary")


def compare(engine: str, ours: Cost, peer: Cost, *summaries: pd.DataFrame) -> None:
    say(f"  {engine} / DuckDB: time {ours.seconds / peer.seconds:.2f}")
    found, expected = (table.sort_values("rule")[["coverage", "coverage_1", "b"]] for table in summaries)
    require(np.allclose(found, expected, rtol=0, atol=1e-9), f"{engine} does not agree with DuckDB.")


def on_engine(args: argparse.Namespace, engine: str, stays: Path, table: str) -> Build:
    build = Build(args.work / engine, stays, AUDIT)
    (build.folder / "models" / "stays.sql").write_text(f"select * from {table}")
    shutil.copy(HERE.parent / "dbt_project" / engine / "profiles.yml", build.folder)
    return build


def postgres(args: argparse.Namespace) -> None:
    stays, peer, expected = on_duckdb(args, round(1_000_000 * args.scale))
    with postgres_server.server() as variables:
        os.environ |= variables
        postgres_server.load(variables, stays, "given")
        build = on_engine(args, "postgres", stays, "public.given")
        ours = build.timed("On PostgreSQL, whose server's memory is not counted", args)
        with opened(Place(build.folder)) as db:
            compare("PostgreSQL", ours, peer, db.table("sitecover__rule_summary", "main").to_pandas(), expected)


def spark(args: argparse.Namespace) -> None:
    os.environ["SPARK_LOCAL_IP"], costs = "127.0.0.1", []
    for n_stays in (round(100_000 * args.scale), round(1_000_000 * args.scale)):
        stays, peer, expected = on_duckdb(args, n_stays)
        build = on_engine(args, "spark", stays, f"parquet.`{stays}`")
        costs.append(build.timed("On Spark, in local mode", args))
        found = pd.read_parquet(build.folder / "spark-warehouse" / "main.db" / "sitecover__rule_summary")
        compare("Spark", costs[-1], peer, found, expected)
    say(f"  Spark, ten times the stays: time {costs[1].seconds / costs[0].seconds:.1f}")
