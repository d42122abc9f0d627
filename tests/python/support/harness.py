"""Real dbt builds in this process, and the small simulated cohorts that they run on."""

import json
import os
import re
import shutil
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import quick_dbt  # noqa: F401
from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import dbtRunner
from grains import GRAINS, repeated_rows
from parses import reused_parse
from scipy.special import expit

from sitecover.dbt_runs import project, scratch

ROOT = Path(__file__).parents[3]
DATA = ROOT / os.environ.get("SITECOVER_DATA", "data")
FIXTURES = ROOT / "tests" / "python" / "fixtures"
KEY = ["assignment", "predictor", "rule", "alpha", "odds_factor"]
FOR_SMALL_TABLES = {"threads": 1, "default_block_size": 16384, "force_compression": "uncompressed"}
# Bundles, and the bins in which a rule misses, must give what the stays give one by one.
COUNTS_UNLIKE_THE_STAYS = """
    with stays as (
        select assignment, predictor, alpha, odds_factor, site_id, is_missing, risk_tercile, outcome,
            rules_with_0, rules_with_1, count(*) as n
        from int_sitecover__sets group by all
    )
    (from stays except select * exclude (lowest, highest) from int_sitecover__set_patterns)
    union all by name (
        select assignment, predictor, alpha, odds_factor, site_id, rule, sum(n) as n
        from stays natural join int_sitecover__keys
        where if(outcome = 1, rules_with_1, rules_with_0) & rule_bit = 0 group by all
        except select assignment, predictor, alpha, odds_factor, site_id, rule, n_uncovered from int_sitecover__misses
    )
"""

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="set SITECOVER_DATA to the folder of the open ICU data")


@dataclass
class Run:
    success: bool
    output: str
    statuses: dict = field(default_factory=dict)
    languages: set = field(default_factory=set)
    sql: dict = field(default_factory=dict)

    def having(self, status):
        return {name for name, value in self.statuses.items() if value == status}


@cache
def simplified():
    folder = Path(mkdtemp(dir=os.environ["XDG_CACHE_HOME"]))
    project.copy_package(folder / "dbt_packages" / "sitecover")
    scratch.simplify(folder)
    return folder


class Project:
    """A user's project with the package installed. Frames become its models. It is simplified as `sitecover run`'s
    is, to save time, unless a test asks for the package as it ships."""

    def __init__(self, folder, variables=None, is_as_shipped=False, **frames):
        self.folder = Path(folder)
        self.writes_manifest = False
        self.variables = {"stays": "stays", **(variables or {})}
        (self.folder / "models").mkdir(parents=True)
        if is_as_shipped:
            project.write_project(self.folder, {})
        else:
            project.write_settings(self.folder, {})
            shutil.copytree(simplified() / "macros", self.folder / "macros")
            (self.folder / "dbt_packages").symlink_to(simplified() / "dbt_packages")
        profile = self.folder / "profiles.yml"
        shipped = profile.read_text().replace("warehouse.duckdb", str(self.warehouse))
        options = "".join(f"        {name}: {value}\n" for name, value in FOR_SMALL_TABLES.items())
        profile.write_text(shipped.replace("threads: 2", "threads: 1") + options)  # It ends with DuckDB's options.
        for name, frame in frames.items():
            self.put(name, frame)

    @property
    def warehouse(self):
        return self.folder / "warehouse.duckdb"

    def put(self, name, frame):
        path = self.folder / f"{name}.parquet"
        pq.write_table(
            frame if isinstance(frame, pa.Table) else pa.Table.from_pandas(frame, preserve_index=False), path
        )
        self.model(name, f"select * from read_parquet('{path}')")

    def model(self, name, sql):
        (self.folder / "models" / f"{name}.sql").write_text(sql)

    def borrow(self, name, model, replacements=(), **refs):
        """One of the package's models as a table of the user's, reading other `refs` in place of its own."""
        (path,) = (ROOT / "models").rglob(f"{model}.sql")
        sql = re.sub(
            r"\{\{ config\(.*?\) \}\}", '{{ config(materialized="table") }}', path.read_text(), flags=re.DOTALL
        )
        for old, new in [*replacements, *((f'ref("{own}")', f'ref("{other}")') for own, other in refs.items())]:
            assert old in sql, old
            sql = sql.replace(old, new)
        self.model(name, sql)

    def arguments(self, **variables):
        return json.dumps({f"sitecover_{k}": v for k, v in (self.variables | variables).items() if v is not None})

    def dbt(self, *args, **variables):
        lines = []

        def collect(event):
            if event.info.level != "debug":
                lines.append(event.info.msg)

        folder = str(self.folder)
        options = ["--project-dir", folder, "--profiles-dir", folder, "--log-level-file", "none", "--no-use-colors"]
        options += ["--no-static-parser", "--log-level", "none"]
        options += [] if self.writes_manifest else ["--no-write-json"]
        if "--select" in args and "--indirect-selection" not in args:
            options += ["--indirect-selection", "cautious"]
        given = self.arguments(**variables)
        may_reuse = args[0] in ("build", "run", "test") and not self.writes_manifest
        with reused_parse(self.folder, json.loads(given)) if may_reuse else nullcontext() as manifest:
            result = dbtRunner(manifest, [collect]).invoke([*args, *options, "--vars", given])
        DuckDBConnectionManager.close_all_connections()
        nodes = getattr(result.result, "results", [])
        return Run(
            result.success,
            "\n".join([*lines, str(result.exception or "")]),
            {node.node.name: str(node.status) for node in nodes},
            {node.node.language for node in nodes},
            {node.node.name: getattr(node.node, "compiled_code", None) for node in nodes},
        )

    def build(self, *args, **variables):
        self.run = self.dbt("build", *args, **variables)
        assert self.run.success, self.run.output[-5000:]
        if built := GRAINS.keys() & self.run.having("success"):
            repeating = self.query(repeated_rows(built)).name.tolist()
            assert not repeating, repeating
        if {"int_sitecover__sets", "int_sitecover__misses"} <= self.run.having("success"):
            assert self.query(COUNTS_UNLIKE_THE_STAYS).empty
        return self

    def query(self, sql):
        return query(self.warehouse, sql)

    def table(self, name):
        return self.query(f"from sitecover__{name} order by all")


