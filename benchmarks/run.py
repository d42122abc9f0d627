"""Run sitecover beside its peers on the same simulated stays, check that the answers agree, and print ratios."""

import argparse
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import postgres_server
from measure import Build, Cost, measure, simulated_file

from sitecover.database import Place, opened

HERE = Path(__file__).resolve().parent
PAPER_STAYS, PAPER_SITES, PAPER_PREDICTORS = 106_488, 82, 183
MAIN_TABLE = [
    *("pooled", "missingness", "risk_2", "risk_3", "label", "risk_label"),
    *("random_measurement", "clinical_measurement", "score_tree", "mask_weighting"),
]
STUDY = {"rules": MAIN_TABLE, "exclude": ["patient_id", "admitted_at", "outcome_at", "supplied_risk", "race"]}
AUDIT_SITES, AUDIT_PREDICTORS = 1000, 105  # 100 of the predictors are numbers.
AUDIT = {"risk_columns": ["supplied_risk"], "exclude": ["patient_id", "admitted_at", "outcome_at", "race"]}
PROBLEMS: list[str] = []


def say(text: str) -> None:
    print(text, flush=True)


def require(is_met: bool, problem: str) -> None:
    """A failed check fails the run at its end, so that the other benchmarks are still measured."""
    if not is_met:
        say(f"  {problem}")
        PROBLEMS.append(problem)


def build_and_profile(build: Build, title: str) -> Cost:
    cost = build.run()
    slowest = ", ".join(f"{name.split('__')[-1]} {seconds:.0f}" for name, seconds in build.node_seconds()[:8].items())
    say(f"{title}: {cost}\n  slowest nodes, s: {slowest}")
    return cost


def beside_peer(build: Build, ours: Cost, job: str, stays: Path, tolerances: dict[str, float]) -> None:
    roles = build.table("site_roles").merge(build.table("selected_measurement"))
    roles.to_csv(build.folder / "roles.csv", index=False)
    peer = measure([sys.executable, HERE / "peer.py", job, stays], build.folder, "peer.txt")
    say(
        f"  peer: {peer}; peer / ours: time {peer.seconds / ours.seconds:.2f}, "
        f"memory {peer.gigabytes / ours.gigabytes:.2f}"
    )

    key = ["assignment", "predictor", "rule"]
    gaps = build.table("aggregation").query("weighting == 'patient'")[[*key, "b"]]
    found = build.table("rule_metrics").merge(gaps).merge(build.table("predictor_metrics")).set_index(key)
    expected = pd.read_csv(build.folder / "peer.csv").set_index(key)
    aurocs = pd.DataFrame({"ours": found["auroc"], "peer": expected["auroc"]}).groupby("predictor").mean()
    say("  mean AUROC, ours and peer: " + ", ".join(f"{name} {a:.4f} {b:.4f}" for name, a, b in aurocs.itertuples()))
    for table in (found, expected):
        is_mlp = table.index.get_level_values("predictor") == "mlp"
        table["mlp_auroc"], table["auroc"] = table["auroc"] * is_mlp, table["auroc"] * ~is_mlp
    differences = (found[list(tolerances)] - expected[list(tolerances)]).abs().max(skipna=False)
    say("  largest differences: " + ", ".join(f"{name} {value:.1e}" for name, value in differences.items()))
    require((differences <= pd.Series(tolerances)).all(), f"The {job}'s answers do not agree.")


def study(args: argparse.Namespace) -> None:
    stays = simulated_file(args.work, round(PAPER_STAYS * args.scale), PAPER_SITES, PAPER_PREDICTORS)
    build = Build(
        args.work / "study", stays, STUDY | {"predictors": ["lr", "xgboost", "mlp"], "assignments": args.assignments}
    )
    cold = build_and_profile(build, f"Study, {args.assignments} assignments")
    say(f"  bootstrap / study: {build.node_seconds()['sitecover__paired_intervals'] / cold.seconds:.3f}")
    if not args.alone:
        # Rounding sends two MLP fits apart, and another path alone moves AUROC by up to 0.05 (docs/performance.md).
        beside_peer(build, cold, "study", stays, {"auroc": 0.002, "mlp_auroc": 0.05, "coverage": 0.02})
    again = build.run("again.txt", alphas=[0.05], rules=[*MAIN_TABLE, "risk_missingness"])
    require("0 of 0 fits done" in (build.folder / "again.txt").read_text(), "A predictor was refitted.")
    say(f"  another alpha and rule: {again}; rebuild / cold: {again.seconds / cold.seconds:.2f}")


def audit(args: argparse.Namespace) -> None:
    costs = []
    for n_stays in (round(1e6 * args.scale), round(1e7 * args.scale)):
        stays = simulated_file(args.work, n_stays, AUDIT_SITES, AUDIT_PREDICTORS)
        build = Build(args.work / "audit", stays, AUDIT)
        costs.append(build_and_profile(build, f"Audit, {n_stays:,} stays"))
    say(f"  ten times the stays: time {costs[1].seconds / costs[0].seconds:.1f}")
    if not args.alone:
        tolerances = dict.fromkeys(
            ["auroc", "coverage", "coverage_1", "set_size", "selected_gap", "panel_gap", "b"], 1e-4
        )
        beside_peer(build, costs[1], "audit", stays, tolerances)


