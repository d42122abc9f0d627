"""The macros on a user's own tables."""

from itertools import product

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import reference
from harness import Project
from scipy.optimize import brentq
from scipy.stats import binom, t

from sitecover.library.warehouse import count_missing, unpack_masks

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


def site_counts():
    """Seeded studies whose sites lie near the edge of a verdict, some with no deaths."""
    rng = np.random.default_rng(3)
    for trial in range(300):
        alpha = rng.choice([0.05, 0.1, 0.18])
        for site in range(rng.integers(1, 12)):
            n_0, n_1 = rng.choice([5, 60, 400, 5000]), rng.choice([0, 3, 60, 500])
            hits_0, hits_1 = (
                rng.binomial(n, np.clip(1 - alpha - rng.normal(0.3, 0.6) / (n + 1) ** 0.5, 0, 1)) for n in (n_0, n_1)
            )
            rates = {
                "coverage": (hits_0 + hits_1) / (n_0 + n_1),
                "coverage_0": hits_0 / n_0,
                "coverage_1": hits_1 / n_1 if n_1 else None,
            }
            yield {"trial": trial, "alpha": alpha, "site": site, "n": n_0 + n_1, "n_events": n_1} | rates


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    rng = np.random.default_rng(1)
    frames = {
        "population": pd.DataFrame(population_cells()),
        "wards": pd.DataFrame(random_cells()),
        "ranks": pd.DataFrame({"n": rng.integers(0, 3000, 20000), "alpha": rng.integers(1, 1000, 20000) / 1000}),
        "counts": pd.DataFrame(site_counts()),
        "wide": pd.DataFrame(np.where(MASKS, np.nan, 1), columns=[f"x_{i + 1}" for i in range(125)]).assign(
            site_id=SITE, stay_id=lambda frame: frame.index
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
    built = Project(tmp_path_factory.mktemp("macros"), {"stays": None}, **frames)
    names = "site='ward', group='band', n='size', error='miss'"
    recorded = [f"x_{index} is not null" for index in range(1, 126)]
    models = {
        "gaps_population": "{{ sitecover.aggregation(ref('population'), ['w0', 'shift', 'rule']) }}",
        "gaps_one": "with one as (select * from {{ ref('population') }} where w0 = 0.8 and shift = 0 and rule = 'mask') "
        "select * from ({{ sitecover.aggregation('one') }})",
        "gaps": f"{{{{ sitecover.aggregation(ref('wards'), ['trial', 'method'], {names}) }}}}",
        "covariances": f"{{{{ sitecover.covariance(ref('wards'), ['trial', 'method'], {names}) }}}}",
        "terms": f"{{{{ sitecover.decomposition(ref('wards'), ['trial'], 'method', 'old', {names}) }}}}",
        "ranked": "select *, {{ sitecover.conformal_rank('n', 'alpha') }} as rank from {{ ref('ranks') }}",
        "verdicts": "{{ sitecover.verdicts(ref('counts'), 'trial, alpha', 'site') }}",
        "student": "select range as k, {{ sitecover.t_quantile('range') }} as t from range(1, 200)",
        "packed": f"select site_id, {{{{ sitecover.pack_masks({recorded}) }}}} from {{{{ ref('wide') }}}}",
        "unpacked": "select {{ sitecover.array_of(sitecover.missing_counts(125)) }} as counts, "
        "{{ sitecover.seen_to_vary(ref('sample'), 125) }} as varying from {{ ref('packed') }}",
        "sample": "select *, true as is_kept, 0 as draw from {{ ref('wide') }}",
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
    assert sorted(found.varying) == [i + 1 for i in range(125) if i % 5]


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


def holm(p_values, level):
    rejected = np.zeros(len(p_values), bool)
    for place, index in enumerate(np.argsort(p_values)):
        if p_values[index] > level / (len(p_values) - place):
            break
        rejected[index] = True
    return rejected


@pytest.mark.parametrize(("suffix", "level"), [("", 0.025), ("_0", 0.005), ("_1", 0.02)])
def test_verdicts_equal_exact_binomial_tests_with_holms_correction(built, suffix, level):
    found = built.query("from verdicts join counts using (trial, alpha, site)")
    found["size"] = {"": found.n, "_0": found.n - found.n_events, "_1": found.n_events}[suffix]
    assert set(found[f"verdict{suffix}"]) == {"under", "over", "consistent", "too_few"}
    assert set(found[f"verdict{suffix}"][found["size"] == 0]) <= {"too_few"}
    for (_, alpha), sites in found[found["size"] > 0].groupby(["trial", "alpha"]):
        n, hits = sites["size"].to_numpy(), (sites["size"] * sites[f"coverage{suffix}"]).round().to_numpy()
        tests = [
            holm(binom.cdf(hits, n, 1 - alpha), level),
            n * alpha < 5,
            holm(binom.sf(hits - 1, n, 1 - alpha), level),
        ]
        assert (
            sites[f"verdict{suffix}"].tolist() == np.select(tests, ["under", "too_few", "over"], "consistent").tolist()
        )
        decisive = binom.ppf(level / len(n), n, 1 - alpha) - 1
        power = binom.cdf(decisive, n, 1 - alpha - sites[f"detectable_shortfall{suffix}"])
        assert np.isnan(power).tolist() == (decisive < 0).tolist()
        assert power[n >= 50] == pytest.approx(0.8, abs=0.02)


def test_students_quantile(built):
    found = built.query("from student")
    assert found.t.tolist() == pytest.approx(t.ppf(0.975, found.k), abs=0.001)


def test_first_day_summary_includes_both_ends_of_its_window(built):
    found = built.query("from first_day").set_index("stay_id")
    assert found.loc["a", ["K+_min", "K+_max", "K+_mean"]].tolist() == [3, 6, 4.5]
    assert found.loc["b"].isna().all()
    assert found["it's_max"].isna().all()
    assert built.query("from late order by stay_id").k_mean.tolist() == [1, 2]
