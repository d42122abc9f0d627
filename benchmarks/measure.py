"""Wall time and peak memory of a command, and the dbt project that the benchmarks build."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import psutil
import pyarrow.parquet as pq

from sitecover import project
from sitecover.sources.demo import simulate


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    stolen_share: float

    def __str__(self) -> str:
        doubt = f" (UNRELIABLE: the host took {self.stolen_share:.0%} of the CPU)" if self.stolen_share > 0.03 else ""
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB{doubt}"


def stolen_seconds() -> float:
    """The time for which a virtual machine's host has withheld its cores, as a mean over them."""
    return getattr(psutil.cpu_times(), "steal", 0) / (psutil.cpu_count() or 1)


def measure(command: list[Any], folder: Path, log: str) -> Cost:
    """Memory is the largest sum of resident sizes over the process and its children, sampled five times a second."""
    with (folder / log).open("w") as output:
        started, stolen, peak = time.perf_counter(), stolen_seconds(), 0
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
            time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{command[:2]} failed; see {folder / log}")
    seconds = time.perf_counter() - started
    return Cost(seconds, peak / 1e9, (stolen_seconds() - stolen) / seconds)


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
    """A new project over a Parquet file of simulated stays. Its first build is cold: no parse, table or fit is kept."""

    def __init__(self, folder: Path, stays: Path, variables: dict[str, Any], memory_limit: str = "6GB") -> None:
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "models").mkdir(parents=True)
        (folder / "models" / "stays.sql").write_text(f"select * from read_parquet('{stays}')")
        common = {"stays": "stays", "clinical_measurement": "lactate_max", "simulated": True}
        project.write_project(folder, {f"sitecover_{name}": value for name, value in (common | variables).items()})
        with (folder / "profiles.yml").open("a") as profile:
            profile.write(f"        memory_limit: {memory_limit}\n")
        self.folder = folder

    def run(self, log: str = "dbt.txt", **variables: Any) -> Cost:
        given = json.dumps({f"sitecover_{name}": value for name, value in variables.items()})
        return measure([Path(sys.executable).with_name("dbt"), "build", "--vars", given], self.folder, log)

    def table(self, name: str) -> pd.DataFrame:
        with duckdb.connect(self.folder / project.WAREHOUSE, read_only=True) as db:
            return db.sql(f"from sitecover__{name}").df()

    def node_seconds(self) -> pd.Series:
        """Of the last build, slowest first. Two nodes run at once, so they add up to more than the build."""
        results = json.loads((self.folder / "target" / "run_results.json").read_text())["results"]
        return pd.Series({r["unique_id"].split(".")[2]: r["execution_time"] for r in results}).sort_values(
            ascending=False
        )
