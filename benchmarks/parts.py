"""Single parts, each beside a library that does the same."""

import argparse
import json
import subprocess
import sys
from dataclasses import replace

import duckdb
import mlp_seeds
import numpy as np
import pandas as pd
from measure import HERE, Cost, measure, require, say, simulated_file
from studies import PAPER_PREDICTORS, PAPER_SITES, PAPER_STAYS


def mlp(args: argparse.Namespace) -> None:
    found = mlp_seeds.differences(40, PAPER_PREDICTORS)
    say(f"MLP, ours minus scikit-learn's over {len(found)} seeds")
    for name, values in found.items():
        say(f"  {name}: mean {values.mean():+.4f}, standard error {values.sem():.4f}, largest {values.abs().max():.4f}")
        require(abs(values.mean()) <= min(3 * values.sem(), 0.002), f"The MLP's {name} is biased.")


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
