"""The study's fits: one for each assignment and predictor, run side by side and reused while nothing changes."""

import hashlib
import json
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib.metadata import version
from typing import Any

import ibis
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError, __version__
from sitecover.library.parallel import run_tasks
from sitecover.library.prediction import predictors
from sitecover.library.prediction.features import FLOAT32_MAX, Features
from sitecover.library.warehouse import mask_columns, repeated, rows_of

PACKED_RISK = "<f4"  # Fitted probabilities are float32 already, so nothing is lost.
FITS = pa.schema(
    {"model": pa.string(), "is_converged": pa.bool_(), "n_iterations": pa.int64(), "risks": pa.large_binary()}
    | {"assignment": pa.int32(), "predictor": pa.string(), "fingerprint": pa.string(), "layout": pa.string()}
)


@dataclass(frozen=True)
class Cohort:
    """The stays in stay-id order, so that the order of the input changes no fit, and their roles by assignment."""

    stays: pa.Table
    roles: dict[int, pd.Categorical]

    @classmethod
    def of(cls, stays: pa.Table, fold_roles: ibis.Table) -> "Cohort":
        stays = stays.sort_by("stay_id")
        folds = pd.MultiIndex.from_frame(stays.select(["site_id", "fold"]).to_pandas())
        roles = {
            int(assignment): pd.Categorical(
                given.set_index(["site_id", "fold"])["role"].astype("category").reindex(folds)
            )
            for assignment, given in fold_roles.to_pandas().groupby("assignment")
        }
        return cls(stays, roles)

    @cached_property
    def layouts(self) -> dict[int, str]:
        """By assignment, a digest of which stay each packed risk belongs to."""
        ids = json.dumps(self.stays["stay_id"].to_pylist()).encode()
        return {
            assignment: hashlib.sha256(ids + (roles == "train").tobytes()).hexdigest()
            for assignment, roles in self.roles.items()
        }


def load(stays: ibis.Table, columns: ibis.Table, fold_roles: ibis.Table) -> tuple[Cohort, Features]:
    names = [row["column_name"] for row in rows_of(columns.order_by("column_index"))]
    table = _in_four_bytes(stays.to_pyarrow_batches(chunk_size=50_000))
    features = Features.from_arrow(table, names, pc.sort_indices(table["stay_id"]).to_numpy()).on_disk()
    table = table.select(["stay_id", "site_id", "fold", "outcome"])
    pa.default_memory_pool().release_unused()
    return Cohort.of(table, fold_roles), features


def _in_four_bytes(batches: pa.RecordBatchReader) -> pa.Table:
    """Features are float32 in the end, so the doubles are never held all at once."""

    def narrowed(column: pa.Array) -> pa.Array:
        if column.type != pa.float64():
            return column
        return pa.array(column.to_numpy(zero_copy_only=False).clip(-FLOAT32_MAX, FLOAT32_MAX).astype(np.float32))

    tables = [pa.table(list(map(narrowed, batch.columns)), batch.schema.names) for batch in batches]
    return pa.concat_tables(tables) if tables else batches.schema.empty_table()


def fit_all(cohort: Cohort, features: Features, settings: dict[str, Any], previous: ibis.Table | None) -> pa.Table:
    """A row an assignment and predictor. A previous fit and its risks are kept if its fingerprint is the same."""
    outcomes = cohort.stays["outcome"].to_numpy()
    data = hashlib.sha256(json.dumps([features.names, features.levels]).encode())
    data.update(features.values.data)
    data.update(outcomes.tobytes())
    software = [predictors.FORMAT_VERSION, __version__, *(version(name) for name in ("scikit-learn", "numpy"))]
    is_reusable = previous is not None and not settings["is_full_refresh"]
    kept = {row["fingerprint"]: row for row in rows_of(previous)} if is_reusable else {}

    rows, tasks = [], {}
    for predictor in sorted(settings["predictors"], key=lambda name: name != "mlp"):  # The slowest start first.
        options = settings["fit_settings"][predictor]
        for assignment, roles in cohort.roles.items():
            is_training = roles == "train"
            digest = data.copy()
            digest.update(is_training.tobytes())
            digest.update(json.dumps([predictor, options, settings["seed"], software], sort_keys=True).encode())
            fingerprint = digest.hexdigest()
            rows.append(
                {
                    "assignment": assignment,
                    "predictor": predictor,
                    "fingerprint": fingerprint,
                    "layout": cohort.layouts[assignment],
                }
            )
            if fingerprint not in kept:
                tasks[fingerprint] = (predictor, features, is_training, outcomes, options, settings["seed"])

    fits = run_tasks(_fit, list(tasks.values()), "fits", settings["jobs"], n_reused=len(rows) - len(tasks))
    kept |= dict(zip(tasks, fits, strict=True))
    return pa.Table.from_pylist([kept[row["fingerprint"]] | row for row in rows], FITS)


def _fit(
    predictor: str,
    features: Features,
    is_training: np.ndarray,
    outcomes: np.ndarray,
    options: dict[str, Any],
    seed: int,
) -> dict[str, Any]:
    """`risks` packs the probability of every stay outside training, in the cohort's order."""
    fit = predictors.fit(predictor, features, np.flatnonzero(is_training), outcomes[is_training], options, seed)
    risks = predictors.predict(fit.model, features, np.flatnonzero(~is_training))
    return asdict(fit) | {"risks": risks.astype(PACKED_RISK).tobytes()}


def unpack_risks(stays: ibis.Table, fold_roles: ibis.Table, fits: ibis.Table) -> pa.Table:
    """A row a fit and stay that has a role outside its training data."""
    columns = ["stay_id", "site_id", "fold", "outcome", *mask_columns(stays)]
    cohort, parts = Cohort.of(stays.select(columns).to_pyarrow(), fold_roles), []
    for fit in rows_of(fits.drop("model").order_by("assignment", "predictor")):
        if fit["layout"] != cohort.layouts.get(fit["assignment"]):
            raise InputError("sitecover: the stays or their roles have changed. Build int_sitecover__fits too.")
        roles = cohort.roles[fit["assignment"]]
        is_used = roles.isin(["select", "calibrate", "test"])
        used = cohort.stays.filter(is_used)
        added = {
            "assignment": repeated(np.int32(fit["assignment"]), used.num_rows),
            "predictor": repeated(fit["predictor"], used.num_rows),
            "role": pa.array(roles[is_used]),
            "risk": np.frombuffer(fit["risks"], PACKED_RISK)[is_used[roles != "train"]].astype(np.float64),
        }
        parts.append(pa.table(added | dict(zip(used.column_names, used.columns, strict=True))))
    if not parts:  # As under --empty.
        added = {"assignment": pa.int32(), "predictor": pa.string(), "role": pa.string(), "risk": pa.float64()}
        return pa.unify_schemas([pa.schema(added), cohort.stays.schema]).empty_table()
    return pa.concat_tables(parts)
