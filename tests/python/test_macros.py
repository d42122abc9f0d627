"""The macros on a user's own tables."""

from itertools import product

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import reference
from harness import Project
from scipy.optimize import brentq
from scipy.stats import binom

from sitecover.warehouse import count_missing, unpack_masks

WIDTHS = np.array([[1, 0.5], [0.7, 1.1]])
# Stays by features, over three mask words. Every fifth feature is missing at whole sites.
SITE = np.arange(400) % 4
MASKS = np.random.default_rng(2).random((400, 125)) < np.linspace(0.1, 0.9, 125)
MASKS[:, ::5] = MASKS[SITE, ::5]


def population_cells():
    def quantile(widths):
        return brentq(lambda q: np.minimum(q / widths, 1).mean() - 0.9, 0, 2, xtol=1e-14)

    for (w0, shift, rule), h, g in product(reference.POPULATION_TABLE, (0, 1), (0, 1)):
        threshold = quantile(WIDTHS if rule == "pooled" else WIDTHS[:, g])
        error = min((threshold - shift * h * g) / WIDTHS[h, g], 1) - 0.9
        yield {
            "w0": w0,
            "shift": shift,
            "rule": rule,
            "site_id": h,
            "is_missing": g,
            "n": (w0, 1 - w0)[h] / 2,
            "error": error,
        }


def random_cells():
    """Seeded tables with one to five groups, and some empty cells."""
    rng = np.random.default_rng(0)
    for case in range(60):
        n = rng.integers(0, 12, (rng.integers(1, 9), rng.integers(1, 6)))
        n[0] += 1
        for method, ((h, g), size) in product(["old", "new"], np.ndenumerate(n)):
            miss = rng.uniform(-0.5, 0.1) if size else None
            yield {"trial": case, "method": method, "ward": h, "band": f"g{g}", "size": size, "miss": miss}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    rng = np.random.default_rng(1)
    sizes = np.r_[np.arange(1, 60), 100, 500, 3000]
    frames = {
        "population": pd.DataFrame(population_cells()),
        "wards": pd.DataFrame(random_cells()),
        "ranks": pd.DataFrame({"n": rng.integers(0, 3000, 20000), "alpha": rng.integers(1, 1000, 20000) / 1000}),
        "counts": pd.DataFrame([(n, k) for n in sizes for k in range(n + 1)], columns=["n", "k"]),
        "wide": pd.DataFrame(np.where(MASKS, np.nan, 1), columns=[f"x_{i + 1}" for i in range(125)]).assign(
            site_id=SITE
        ),
        "labs": pd.DataFrame(
            [
                ("a", "K+", -1, 9),
                ("a", "K+", 0, 3),
                ("a", "K+", 24, 6),
                ("a", "K+", 25, 1),
                ("a", "it's", 2, np.inf),
                ("b", "K+", 30, 2),
            ],
            columns=["stay_id", "measurement", "hours", "value"],
        ),
    }
    built = Project(tmp_path_factory.mktemp("macros"), {"stays": "wards"}, **frames)
    names = "site='ward', group='band', n='size', error='miss'"
    models = {
        "gaps_population": "{{ sitecover.aggregation(ref('population'), ['w0', 'shift', 'rule']) }}",
        "gaps_one": "with one as (select * from {{ ref('population') }} where w0 = 0.8 and shift = 0 and rule = 'mask') "
        "select * from ({{ sitecover.aggregation('one') }})",
        "gaps": f"{{{{ sitecover.aggregation(ref('wards'), ['trial', 'method'], {names}) }}}}",
        "covariances": f"{{{{ sitecover.covariance(ref('wards'), ['trial', 'method'], {names}) }}}}",
        "terms": f"{{{{ sitecover.decomposition(ref('wards'), ['trial'], 'method', 'old', {names}) }}}}",
        "ranked": "select *, {{ sitecover.conformal_rank('n', 'alpha') }} as rank from {{ ref('ranks') }}",
        "verdicts": "select *, {{ sitecover.verdict('k / n', 'n', '0.1e0', 20) }} as verdict from {{ ref('counts') }}",
        "packed": "select site_id, {{ sitecover.pack_masks(125) }} from {{ ref('wide') }}",
        "unpacked": "select {{ sitecover.array_of(sitecover.missing_counts(125)) }} as counts, "
        "{{ sitecover.partly_recorded(ref('packed'), 125) }} as partly from {{ ref('packed') }}",
        "first_day": """{{ sitecover.first_day_summary(ref('labs'), ['K+', "it's"]) }}""",
        "late": "{{ sitecover.first_day_summary(ref('labs'), {'K+': 'k'}, start_hours=25, end_hours=48) }}",
    }
    for name, sql in models.items():
        built.model(name, sql)
    return built.build("--select", "package:sitecover_run")


