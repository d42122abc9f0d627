"""One table of cases holds the macros that read a score equal to their twins in Python."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
from harness import Project
from scipy.special import expit

from sitecover import InputError
from sitecover.calibrators.risks import Scale, as_scores

REFUSED, CODES, LINE = "refused", [-1], {"intercept": -3.0, "slope": 0.25}
# The scale, the column's type, what it stores, and the risk that was meant.
CASES = [
    *(("probability", pa.float64(), value, value) for value in (0.0, 1.0, 0.35, 1e-20, None)),
    ("probability", pa.float64(), float("nan"), None),
    ("probability", pa.float64(), 1e-200, 0.0),
    ("probability", pa.float64(), float(np.float32(0.35)), 0.35),
    ("probability", pa.float64(), 1.5, REFUSED),
    ("probability", pa.float64(), -1e-9, REFUSED),
    ("probability", pa.float64(), -1, REFUSED),
    ("probability", pa.float32(), 0.35, 0.35),
    ("probability", pa.float32(), 257 / 512, 257 / 512),
    ("probability", pa.int64(), 1, 1.0),
    ("probability", pa.string(), " 0.35 ", 0.35),
    ("probability", pa.string(), "12.5 %", 0.125),
    ("probability", pa.string(), "", None),
    ("probability", pa.string(), "high", REFUSED),
    ("percent", pa.int64(), 35, 0.35),
    ("percent", pa.float32(), 12.3, 0.123),
    ("percent", pa.string(), "12.5%", 0.125),
    ("percent", pa.float64(), 101, REFUSED),
    ("survival", pa.float64(), 0.9, 0.1),
    ("survival", pa.float64(), None, None),
    ("points", pa.int64(), 12, 0.5),
    ("points", pa.float32(), -2.2, round(expit(-3.55), 12)),
    ("points", pa.int64(), -1, None),
    ("points", pa.string(), "-1", None),
    ("points", pa.string(), "high", REFUSED),
]


@pytest.fixture(scope="module")
def in_sql(tmp_path_factory):
    cases = pa.table({f"c{number}": pa.array([value], kind) for number, (_, kind, value, _) in enumerate(CASES)})
    user = Project(tmp_path_factory.mktemp("risks"), {"stays": None}, cases=cases)
    user.model(
        "risks",
        f"""select 0 as first {{% for name, column in sitecover.describe(ref("cases")).items() %}}
        {{% set scale = sitecover.scale_of(name, {[case[0] for case in CASES]}[loop.index0]) %}}
        {{% set scale = dict(scale, **{LINE}) if scale.is_fitted else scale %}}
        {{% set score = sitecover.as_score(column, scale, {CODES}) %}}
        , {{{{ score }}}} as score_{{{{ name }}}}, {{{{ sitecover.risk_of(score, scale) }}}} as {{{{ name }}}}
        {{% endfor %}} from {{{{ ref("cases") }}}}""",
    )
    return user.build().query("from risks").iloc[0]


@pytest.mark.parametrize("number", range(len(CASES)))
def test_both_read_what_was_meant(in_sql, number):
    name, kind, value, meant = CASES[number]
    scale = replace(Scale.named(name), **LINE) if name == "points" else Scale.named(name)
    if meant == REFUSED:
        assert in_sql[f"score_c{number}"] < scale.range[0] or in_sql[f"score_c{number}"] > scale.range[1]
        with pytest.raises(InputError):
            as_scores("risk", pa.array([value], kind), scale, CODES)
    else:
        found = [in_sql[f"c{number}"], *scale.risks(as_scores("risk", pa.array([value], kind), scale, CODES))]
        np.testing.assert_array_equal(found, [np.nan if meant is None else meant] * 2)
