"""Risks of new stays from a frozen fit."""

import json
from typing import Any

import ibis
import numpy as np
import pyarrow as pa

from sitecover.library.prediction.features import Features
from sitecover.library.prediction.predictors import predict
from sitecover.library.warehouse import rows_of

SCHEMA = pa.schema({"invocation_id": pa.string(), "input_hash": pa.string(), "fitted_risk": pa.float64()})


def predict_new(stays: ibis.Table, calibrator: ibis.Table, previous: ibis.Table | None) -> pa.Table:
    """A row for each fit and distinct input. Only those that an earlier build did not score are read and predicted."""
    fitted = [frozen for frozen in rows_of(calibrator) if frozen["fit"] is not None]
    return pa.concat_tables([SCHEMA.empty_table(), *(_predict(stays, frozen, previous) for frozen in fitted)])


def _predict(stays: ibis.Table, frozen: dict[str, Any], previous: ibis.Table | None) -> pa.Table:
    if "version" in stays.columns:  # The models of release 0.1.0 apply one calibrator, and do not name it.
        stays = stays.filter(stays["name"] == frozen["name"], stays["version"] == frozen["version"])
    sources = {name: stays[f"x_{index + 1}"] for index, name in enumerate(json.loads(frozen["column_names"])) if name}
    inputs = stays.select("input_hash", **{f"x_{index + 1}": column for index, column in enumerate(sources.values())})
    kept = SCHEMA.empty_table()
    if previous is not None:
        scored = previous.filter(previous.invocation_id == frozen["invocation_id"])
        kept = scored.semi_join(inputs, "input_hash").to_pyarrow().cast(SCHEMA)
        inputs = inputs.anti_join(scored, "input_hash")
    new = inputs.distinct().to_pyarrow()
    risks = predict(frozen["fit"], Features.from_arrow(new, list(sources)), np.arange(new.num_rows))
    added = pa.table([[frozen["invocation_id"]] * new.num_rows, new["input_hash"], risks], schema=SCHEMA)
    return pa.concat_tables([kept, added])
