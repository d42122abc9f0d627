"""Risks of new stays from a frozen fit."""

import json

import ibis
import numpy as np
import pyarrow as pa

from sitecover.prediction.features import Features
from sitecover.prediction.predictors import predict
from sitecover.warehouse import rows_of

SCHEMA = pa.schema({"invocation_id": pa.string(), "input_hash": pa.string(), "fitted_risk": pa.float64()})


def predict_new(stays: ibis.Table, calibrator: ibis.Table, previous: ibis.Table | None) -> pa.Table:
    """A row for each distinct input. Only those that an earlier build did not score are read and predicted."""
    (frozen,) = rows_of(calibrator)
    if frozen["fit"] is None:
        return SCHEMA.empty_table()
    names, kept = json.loads(frozen["column_names"]), SCHEMA.empty_table()
    inputs = stays.select("input_hash", *(f"x_{index + 1}" for index in range(len(names))))
    if previous is not None:
        scored = previous.filter(previous.invocation_id == frozen["invocation_id"])
        kept = scored.semi_join(inputs, "input_hash").to_pyarrow().cast(SCHEMA)
        inputs = inputs.anti_join(scored, "input_hash")
    new = inputs.distinct().to_pyarrow()
    risks = predict(frozen["fit"], Features.from_arrow(new, names), np.arange(new.num_rows))
    added = pa.table([[frozen["invocation_id"]] * new.num_rows, new["input_hash"], risks], schema=SCHEMA)
    return pa.concat_tables([kept, added])