def arrays(built):
    for key, cells in built.query("from wards").groupby(["trial", "method"]):
        yield key, *(cells.pivot(index="ward", columns="band", values=name).to_numpy() for name in ("size", "miss"))


def test_the_papers_population_table(built):
    found = built.query("from gaps_population where weighting = 'patient'").set_index(["w0", "shift", "rule"])
    assert {
        key: tuple(found.loc[key, ["a", "d", "b"]].astype(float).round(4)) for key in reference.POPULATION_TABLE
    } == reference.POPULATION_TABLE


def test_every_bit_of_a_mask_is_counted(built):
    found = built.query("from unpacked").iloc[0]
    assert list(found.counts) == list(MASKS.sum(axis=0))
    assert sorted(found.partly) == [i + 1 for i in range(125) if i % 5]


def test_python_reads_the_masks_that_sql_packs(built):
    packed, indices = pa.Table.from_pandas(built.query("from packed")), np.array([1, 30, 31, 60, 61, 120, 125])
    np.testing.assert_array_equal(unpack_masks(packed, indices), MASKS[:, indices - 1])
    np.testing.assert_array_equal(count_missing(packed, indices.tolist()), MASKS[:, indices - 1].sum(axis=1))


def test_keys_are_optional(built):
    assert built.query("from gaps_one where weighting = 'patient'").a.tolist() == pytest.approx([0.06])


def test_any_number_of_groups(built):
    found = built.query("from gaps").set_index(["trial", "method", "weighting"])
    for (key, n, error), weighting in product(arrays(built), ["patient", "equal"]):
        expected = reference.gaps(n, error, weighting)
        assert found.loc[(*key, weighting), list(expected)].to_dict() == pytest.approx(expected, abs=1e-12)


def test_covariance_equals_numpy(built):
    found = built.query("from covariances").set_index(["trial", "method", "band"]).covariance
    for key, n, error in arrays(built):
        n, error = n[(n > 0).all(axis=1)], error[(n > 0).all(axis=1)]
        ratio = n / n.sum(axis=1, keepdims=True) / (n.sum(axis=0) / n.sum())
        for g in range(n.shape[1]):
            expected = np.cov(ratio[:, g], error[:, g], aweights=n.sum(axis=1), ddof=0)[0, 1]
            assert found[(*key, f"g{g}")] == pytest.approx(expected, abs=1e-12)


def test_decomposition(built):
    gaps = {key: pd.Series(reference.gaps(n, error, "equal")) for key, n, error in arrays(built)}
    found = built.query("from terms where weighting = 'equal'")
    assert len(found) == 60
    for row in found.itertuples():
        delta = gaps[row.trial, "new"] - gaps[row.trial, "old"]
        assert [row.weighting_effect, row.cancellation, row.switching] == pytest.approx(np.diff(delta), abs=1e-12)


def test_ranks_equal_exact_fractions(built):
    found = built.query("from ranked")
    assert found["rank"].tolist() == [reference.rank(n, alpha) for n, alpha in zip(found.n, found.alpha, strict=True)]


def test_a_verdict_is_within_one_stay_of_the_exact_binomial_test_and_never_bolder(built):
    found, level = built.query("from verdicts"), 0.025 / 20
    assert (binom.cdf(found.k, found.n, 0.9)[found.verdict == "under"] <= level).all()
    assert (found.verdict[binom.cdf(found.k + 1, found.n, 0.9) < level * 0.99] == "under").all()
    assert (binom.sf(found.k - 1, found.n, 0.9)[found.verdict == "over"] <= level).all()
    assert set(found.verdict[found.n < 50]) == {"under", "too_few"}
    assert set(found.verdict[found.n == 500]) == {"under", "consistent", "over"}


def test_first_day_summary_includes_both_ends_of_its_window(built):
    found = built.query("from first_day").set_index("stay_id")
    assert found.loc["a", ["K+_min", "K+_max", "K+_mean"]].tolist() == [3, 6, 4.5]
    assert found.loc["b"].isna().all()
    assert found["it's_max"].isna().all()
    assert built.query("from late order by stay_id").k_mean.tolist() == [1, 2]
