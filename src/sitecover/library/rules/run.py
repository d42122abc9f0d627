"""Run the Python rules on every assignment, predictor, alpha and odds factor."""

from typing import Any

import ibis
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover.library.parallel import run_tasks
from sitecover.library.rules import registry
from sitecover.library.rules.problem import Decision, LabelledStays, Problem, Stays
from sitecover.library.warehouse import count_missing, repeated, rows_of, unpack_masks

WORD = pa.dictionary(pa.int8(), pa.string())
SCHEMA = pa.schema(
    {
        "assignment": pa.int32(),
        "predictor": WORD,
        "rule": WORD,
        "alpha": pa.float64(),
        "odds_factor": pa.float64(),
        "role": WORD,
        "stay_id": pa.string(),
        "outcome": pa.int32(),
        "score_0": pa.float64(),
        "cell": pa.dictionary(pa.int32(), pa.string()),
        "baseline": pa.float64(),
        "chosen_lambda": pa.float64(),
        "n_mask_splits": pa.int32(),
    }
)


def decide_all(scores: ibis.Table, candidates: ibis.Table, settings: dict[str, Any]) -> pa.RecordBatchReader:
    """A row a key and calibration or test stay, with its cell and baseline."""
    features = rows_of(candidates.order_by("column_index"))
    rules = [name for name in settings["rules"] if name in registry.rules()]
    keys, samples, tasks = [], [], []
    for assignment in sorted(row["assignment"] for row in rows_of(scores.select("assignment").distinct())):
        retained, eligible = (
            [row["column_index"] for row in features if row["assignment"] == assignment and row[flag]]
            for flag in ("is_retained", "is_eligible")
        )
        stays = scores.filter(scores.assignment == assignment).order_by("stay_id").to_pyarrow()
        for key in stays.group_by(["assignment", "predictor", "odds_factor"]).aggregate([]).to_pylist():
            chosen = stays.filter(
                (pc.field("predictor") == key["predictor"]) & (pc.field("odds_factor") == key["odds_factor"])
            )
            by_role = {role: chosen.filter(pc.field("role") == role) for role in ("select", "calibrate", "test")}
            selection, calibration = (_labelled(by_role[role], retained, eligible) for role in ("select", "calibrate"))
            test = _inputs(by_role["test"], retained, eligible)
            for alpha in settings["alphas"]:
                keys.append(key | {"alpha": float(alpha)})
                samples.append({role: by_role[role].select(["stay_id", "outcome", "score_0"]) for role in by_role})
                tasks.append((Problem(selection, calibration, test, alpha, settings["seed"]), rules))

    # Starting workers costs more than a few score trees do.
    jobs = 1 if rules == ["score_tree"] else settings["jobs"]
    results = run_tasks(decide, tasks, "learned calibrations", jobs)
    batches = (
        batch
        for key, sample, decisions in zip(keys, samples, results, strict=True)
        for rule, decision in decisions.items()
        for batch in _rows(key | {"rule": rule}, sample, decision)
    )
    return pa.RecordBatchReader.from_batches(SCHEMA, batches)


def decide(problem: Problem, rules: list[str]) -> dict[str, Decision]:
    return {name: decision for name in rules if (decision := registry.rules()[name].decide(problem))}


def _inputs(stays: pa.Table, retained: list[int], eligible: list[int]) -> Stays:
    return Stays(
        risk=stays["risk"].to_numpy(),
        probability=stays["score_0"].to_numpy(),
        missing_share=count_missing(stays, retained) / max(len(retained), 1),
        masks=unpack_masks(stays, eligible),
        is_missing=None if stays["is_missing"].null_count else stays["is_missing"].to_numpy(),
    )


def _labelled(stays: pa.Table, retained: list[int], eligible: list[int]) -> LabelledStays:
    site = pc.rank(stays["site_id"], tiebreaker="dense").to_numpy()
    return LabelledStays(**vars(_inputs(stays, retained, eligible)), site=site, outcome=stays["outcome"].to_numpy())


def _rows(key: dict[str, Any], samples: dict[str, pa.Table], decision: Decision) -> list[pa.RecordBatch]:
    batches = []
    for role, placement in (("calibrate", decision.calibration), ("test", decision.test)):
        if placement is None:
            continue
        stays, n = samples[role], samples[role].num_rows
        cells, cell = np.unique(np.broadcast_to(placement.cell, n), return_inverse=True)
        names = [f"group {number}" for number in cells] if np.ndim(placement.cell) else ["all"]
        constants = {"chosen_lambda": None, "n_mask_splits": None, "role": role} | key | decision.diagnostics
        columns = {name: repeated(value, n) for name, value in constants.items()}
        columns |= {name: stays[name] for name in stays.column_names}
        columns["cell"] = pa.DictionaryArray.from_arrays(cell, names)
        columns["baseline"] = np.broadcast_to(placement.baseline, n)
        batches += pa.table(columns).select(SCHEMA.names).cast(SCHEMA).to_batches()
    return batches
