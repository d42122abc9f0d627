"""The rounding of counts, on its own. test_performance.py tries to undo it on a whole report."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recovery import Outsider
from scipy.stats import binom
from statsmodels.stats.proportion import proportion_confint

from sitecover.report.export import csv_files
from sitecover.report.privacy import flags, percentages, publishable
from sitecover.report.rounding import HIDDEN, Rounding
from sitecover.report.words import share
from sitecover.writing import write_files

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
    looks = pd.util.hash_pandas_object(found.astype(str), index=False)
    assert (looks[limit >= PARTS].groupby(WHOLES).nunique() == 1).all()
    n_alike = (WHOLES - PARTS).groupby(looks).transform("nunique")
    assert n_alike[WHOLES < 190].min() >= 4


def test_over_30_deaths_give_bounds_within_50_points():
    found = published(PARTS, WHOLES)[WHOLES > 30]
    assert (found.rate_at_most - found.rate_at_least).max() <= 0.5


def test_a_share_is_written_as_bounds_where_rounding_leaves_doubt():
    rows = published(pd.Series([3, 38, 14, 3, 101, 9001]), pd.Series([40, 40, 40, 8, 400, 10000])).to_dict("records")
    assert [share(row, "rate") for row in rows] == ["≤27%", "≥73%", "23\u201347%", "withheld", "25%", "90.0%"]


def test_a_spreadsheet_runs_nothing_from_the_csv(tmp_path):
    write_files(
        csv_files(
            {"t": pd.DataFrame({"site": ["=1+1", " @x", "a;-2", "St-Luc"], "error": -0.5})},
            tmp_path,
            is_simulated=False,
        )
    )
    table = pd.read_csv(tmp_path / "t.csv", encoding="utf-8-sig")
    assert table.site.tolist() == ["'=1+1", "' @x", "a;'-2", "St-Luc"]
    assert set(table.error) == {-0.5}


def count_alike(table, counts):
    """For each published row, how many different counts are published in the same way."""
    return pd.Series(counts).groupby(pd.util.hash_pandas_object(table.astype(str), index=False)).transform("nunique")


@pytest.mark.parametrize("others", [0.02, 0.1, 0.5, 0.95])
def test_no_fairness_ratio_pins_a_groups_deaths_caught(others):
    """The group has 100 deaths. The flag catches a share `others` of the rest's 1,000."""
    caught = np.arange(101)
    table = pd.DataFrame(dict.fromkeys(["ratio", "lower", "upper"], caught / 100 / others)).assign(
        n_counted=np.minimum(caught, 1000 * others),
        n_uncounted=np.minimum(100 - caught, 1000 * (1 - others)),
        **dict.fromkeys(
            ["predictor", "group_column", "group_value", "place", "measure", "is_unfair", "is_miscalibrated", "is_weak"]
        ),
    )
    safe, exact = (percentages.fairness(Rounding(limit), table, {}) for limit in (10, 0))
    assert (safe.ratio == HIDDEN).tolist() == (np.minimum(caught, 100 - caught) <= 10).tolist()
    assert count_alike(safe[["ratio"]], caught).median() >= 5
    assert count_alike(exact, caught).max() == 1


