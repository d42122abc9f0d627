"""One table of cases holds the `as_risk` macro and the `as_risks` function equal."""

import numpy as np
import pyarrow as pa
import pytest
from harness import Project

from sitecover import InputError
from sitecover.calibrators.risks import as_risks

REFUSED = "refused"
# The column's type, what it stores, and the risk that was meant.
CASES = [
    *((pa.float64(), value, value) for value in (0.0, 1.0, 0.35, 1e-20, None)),
    (pa.float64(), float("nan"), None),
    (pa.float64(), 1e-200, 0.0),
    (pa.float64(), float(np.float32(0.35)), 0.35),
    (pa.float64(), 1.5, REFUSED),
    (pa.float64(), -1e-9, REFUSED),
    (pa.float32(), 0.35, 0.35),
    (pa.float32(), 257 / 512, 257 / 512),
    (pa.int64(), 1, 1.0),
    (pa.string(), " 0.35 ", 0.35),
    (pa.string(), "12.5 %", 0.125),
    (pa.string(), "", None),
    (pa.string(), "high", REFUSED),
]


@pytest.fixture(scope="module")
def in_sql(tmp_path_factory):
    cases = pa.table({f"c{number}": pa.array([value], kind) for number, (kind, value, _) in enumerate(CASES)})
    user = Project(tmp_path_factory.mktemp("risks"), {"stays": None}, cases=cases)
    user.model(
        "risks",
        """select 0 as first {% for name, column in sitecover.describe(ref("cases")).items() %}
        , {{ sitecover.as_risk(column) }} as {{ name }} {% endfor %} from {{ ref("cases") }}""",
    )
    return user.build().query("from risks").iloc[0]


@pytest.mark.parametrize("number", range(len(CASES)))
def test_both_read_what_was_meant(in_sql, number):
    kind, value, meant = CASES[number]
    if meant == REFUSED:
        assert not 0 <= in_sql[f"c{number}"] <= 1 and not np.isnan(in_sql[f"c{number}"])
        with pytest.raises(InputError):
            as_risks("risk", pa.array([value], kind))
    else:
        found = [in_sql[f"c{number}"], *as_risks("risk", pa.array([value], kind))]
        np.testing.assert_array_equal(found, [np.nan if meant is None else meant] * 2)
