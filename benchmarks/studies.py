"""The paper's study, beside a plain script."""

import argparse
import sys
from itertools import cycle
from pathlib import Path

import pandas as pd
from measure import HERE, Build, Cost, beside_one_model, measure, median, require, say, say_floor, simulated_file

PAPER_STAYS, PAPER_SITES, PAPER_PREDICTORS = 106_488, 82, 183
MAIN_TABLE = [
    *("pooled", "missingness", "risk_2", "risk_3", "label", "risk_label"),
    *("random_measurement", "clinical_measurement", "score_tree", "mask_weighting"),
]
STUDY = {"rules": MAIN_TABLE, "exclude": ["patient_id", "admitted_at", "outcome_at", "supplied_risk", "race"]}


def beside_peer(
    build: Build, ours: Cost, job: str, stays: Path, tolerances: dict[str, float], args: argparse.Namespace
) -> None:
    roles = build.table("site_roles").merge(build.table("selected_measurement"))
    roles.to_csv(build.folder / "roles.csv", index=False)
    peer = median(lambda: measure([sys.executable, HERE / "peer.py", job, stays], build.folder, "peer.txt"), args)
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
    cold = build.timed(f"Study, {args.assignments} assignments", args)
    say(f"  bootstrap / study: {build.node_seconds()['sitecover__paired_intervals'] / cold.seconds:.3f}")
    if not args.alone:
        # Rounding sends two MLP fits apart, so one pair shows only a gross fault. The `mlp` benchmark looks for bias.
        beside_peer(build, cold, "study", stays, {"auroc": 0.002, "mlp_auroc": 0.05, "coverage": 0.02}, args)
    alphas = cycle([0.05, 0.15, 0.2])
    rules = [*MAIN_TABLE, "risk_missingness"]
    beside_one_model("Another alpha and rule", lambda: build.run(alphas=[next(alphas)], rules=rules), args)
    require("0 of 0 fits done" in (build.folder / "dbt.txt").read_text(), "A predictor was refitted.")
    build.say_slowest()
    say_floor(args, len(build.node_seconds()))


def large_study(args: argparse.Namespace) -> None:
    costs = []
    for n_stays in (round(PAPER_STAYS * args.scale), round(10 * PAPER_STAYS * args.scale)):
        stays = simulated_file(args.work, n_stays, PAPER_SITES, PAPER_PREDICTORS)
        build = Build(args.work / "large_study", stays, STUDY | {"assignments": args.assignments}, memory_limit="3GB")
        costs.append(build.timed(f"Study with lr and xgboost, {n_stays:,} stays", args))
    say(f"  ten times the stays: time {costs[1].seconds / costs[0].seconds:.1f}")