def query(warehouse, sql):
    about = Path(warehouse).stat()
    return reader(Path(warehouse).absolute(), about.st_ino, about.st_mtime_ns, about.st_size).sql(sql).df()


@lru_cache(maxsize=2)
def reader(warehouse, *_):
    """Opening a warehouse takes longer than most queries, so each state of it is opened once. A copy holds no lock."""
    with TemporaryDirectory() as folder:
        for path in warehouse.parent.glob(f"{warehouse.name}*"):
            shutil.copy(path, folder)
        db = duckdb.connect(Path(folder, warehouse.name), read_only=True)
    schemas = db.sql("select schema_name from duckdb_schemas() where database_name = current_database() order by 1")
    names = sorted((name for (name,) in schemas.fetchall()), key=lambda name: "main" not in name)
    return db.execute(f"set search_path = '{','.join(names)}'")


def simulated_stays(n_sites=6, n=500, seed=1):
    """Stays with a supplied `risk`, rounded so that scores tie. `urine` is the measurement that differs most by site."""
    rng = np.random.default_rng(seed)
    site = np.repeat(np.arange(n_sites), n)
    size = len(site)
    severity = rng.normal(size=size)

    def measured(loading, share):
        is_recorded = rng.random(size) < share + 0.12 * severity
        return np.where(is_recorded, (5 + loading * severity + rng.normal(size=size)).round(2), np.nan)

    return pd.DataFrame(
        {
            "stay_id": [f"s{i:06}" for i in range(size)],
            "site_id": [f"h{h:02}" for h in site],
            "outcome": (rng.random(size) < expit(-2 + 1.4 * severity)).astype(int),
            "risk": expit(-2 + 1.3 * severity + rng.normal(0, 0.4, size)).round(2),
            "age": (60 + 4 * severity + rng.normal(0, 12, size)).round(),
            "ward": rng.choice(["a", "b", "c"], size),
            "lactate": measured(1, 0.5),
            "sodium": measured(0.2, 0.7),
            "urine": measured(-0.7, 0.25 + 0.5 * (site % 2)),
        }
    )


def roles_frame(*assignments):
    """Each assignment is a string with a letter a site: t(rain), s(elect), c(alibrate) or x (test)."""
    names = {"t": "train", "s": "select", "c": "calibrate", "x": "test"}
    return pd.DataFrame(
        [
            (a + 1, f"h{h:02}", names[letter])
            for a, letters in enumerate(assignments)
            for h, letter in enumerate(letters)
        ],
        columns=["assignment", "site_id", "role"],
    )
