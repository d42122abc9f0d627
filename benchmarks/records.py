"""Stays put together from a log of scores and long readings, beside a hand-written DuckDB query."""

import argparse
import json
import shutil
import sys
from pathlib import Path

import duckdb
from measure import Build, Cost, measure, median, require, say

N_NAMES, MEMORY = 20, "2500MB"
VARIABLES = {
    **{"admitted_at": "admitted_at", "event_at": "died_at", "risk_columns": ["risk"], "clinical_measurement": None},
    **{"scores": "scores", "scored_at": "scored_at", "score_by": "max", "lead_hours": 6, "readings": "readings"},
}
STAYS = """
    select range as stay_id, 'Hospital ' || range % 100 as site_id, (hash(range) % 10 = 0)::int as outcome,
        timestamp '2020-01-01' + to_minutes(range * 2) as admitted_at,
        if(outcome = 1, admitted_at + to_hours((hash(range, 1) % 100)::int), null) as died_at
    from range({n})
"""
SIMULATED = {
    "stays": STAYS,
    "scores": f"""
        select stay_id, admitted_at + to_hours(4 * range) as scored_at, hash(stay_id, range) % 9999 / 1e4 as risk
        from ({STAYS}), range(20)
    """,
    "readings": f"""
        select stay_id, admitted_at + to_minutes((hash(stay_id, range) % 2880)::int) as time,
            'LAB//' || hash(range, stay_id) % {N_NAMES} as code, hash(stay_id, range, 1) % 999 / 10 as numeric_value
        from ({STAYS}), range(50)
    """,
}
# This takes half the time of aggregates with a filter.
EXTREMES = ", ".join(
    f"""{end}(case when code = 'LAB//{name}' then numeric_value end) as "LAB//{name}_{end}" """
    for name in range(N_NAMES)
    for end in ("min", "max")
)
BY_HAND = f"""
    create or replace table tidy as
    with
        stays as (from 'stays.parquet'),
        scores as (
            select stay_id, max(risk) as risk from 'scores.parquet' join stays using (stay_id)
            where died_at is null or scored_at <= died_at - interval 6 hour
            group by stay_id
        ),
        readings as (
            select stay_id, {EXTREMES} from 'readings.parquet' join stays using (stay_id)
            where time between admitted_at and least(admitted_at + interval 24 hour, died_at)
            group by stay_id
        )
    from stays left join scores using (stay_id) left join readings using (stay_id)
"""
RUN = "import duckdb, sys; duckdb.connect('hand.duckdb', config={'memory_limit': sys.argv[1]}).execute(sys.argv[2])"


def simulated(args: argparse.Namespace) -> tuple[int, Path]:
    n_stays, data = round(1e6 * args.scale), args.work / f"records_{args.scale}"
    data.mkdir(exist_ok=True)
    for name, query in SIMULATED.items():
        if not (data / f"{name}.parquet").exists():
            duckdb.sql(f"copy ({query.format(n=n_stays)}) to '{data / name}.parquet'")
    return n_stays, data


def records_by_command(args: argparse.Namespace) -> None:
    """The whole of `sitecover run` on those files, audit and report included."""
    n_stays, data = simulated(args)
    options = "--stay-id stay_id --admitted-at admitted_at --event-at died_at --risk risk --scored-at scored_at"
    options += " --score-by max --lead-hours 6 --scores scores.parquet --readings readings.parquet --out run"
    options += f" --memory-limit {MEMORY}"

    def run() -> Cost:
        shutil.rmtree(data / "run", ignore_errors=True)
        command = [Path(sys.executable).with_name("sitecover"), "run", "stays.parquet", *options.split()]
        return measure(command, data, "run.txt")

    say(f"sitecover run on {50 * n_stays:,} readings and {20 * n_stays:,} scores\n  ours: {median(run, args)}")


def records(args: argparse.Namespace) -> None:
    n_stays, data = simulated(args)
    build = Build(args.work / "records", data / "stays.parquet", VARIABLES, MEMORY)
    for name in ("scores", "readings"):
        (build.folder / "models" / f"{name}.sql").write_text(f"select * from '{data / name}.parquet'")
    tidy = """{{ config(materialized="table") }} select * from {{ ref("stg_sitecover__input") }}"""
    (build.folder / "models" / "tidy.sql").write_text(tidy)

    def by_hand() -> Cost:
        (data / "hand.duckdb").unlink(missing_ok=True)
        return measure([sys.executable, "-c", RUN, MEMORY, BY_HAND], data, "hand.txt")

    say(f"{50 * n_stays:,} readings and {20 * n_stays:,} scores, with their checks and dbt's start")
    ours = median(lambda: build.cold("--select", "+tidy"), args)
    slowest = (f"{name.split('__')[-1]} {seconds:.1f}" for name, seconds in build.node_seconds()[:7].items())
    say(f"  ours: {ours}\n  slowest nodes, s: {', '.join(slowest)}")
    peer = median(by_hand, args)
    say(f"  by hand: {peer}; ours / by hand: time {ours.seconds / peer.seconds:.1f}")
    running = json.loads((build.folder / "target" / "run_results.json").read_text())["elapsed_time"]
    say(f"  the last run without dbt's start and parse: {running:.1f} s; ours / by hand: {running / peer.seconds:.1f}")
    with duckdb.connect(build.folder / "warehouse.duckdb", read_only=True) as db:
        db.execute(f"attach '{data / 'hand.duckdb'}' (read_only)")
        digest = "select sum(hash(stay_id, columns('risk|LAB.*'))) from {}"
        found, expected = (db.sql(digest.format(name)).fetchall()[0] for name in ("warehouse.tidy", "hand.tidy"))
    require(sorted(found) == sorted(expected), "The two tables of stays do not agree.")
