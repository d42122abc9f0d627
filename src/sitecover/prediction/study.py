"""The study's fits: one for each assignment and predictor, run side by side and reused while nothing changes."""

import hashlib
import json
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

import ibis
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import __version__
from sitecover.parallel import run_tasks
from sitecover.prediction import predictors
from sitecover.prediction.features import Features
from sitecover.warehouse import mask_columns, repeated, rows_of


@dataclass(frozen=True)
class Study:
    """The cohort in stay-id order, so that the order of the input changes no fit."""

    stays: pa.Table
    features: Features
    roles: dict[int, pd.Categorical]

    @classmethod
    def load(cls, stays: ibis.Table, columns: ibis.Table, fold_roles: ibis.Table) -> "Study":
        names = [row["column_name"] for row in rows_of(columns.order_by("column_index"))]
        table = stays.to_pyarrow()
        order = pc.sort_indices(table["stay_id"]).to_numpy()
        features = Features.from_arrow(table, names, order)
        table = table.select(["stay_id", "site_id", "fold", "outcome", *mask_columns(stays)]).take(order)

        fold_of_stay, folds = pd.MultiIndex.from_frame(table.select(["site_id", "fold"]).to_pandas()).factorize()
        roles = {
            int(assignment): pd.Categorical(given.set_index(["site_id", "fold"])["role"].reindex(folds))[fold_of_stay]
            for assignment, given in fold_roles.to_pandas().groupby("assignment")
        }
        return cls(table, features, roles)


def fit_all(study: Study, settings: dict[str, Any], previous: ibis.Table | None) -> pa.Table:
    """A row an assignment and predictor. A previous fit is kept if its fingerprint is the same."""
    outcomes = study.stays["outcome"].to_numpy()
    data = hashlib.sha256(json.dumps([study.features.names, study.features.levels]).encode())
    data.update(study.features.values.data)
    data.update(outcomes.tobytes())
    software = [predictors.FORMAT_VERSION, __version__, *(version(name) for name in ("scikit-learn", "numpy"))]
    is_reusable = previous is not None and not settings["is_full_refresh"]
    kept = {row["fingerprint"]: row for row in rows_of(previous)} if is_reusable else {}

    rows, tasks = [], {}
    for predictor in sorted(settings["predictors"], key=lambda name: name != "mlp"):  # The slowest start first.
        options = settings["fit_settings"][predictor]
        for assignment, roles in study.roles.items():
            training = np.flatnonzero(roles == "train")
            digest = data.copy()
            digest.update(training.tobytes())
            digest.update(json.dumps([predictor, options, settings["seed"], software], sort_keys=True).encode())
            fingerprint = digest.hexdigest()
            rows.append({"assignment": assignment, "predictor": predictor, "fingerprint": fingerprint})
            if fingerprint not in kept:
                tasks[fingerprint] = (
                    predictor,
                    study.features,
                    training,
                    outcomes[training],
                    options,
                    settings["seed"],
                )

    fits = run_tasks(predictors.fit, list(tasks.values()), "fits", settings["jobs"], n_reused=len(rows) - len(tasks))
    kept |= {fingerprint: asdict(fit) for fingerprint, fit in zip(tasks, fits, strict=True)}
    table = pa.Table.from_pylist([kept[row["fingerprint"]] | row for row in rows])
    return table.set_column(table.column_names.index("assignment"), "assignment", table["assignment"].cast(pa.int32()))


def predict_all(study: Study, fits: ibis.Table) -> pa.Table:
    """A row a fit and stay outside its training data."""
    parts = []
    for fit in rows_of(fits.order_by("assignment", "predictor")):
        roles = study.roles[fit["assignment"]]
        rows = np.flatnonzero(roles.isin(["select", "calibrate", "test"]))
        stays = study.stays.drop_columns("fold").take(rows)
        added = {
            "assignment": repeated(np.int32(fit["assignment"]), len(rows)),
            "predictor": repeated(fit["predictor"], len(rows)),
            "role": pa.array(roles[rows]),
            "risk": predictors.predict(fit["model"], study.features, rows),
        }
        parts.append(pa.table(added | dict(zip(stays.column_names, stays.columns, strict=True))))
    return pa.concat_tables(parts)