@pytest.mark.parametrize("threshold", [0.02, 0.05, 0.1, 0.2, 0.5, 0.7])
def test_the_decision_curve_does_not_pin_the_deaths_caught(threshold):
    """The outsider knows the totals as they are published: about 200 deaths among about 2,000 patients."""
    grid = np.meshgrid(np.arange(40), np.arange(40), np.arange(198, 203), [1998, 2000, 2002])
    (caught, wrong, deaths, n), odds = (axis.ravel() for axis in grid), threshold / (1 - threshold)
    gain, reach = caught - odds * wrong, 1.96 * np.sqrt(caught + odds**2 * wrong)
    totals = pd.DataFrame({"predictor": range(len(n)), "population": "all", "n": n, "n_events": deaths})
    table = totals[["predictor"]].assign(threshold=threshold, score=threshold, is_named=True)
    cost_of_all = (n - deaths) * odds
    table["net_benefit_flagging_all"] = (deaths - cost_of_all) / n
    for end, side in flags.ENDS:
        gained = gain + side * reach
        table[f"net_benefit{end}"], table[f"gain_over_none{end}"] = gained / n, gained / deaths
        table[f"gain_over_all{end}"] = (gained - deaths + cost_of_all) / cost_of_all
    is_small = (caught >= 1) & (caught <= 10) & (wrong <= 30) & (deaths == 200) & (n == 2000)
    safe, exact = (
        flags.decision_curve(Rounding(limit), table, {"performance": totals}).drop(columns="predictor")
        for limit in (10, 0)
    )
    assert (count_alike(safe, caught)[is_small] == 1).sum() == 0
    assert (count_alike(exact, caught)[is_small] == 1).sum() == 310
    for name in ("net_benefit", "gain_over_none", "gain_over_all"):
        assert np.allclose(exact[name].astype(float), table[name], rtol=0, atol=1e-6)
        assert (safe[f"{name}_lower"] <= table[f"{name}_lower"]).all()
        assert (safe[f"{name}_upper"] >= table[f"{name}_upper"]).all()
    assert (safe.gain_over_none - table.gain_over_none).abs().max() < (2.5 * max(1, odds) + 1) / 200


def judged_sites(deaths, missed, survivors, missed_survivors, alpha=0.1, n_tests=1):
    """coverage_by_site, with each site under a predictor of its own, judged as the worst of `n_tests`."""
    counts = {"_1": (missed, deaths, 0.02), "_0": (missed_survivors, survivors, 0.005)}
    counts[""] = (missed + missed_survivors, deaths + survivors, 0.025)
    sites = pd.DataFrame({"n": deaths + survivors, "n_events": deaths})
    for suffix, (k, n, level) in counts.items():
        found = [binom.sf(k - 1, n, alpha) * n_tests <= level, n * alpha < 5, binom.cdf(k, n, alpha) * n_tests <= level]
        sites[f"verdict{suffix}"] = np.select(found, ["under", "too_few", "over"], "consistent")
        sites[f"coverage{suffix}"] = 1 - k / n
        sites[f"is_within_margin{suffix}"] = binom.cdf(k, n, alpha + 0.05) <= 0.05
    keys = {"predictor": sites.index, "rule": "label", "alpha": alpha, "odds_factor": 1, "site_id": "a"}
    return sites.assign(**keys, detectable_shortfall=0.1, detectable_shortfall_1=0.1)


def published_sites(sites):
    return publishable({"coverage_by_site": sites, "settings": pd.DataFrame({"margin": [0.05]})}, 10)[
        "coverage_by_site"
    ]


@pytest.mark.parametrize(("alpha", "n_tests"), [(0.01, 20), (0.05, 1), (0.1, 1), (0.1, 20), (0.2, 20)])
def test_no_row_of_verdicts_pins_the_deaths_missed(alpha, n_tests):
    """Among all sites that are published alike, one with few missed deaths has a twin with another number."""
    grid = np.meshgrid(np.arange(1, 153), np.arange(18), [295, 298, 302], np.arange(13, 43))
    deaths, missed, survivors, others = (axis[grid[1] <= grid[0]] for axis in grid)
    looks = published_sites(judged_sites(deaths, missed, survivors, others, alpha, n_tests))
    looks = pd.util.hash_pandas_object(looks.drop(columns="predictor"), index=False)
    n_alike = pd.Series(missed).groupby(looks).transform("nunique")
    is_inside_grid = (survivors == 298) & (others <= 37)
    assert n_alike[(missed >= 1) & (missed <= 10) & is_inside_grid].min() >= 2


def test_a_verdict_that_is_not_over_gave_a_count_away_and_does_not_now():
    """Rounded totals allow at most 4 missed deaths here, and 3 would have been `over`."""
    sites = judged_sites(np.array([100]), np.array([4]), np.array([1000]), np.array([98]))
    safe = published_sites(sites)
    assert Outsider({"coverage_by_site": safe}).small_counts() == {}
    total = Rounding(10).coverage(sites.coverage, sites.n).columns("coverage")
    leaky = safe.assign(**total, **sites.filter(regex="verdict|is_within"))
    recovered = Outsider({"coverage_by_site": leaky}, has_exact_verdicts=True).small_counts()
    assert recovered[("missed deaths", (0, "label", 0.1)), ("site", "a")] == 4
