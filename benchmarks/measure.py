"""Wall time and peak memory of a command, and the dbt project that the benchmarks build."""

import argparse
import json
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import psutil
import pyarrow.parquet as pq

from sitecover.dbt_runs import project
from sitecover.library.sources.demo import simulate

HERE, DBT = Path(__file__).resolve().parent, Path(sys.executable).with_name("dbt")
LONG_SECONDS = 300
PROBLEMS: list[str] = []


def say(text: str) -> None:
    print(text, flush=True)


def require(is_met: bool, problem: str) -> None:
    """A failed check fails the run at its end, so that the other benchmarks are still measured."""
    if not is_met:
        say(f"  {problem}")
        PROBLEMS.append(problem)


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    stolen_share: float

    @property
    def is_quiet(self) -> bool:
        return self.stolen_share <= 0.03

    def __str__(self) -> str:
        doubt = "" if self.is_quiet else f" (UNRELIABLE: the host took {self.stolen_share:.0%} of the CPU)"
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB{doubt}"


def stolen_seconds() -> float:
    """The time for which a virtual machine's host has withheld its cores, as a mean over them."""
    return getattr(psutil.cpu_times(), "steal", 0) / (psutil.cpu_count() or 1)


def measure(command: list[Any], folder: Path, log: str) -> Cost:
    """Memory is the largest sum of resident sizes over the process and its children, sampled ten times a second."""
    with (folder / log).open("w") as output:
        started, stolen, peak = time.perf_counter(), stolen_seconds(), 0
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
            time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"{command[:2]} failed; see {folder / log}")
    seconds = time.perf_counter() - started
    return Cost(seconds, peak / 1e9, (stolen_seconds() - stolen) / seconds)


def median(run: Callable[[], Cost], args: argparse.Namespace) -> Cost:
    """Of three quiet runs, or one that takes five minutes. If the host stays busy, the result says so."""
    costs = [run()]
    n_wanted = 1 if args.once or costs[0].seconds >= LONG_SECONDS else 3
    while sum(cost.is_quiet for cost in costs) < n_wanted and len(costs) < 2 * n_wanted:
        costs.append(run())
    say("  runs: " + "; ".join(map(str, costs)))
    quietest = sorted(costs, key=lambda cost: cost.stolen_share)[:n_wanted]
    middle = sorted(quietest, key=lambda cost: cost.seconds)[n_wanted // 2]
    return replace(middle, stolen_share=quietest[-1].stolen_share)


def empty_models(work: Path, n_models: int) -> Cost:
    """dbt's own cost: a cold build of a project whose models do no work, and that has no package."""
    folder = work / "empty_models"
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "models").mkdir(parents=True)
    for number in range(n_models):
        (folder / "models" / f"one_{number}.sql").write_text("select 1 as one")
    (folder / "dbt_project.yml").write_text(
        "{name: one, profile: hospital, flags: {send_anonymous_usage_stats: false}}"
    )
    shutil.copy(HERE.parent / "dbt_project" / "profiles.yml", folder)
    return measure([DBT, "build"], folder, "dbt.txt")


def beside_one_model(title: str, run: Callable[[], Cost], args: argparse.Namespace) -> None:
    """A machine's speed drifts, so each of five runs has a one-model build of its own, just before it."""
    pairs = [(empty_models(args.work, 1), run()) for _ in range(1 if args.once else 5)]
    pairs.sort(key=lambda pair: pair[1].seconds / pair[0].seconds)
    ratios, middle = [f"{ours.seconds / one.seconds:.1f}" for one, ours in pairs], len(pairs) // 2
    say(f"{title}: {pairs[middle][1]}; {ratios[middle]} times a one-model build ({ratios[0]} to {ratios[-1]})")


def say_floor(args: argparse.Namespace, n_nodes: int) -> None:
    beside_one_model(f"The floor, {n_nodes} empty models", lambda: empty_models(args.work, n_nodes), args)


def simulated_file(work: Path, n_stays: int, n_sites: int, n_predictors: int) -> Path:
    path = work / f"stays_{n_stays}_{n_sites}_{n_predictors}.parquet"
    if not path.exists():
        stays, partial = simulate(n_stays, n_sites, n_predictors), path.with_suffix(".partial")
        with pq.ParquetWriter(partial, stays.schema) as writer:
            for batch in stays:
                writer.write_batch(batch)
        partial.replace(path)
    return path


class Build:
    """A new project over a Parquet file of simulated stays. A cold build keeps no parse, table or fit."""

    def __init__(self, folder: Path, stays: Path, variables: dict[str, Any], memory_limit: str = "2500MB") -> None:
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "models").mkdir(parents=True)
        (folder / "models" / "stays.sql").write_text(f"select * from read_parquet('{stays}')")
        common = {"stays": "stays", "clinical_measurement": "lactate_max", "simulated": True}
        project.write_project(folder, {f"sitecover_{name}": value for name, value in (common | variables).items()})
        project.limit_memory(folder, memory_limit)
        self.folder = folder

    def cold(self, *options: str) -> Cost:
        shutil.rmtree(self.folder / "target", ignore_errors=True)
        (self.folder / project.WAREHOUSE).unlink(missing_ok=True)
        return self.run(*options)

    def timed(self, title: str, args: argparse.Namespace) -> Cost:
        say(title)
        cost = median(self.cold, args)
        say(f"  ours: {cost}")
        self.say_slowest()
        return cost

    def say_slowest(self) -> None:
        slowest = (f"{name.split('__')[-1]} {seconds:.1f}" for name, seconds in self.node_seconds()[:12].items())
        say(f"  slowest nodes, s: {', '.join(slowest)}")

    def run(self, *options: str, log: str = "dbt.txt", **variables: Any) -> Cost:
        given = json.dumps({f"sitecover_{name}": value for name, value in variables.items()})
        return measure([DBT, "build", *options, "--vars", given], self.folder, log)

    def table(self, name: str) -> pd.DataFrame:
        with duckdb.connect(self.folder / project.WAREHOUSE, read_only=True) as db:
            return db.sql(f"from sitecover__{name}").df()

    def node_seconds(self) -> pd.Series:
        """Of the last build, slowest first. Two nodes run at once, so they add up to more than the build."""
        results = json.loads((self.folder / "target" / "run_results.json").read_text())["results"]
        return pd.Series({r["unique_id"].split(".")[2]: r["execution_time"] for r in results}).sort_values(
            ascending=False
        )
