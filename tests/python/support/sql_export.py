"""Calibrators and stays on which an exported expression is tried, on each engine."""

import json

import numpy as np
import pyarrow as pa
import pytest

from sitecover import InputWarning
from sitecover.calibrators import Calibrator, document, sql
from sitecover.calibrators.contents import Contents

TEXT = 'it\'s \\ ${env:HOME} {{ 1 }} -- "é"\n;'
WARD = "order"


def awkward(folder, risk_column="it's a risk {x}"):
    """An expression whose names and levels look like code, its stays, and the sets that `Calibrator` gives them."""
    settings = {"missing_codes": [-9, "n'a"], "groups": [WARD, {"age": [65.7]}], "outcome_names": ["no", TEXT]}
    header = {
        "predictor": risk_column,
        "rule": "panel_risk",
        "alpha": 0.1,
        "odds_factor": 3.0,
        "settings": json.dumps(settings),
    }
    cuts = {"lower_tercile": 0.1, "median_risk": 0.2, "upper_tercile": 0.35}
    rows = [{"part": "calibrator"} | header | cuts, {"part": "column", "column_name": "lactate", "is_category": False}]
    levels = {
        WARD: [TEXT, "b", "", None],
        "age": ["under 65.7", "65.7 and over", None],
        "lactate": ["observed", "missing"],
    }
    levels |= {"urgent": ["true", "false", None], "grade": ["1", "2.5", None]}
    rng, groups = np.random.default_rng(0), [(name, level) for name in levels for level in levels[name]]
    for number, (name, level) in enumerate(groups):
        for band, label in np.ndindex(4, 2):
            cell = {"column_name": name, "is_measurement": name == "lactate", "level": level, "group_number": number}
            threshold = 1 / (1 + (1 - (risk := rng.integers(1, 60) / 100)) / (3 * risk))
            threshold = 1 - threshold if label else threshold
            rows.append({"part": "threshold", "risk_band": band + 1, "label": label, "threshold": threshold} | cell)
    shared = {"name": TEXT, "version": 1, "format_version": 3}
    document.write([shared | row for row in rows], folder / "awkward.json", with_ids=False)

    values = {
        risk_column: [None, 1e-40, *np.arange(101) / 100, *(np.arange(101) / 100).astype(np.float32).tolist()],
        WARD: [TEXT, " b", "new", "n'a", None],
        "age": [20.0, 65.7, float(np.float32(65.7)), 90.0, -9.0, None],
        "lactate": [1.5, -9.0, None],
        "urgent": [True, False, None],
        "grade": [1.0, 2.5, 7.0, None],
    }
    stays = pa.table({name: [found[i] for i in rng.integers(len(found), size=3000)] for name, found in values.items()})
    with pytest.warns(InputWarning, match="levels that the study did not have"):
        expected = Calibrator(folder / "awkward.json").predict_all(stays)["prediction_set"].to_pylist()
    assert len(set(expected)) >= 4
    expression = sql.expression(Contents(document.read(folder / "awkward.json")))
    return (
        f"select {expression} as found from awkward order by place",
        stays.append_column("place", [range(3000)]),
        expected,
    )