def large_study(args: argparse.Namespace) -> None:
    costs = []
    for n_stays in (round(PAPER_STAYS * args.scale), round(10 * PAPER_STAYS * args.scale)):
        stays = simulated_file(args.work, n_stays, PAPER_SITES, PAPER_PREDICTORS)
        build = Build(args.work / "large_study", stays, STUDY | {"assignments": args.assignments}, memory_limit="3GB")
        costs.append(build_and_profile(build, f"Study with lr and xgboost, {n_stays:,} stays"))
    say(f"  ten times the stays: time {costs[1].seconds / costs[0].seconds:.1f}")


def reading(args: argparse.Namespace) -> None:
    """The time is that of the reading alone, without the start of Python. Each side runs three times, in turn."""
    n_stays = round(1_000_000 * args.scale)
    path = args.work / f"stays_{n_stays}.csv"
    if not path.exists():
        duckdb.sql(f"copy (from '{simulated_file(args.work, n_stays, 100, 52)}') to '{path}'")
    runs: dict[str, list[Cost]] = {"ours": [], "peer": []}
    for side in [*runs] * 3:
        cost = measure([sys.executable, HERE / "reading.py", side, path], args.work, f"{side}.txt")
        runs[side].append(replace(cost, seconds=json.loads((args.work / f"{side}.txt").read_text())["seconds"]))
    ours, peer = (sorted(costs, key=lambda cost: cost.seconds)[1] for costs in runs.values())
    say(f"Reading a CSV of {n_stays:,} stays, {path.stat().st_size / 1e6:.0f} MB: {ours}\n  DuckDB: {peer}")
    say(f"  ours / DuckDB: time {ours.seconds / peer.seconds:.2f}, memory {ours.gigabytes / peer.gigabytes:.2f}")
    found = [json.loads((args.work / f"{side}.txt").read_text())["counts"] for side in runs]
    require(found[0] == found[1], "The two readings do not agree.")


def postgres(args: argparse.Namespace) -> None:
    n_stays = round(1_000_000 * args.scale)
    stays = simulated_file(args.work, n_stays, AUDIT_SITES, AUDIT_PREDICTORS)
    duck = Build(args.work / "duckdb", stays, AUDIT)
    peer = build_and_profile(duck, f"Audit on DuckDB, {n_stays:,} stays")
    with postgres_server.server() as variables:
        os.environ |= variables
        postgres_server.load(variables, stays, "given")
        build = Build(args.work / "postgres", stays, AUDIT)
        (build.folder / "models" / "stays.sql").write_text("select * from public.given")
        shutil.copy(HERE.parent / "dbt_project" / "postgres" / "profiles.yml", build.folder)
        ours = build_and_profile(build, "  on PostgreSQL, whose server's memory is not counted")
        with opened(Place(build.folder)) as db:
            found = db.table("sitecover__rule_summary", "main").to_pandas()
    say(f"  PostgreSQL / DuckDB: time {ours.seconds / peer.seconds:.2f}")
    pair = [table.sort_values("rule")[["coverage", "coverage_1", "b"]] for table in (found, duck.table("rule_summary"))]
    require(np.allclose(pair[0], pair[1], rtol=0, atol=1e-9), "The two engines do not agree.")


def conditional(args: argparse.Namespace) -> None:
    python = args.work / "peer_environment" / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run(
        [python, "-m", "pip", "install", "-q", "conditionalconformal==0.0.5", "numpy<2.4"], check=True
    )  # It fails on 2.4.

    stays = pd.read_parquet(simulated_file(args.work, PAPER_STAYS, PAPER_SITES, PAPER_PREDICTORS))[:32_000]
    risk = stays["supplied_risk"].to_numpy()
    basis = np.column_stack(
        [np.ones(len(risk)), risk, stays.drop(columns="race").isna().sum(axis=1) / PAPER_PREDICTORS]
    )
    scores = np.where(stays["outcome"] == 1, 1 - risk, risk)
    np.savez(args.work / "problem.npz", basis=basis[:11_000], scores=scores[:11_000], rows=basis[11_000:])
    costs = [
        measure([program, HERE / "conditional.py", side], args.work, f"{side}.txt")
        for program, side in ((sys.executable, "ours"), (python, "peer"))
    ]

    ours, peer = (np.load(args.work / f"{side}.npz") for side in ("ours", "peer"))
    n, fast, slow = len(peer["cutoffs"]), ours["seconds_a_stay"], peer["seconds_a_stay"]
    candidates = np.column_stack([risk, 1 - risk])[11_000:][:n]
    n_different = (
        ((candidates <= ours["cutoffs"][:n, None] + 1e-9) != (candidates <= peer["cutoffs"][:, None] + 1e-9))
        .any(axis=1)
        .sum()
    )
    say(f"Conditional, microseconds a stay: ours {1e6 * fast:.1f}, peer {1e6 * slow:.0f}")
    say(f"  peer / ours: time {slow / fast:.0f}, memory {costs[1].gigabytes / costs[0].gigabytes:.2f}")
    say(f"  sets that differ: {n_different} of {n}")
    # The peer skips small breakpoints, so a few of its cutoffs run high.
    require(n_different <= n / 200, "The conditional sets do not agree.")


if __name__ == "__main__":
    benchmarks = {
        function.__name__: function for function in (study, reading, conditional, audit, postgres, large_study)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=benchmarks, action="append", help="repeatable; default: all")
    parser.add_argument("--assignments", type=int, default=4, help="in the studies")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of stays")
    parser.add_argument("--alone", action="store_true", help="skip the study's and the audit's peer")
    parser.add_argument(
        "--work", type=lambda text: Path(text).resolve(), default=HERE / "work", help="for data and builds"
    )
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    for name in arguments.only or benchmarks:
        benchmarks[name](arguments)
    sys.exit(" ".join(PROBLEMS) or None)
