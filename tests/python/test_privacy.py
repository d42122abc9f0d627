"""The rounding of counts, on its own. test_committee.py tries to undo it on a whole report."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.proportion import proportion_confint

from sitecover.cli.report.export import write_csv
from sitecover.cli.report.rounding import HIDDEN, Rounding
from sitecover.cli.report.words import share

PARTS, WHOLES = (pd.Series(side) for side in np.triu_indices(200))


def published(parts, wholes, limit=10):
    rounding = Rounding(limit)
    found = rounding.share(rounding.count(parts), rounding.count(wholes))
    return pd.DataFrame(found.columns("rate") | found.interval("rate"))


def test_counts():
    counts = pd.Series([0, 1, 10, 11, 17, 18, 22, 23, 1002])
    assert Rounding(10).count(counts).column().tolist() == [HIDDEN, HIDDEN, HIDDEN, 15, 15, 20, 20, 25, 1000]
    assert Rounding(7).count(pd.Series([7, 8, 12, 13])).column().tolist() == [HIDDEN, 10, 10, 15]
    assert Rounding(0).count(counts).column().tolist() == counts.tolist()


@given(st.integers(0, 40), st.sampled_from([1, 2, 3]))
def test_bounds_hold_the_share_and_intervals_hold_wilsons(limit, n_assignments):
    parts, wholes = PARTS[WHOLES > 0] / n_assignments, WHOLES[WHOLES > 0]
    found = published(parts, wholes, limit)
    assert (parts / wholes).between(found.rate_at_least - 1e-6, found.rate_at_most + 1e-6).all()
    is_shown, (lower, upper) = wholes > limit, proportion_confint(parts, wholes, method="wilson")
    assert (found.rate_lower[is_shown] <= lower[is_shown] + 1e-6).all()
    assert (found.rate_upper[is_shown] >= upper[is_shown] - 1e-6).all()
    assert limit or (found.rate_upper - upper).abs().max() < 1e-5


@pytest.mark.parametrize("limit", [3, 10, 12, 25])
def test_no_share_is_shown_of_a_small_count_or_its_rest(limit):
    found = published(PARTS, WHOLES, limit)
    assert (found.rate[np.minimum(PARTS, WHOLES - PARTS) <= limit] == HIDDEN).all()
    # Every small part looks like every other, and each small rest looks like at least three others.
    looks = found.astype(str).agg("|".join, axis=1)
    assert (looks[limit >= PARTS].groupby(WHOLES).nunique() == 1).all()
    n_alike = (WHOLES - PARTS).groupby(looks).transform("nunique")
    assert n_alike[WHOLES < 190].min() >= 4


def test_over_30_deaths_give_bounds_within_50_points():
    found = published(PARTS, WHOLES)[WHOLES > 30]
    assert (found.rate_at_most - found.rate_at_least).max() <= 0.5


def test_a_share_is_written_as_bounds_where_rounding_leaves_doubt():
    rows = published(pd.Series([3, 38, 14, 3, 101, 9001]), pd.Series([40, 40, 40, 8, 400, 10000])).to_dict("records")
    assert [share(row, "rate") for row in rows] == ["≤27%", "≥73%", "23\u201347%", "0\u2013100%", "25%", "90.0%"]


def test_a_spreadsheet_runs_nothing_from_the_csv(tmp_path):
    write_csv(
        {"t": pd.DataFrame({"site": ["=1+1", " @x", "a;-2", "St-Luc"], "error": -0.5})}, tmp_path, is_simulated=False
    )
    table = pd.read_csv(tmp_path / "t.csv", encoding="utf-8-sig")
    assert table.site.tolist() == ["'=1+1", "' @x", "a;'-2", "St-Luc"]
    assert set(table.error) == {-0.5}
