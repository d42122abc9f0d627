"""An audit of supplied probabilities, against the reference implementation and peer libraries."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
import reference
from crepes import ConformalClassifier
from harness import KEY, Project, roles_frame, simulated_stays
from mapie.classification import SplitConformalClassifier
from scipy.stats import binom, binomtest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import brier_score_loss, roc_auc_score

ALPHAS = [0.05, 0.1, 0.18]
ROLES = roles_frame("ssccxxx", "xxsscct", "cxxcssx")
MEASUREMENTS = ["age", "lactate", "sodium", "urine"]


@pytest.fixture(scope="module")
def stays():
    stays = simulated_stays(n_sites=7)
    stays.loc[stays.site_id == "h06", "urine"] = np.nan  # A site with one state,
    stays.loc[stays.site_id == "h05", "outcome"] = 0  # and one with no deaths.
    stays["beds"] = stays.site_id.map({"h00": 10, "h02": 30, "h04": 20})
    # Enough constant columns to push the measurements into a second mask word.
    return pd.concat([stays, pd.DataFrame({f"filler_{i}": 1.0 for i in range(64)}, index=stays.index)], axis=1)


@pytest.fixture(scope="module")
def audit(tmp_path_factory, stays):
    variables = {"risk_columns": ["risk"], "roles": "roles", "alphas": ALPHAS, "clinical_measurement": "lactate"}
    return Project(tmp_path_factory.mktemp("audit"), variables, stays=stays, roles=ROLES).build()


@pytest.fixture(scope="module")
def sets(audit, stays):
    return audit.table("prediction_sets").merge(stays[["stay_id", "risk", *MEASUREMENTS]]).sort_values("stay_id")


def samples(stays, assignment):
    joined = stays.merge(ROLES[ROLES.assignment == assignment]).sort_values("stay_id")
    return [joined[joined.role == role] for role in ("select", "calibrate", "test")]


def sets_of(sets, assignment, rule, alpha):
    chosen = sets[(sets.assignment == assignment) & (sets.rule == rule) & (sets.alpha == alpha)]
    return chosen[["includes_0", "includes_1"]].to_numpy()


def test_no_python_model_runs(audit):
    assert audit.run.languages == {"sql"}


def test_stay_level_tables_have_their_own_schema(audit):
    schemas = audit.query(
        "select distinct table_schema from information_schema.columns where column_name = 'stay_id' and table_name like '%sitecover%'"
    )
    assert list(schemas.table_schema) == ["main_sitecover_private"]


def test_missingness_by_site_leaves_out_site_descriptors(audit, stays):
    counts = audit.table("missingness_by_site").set_index(["site_id", "measurement"]).n_missing
    expected = stays[MEASUREMENTS].isna().groupby(stays.site_id).sum().stack()
    assert counts[expected.index].tolist() == expected.tolist()
    assert "beds" not in counts.index.get_level_values(1)
    assert (
        audit.query("from sitecover__masks where is_missing and measurement = 'urine'").shape[0]
        == stays.urine.isna().sum()
    )


def test_selection(audit, stays):
    selected = audit.table("selected_measurement")
    expected = [reference.select(samples(stays, a)[0], MEASUREMENTS) for a in (1, 2, 3)]
    assert list(zip(selected.measurement, selected.spread, strict=True)) == expected


@pytest.mark.parametrize("rule", ["pooled", "missingness"])
def test_sets_equal_crepes(stays, sets, rule):
    for assignment in (1, 2, 3):
        selection, calibration, test = samples(stays, assignment)
        name = reference.select(selection, MEASUREMENTS)[0]
        bins = [(part[name].isna() & (rule == "missingness")).to_numpy(int) for part in (calibration, test)]
        peer = ConformalClassifier().fit(reference.true_scores(calibration), bins=bins[0])
        for alpha in ALPHAS:
            scores = np.column_stack([test.risk, 1 - test.risk])
            expected = peer.predict_set(scores, bins=bins[1], confidence=1 - alpha - 1e-12, smoothing=False)
            np.testing.assert_array_equal(sets_of(sets, assignment, rule, alpha), expected)


class Supplied(ClassifierMixin, BaseEstimator):
    def fit(self, x, y):
        self.classes_ = np.array([0, 1])
        return self

    def predict_proba(self, x):
        return np.column_stack([1 - x[:, 0], x[:, 0]])

    def predict(self, x):
        return (x[:, 0] > 0.5).astype(int)


def test_sets_equal_mapie_away_from_its_tolerance(audit, stays, sets):
    _, calibration, test = samples(stays, 1)
    peer = SplitConformalClassifier(Supplied().fit(None, None), confidence_level=0.9, prefit=True)
    peer.conformalize(calibration[["risk"]].to_numpy(), calibration.outcome.to_numpy())
    expected = peer.predict_set(test[["risk"]].to_numpy())[1][:, :, 0]
    excess = np.column_stack([test.risk, 1 - test.risk]) - reference.quantile(reference.true_scores(calibration), 0.1)
    compared = (excess <= 0) | (excess > 1e-8)
    assert compared.mean() > 0.99
    np.testing.assert_array_equal(sets_of(sets, 1, "pooled", 0.1)[compared], expected[compared])


def test_rule_metrics(audit, stays, sets):
    metrics = audit.table("rule_metrics").set_index(KEY)
    for key, group in sets.groupby(KEY):
        selection, target = samples(stays, key[0])[0], 1 - key[3]
        panel = reference.eligible(selection, MEASUREMENTS)

        def errors(part, names, target=target):
            return np.concatenate([part.is_covered.groupby(part[name].isna()).mean() - target for name in names])

        selected = errors(group, [reference.select(selection, MEASUREMENTS)[0]])
        expected = {
            "coverage": group.is_covered.mean(),
            "coverage_0": group.includes_0[group.outcome == 0].mean(),
            "coverage_1": group.includes_1[group.outcome == 1].mean(),
            "set_size": group.includes_0.mean() + group.includes_1.mean(),
            "selected_gap": np.abs(selected).max(),
            "selected_shortfall": max(0, -selected.min()),
            "selected_excess": max(0, selected.max()),
            "panel_gap": np.abs(errors(group, panel)).max(),
            "panel_shortfall": max(0, -errors(group, panel).min()),
            "site_shortfall": np.mean([max(0, -errors(site, panel).min()) for _, site in group.groupby("site_id")]),
            "share_empty": (~group.includes_0 & ~group.includes_1).mean(),
            "share_only_1": (~group.includes_0 & group.includes_1).mean(),
        }
        assert metrics.loc[key, list(expected)].to_dict() == pytest.approx(expected, abs=1e-12)


def test_an_empty_cell_has_no_coverage_and_its_site_is_not_aggregated(audit):
    empty = audit.query("from sitecover__cells where assignment = 1 and site_id = 'h06' and not is_missing")
    assert set(empty.n) == {0}
    assert empty.coverage.isna().all()
    assert set(audit.query("from sitecover__aggregation where assignment = 1").n_sites) == {2}


def test_aggregation(audit):
    aggregation = audit.table("aggregation").set_index([*KEY, "weighting"])
    for key, cells in audit.table("cells").groupby(KEY):
        n, error = (cells.pivot(index="site_id", columns="is_missing", values=c).to_numpy() for c in ("n", "error"))
        for weighting in ("patient", "equal"):
            expected = reference.gaps(n, error, weighting)
            assert aggregation.loc[(*key, weighting), list(expected)].to_dict() == pytest.approx(expected, abs=1e-12)


def test_coverage_by_site_counts_each_patient_once(audit, sets):
    sites = audit.query("from sitecover__coverage_by_site where rule = 'pooled' and alpha = 0.1").set_index("site_id")
    pooled = sets[(sets.rule == "pooled") & (sets.alpha == 0.1)]
    expected = pooled.groupby(["site_id", "assignment"]).is_covered.mean().groupby("site_id").mean()
    assert sites.coverage.to_dict() == pytest.approx(expected.to_dict())
    assert (sites.n_assignments["h01"], set(sites.n)) == (2, {500})
    interval = binomtest(round(500 * sites.coverage["h00"]), 500).proportion_ci(method="wilson")
    assert (sites.coverage_lower["h00"], sites.coverage_upper["h00"]) == pytest.approx(interval)
    assert np.isnan(sites.coverage_1["h05"])
    assert sites.verdict["h05"] == "over"


def test_predictor_metrics(audit, stays):
    for row in audit.table("predictor_metrics").itertuples():
        test = samples(stays, row.assignment)[2]
        assert row.auroc == pytest.approx(roc_auc_score(test.outcome, test.risk), abs=1e-12)
        assert row.brier == pytest.approx(brier_score_loss(test.outcome, test.risk), abs=1e-12)


def test_risk_cuts_are_interpolated_quantiles(audit, stays):
    for row in audit.table("risk_cuts").itertuples():
        expected = np.quantile(samples(stays, row.assignment)[0].risk, [1 / 3, 1 / 2, 2 / 3])
        assert [row.lower_tercile, row.median_risk, row.upper_tercile] == pytest.approx(expected, abs=1e-14)


def test_the_structural_tests_fail_on_broken_tables(audit, tmp_path):
    broken = Project(tmp_path, audit.variables, stays=simulated_stays(), roles=ROLES)
    shutil.copy(audit.warehouse, broken.warehouse)
    with duckdb.connect(broken.warehouse) as db:
        db.execute("""
            update sitecover__cells set n = n + 1 where site_id = 'h04';
            update sitecover__aggregation set a = b + 0.01 where assignment = 1;
            update sitecover__covariance set covariance = null where assignment = 1;
            update sitecover__decomposition set switching = switching + 0.01 where assignment = 2;
            insert into sitecover__site_roles select * replace ('train' as role) from sitecover__site_roles limit 1;
        """)
    run = broken.dbt("test", "--select", "test_type:singular")
    assert run.having("fail") == {
        "sitecover_roles_are_disjoint",
        "sitecover_cells_add_up",
        "sitecover_a_d_b_are_ordered",
        "sitecover_covariance_identity_holds",
        "sitecover_decomposition_holds",
    }


def test_too_few_sites_give_both_labels_with_a_note_and_another_recommendation(audit, sets):
    assert sets_of(sets, 1, "new_site", 0.1).all()
    assert sets_of(sets, 1, "new_site_label", 0.1).all()
    notes = audit.query("from sitecover__findings where check_name = 'new_site' order by subject")
    assert notes.severity.tolist() == ["note", "note"]
    assert "needs 4 calibration sites or more" in notes.detail[0]
    assert "needs 9 other sites or more" in notes.detail[1]
    assert audit.run.statuses["sitecover_new_site"] == "pass"
    advice = audit.table("recommendation")
    assert advice.rule.tolist() == ["label"] * 3
    assert (advice.n_sites < advice.n_sites_needed).all()
    assert advice.local_events_needed.tolist() == [45, 22, 12]  # The least m with (1 - alpha)^m <= 0.1.


def test_sites_that_reach_the_target(audit, sets):
    metrics = audit.table("rule_metrics").set_index(KEY)
    for key, group in sets.groupby(KEY):
        sites = group.groupby("site_id").is_covered.mean()
        assert metrics.share_sites_at_target[key] == pytest.approx((sites >= 1 - key[3] - 1e-12).mean())
        assert (metrics.worst_site_id[key], metrics.worst_site_coverage[key]) == (sites.idxmin(), sites.min())


def test_the_noise_floor_equals_a_sum_over_both_binomials(audit):
    cells = audit.query("from sitecover__cells where assignment = 2 and rule = 'pooled' and alpha = 0.1")
    floors = []
    for _, site in cells.groupby("site_id"):
        errors, chances = zip(
            *((np.abs(np.arange(n + 1) / n - 0.9), binom.pmf(np.arange(n + 1), n, 0.9)) for n in site.n), strict=True
        )
        floors.append(chances[0] @ np.maximum.outer(*errors) @ chances[1])
    found = audit.query("from sitecover__aggregation where assignment = 2 and alpha = 0.1 and weighting = 'equal'")
    assert found.noise_floor.tolist() == pytest.approx([np.mean(floors)] * len(found), abs=1e-9)


def test_familiar_measures_by_site(audit, stays):
    found = audit.table("site_performance").set_index("site_id")
    for site, part in stays[stays.site_id.isin(found.index)].groupby("site_id"):
        auroc = roc_auc_score(part.outcome, part.risk) if part.outcome.any() else np.nan
        expected = [auroc, brier_score_loss(part.outcome, part.risk), part.outcome.sum() / part.risk.sum()]
        assert found.loc[site, ["auroc", "brier", "observed_to_expected"]].tolist() == pytest.approx(
            expected, nan_ok=True
        )
    tested = stays[stays.site_id.isin(found.index)]
    bands = tested.groupby(np.digitize(tested.risk, [0.02, 0.05, 0.1, 0.2, 0.4, 0.7]))[["risk", "outcome"]].mean()
    curve = audit.query("from sitecover__calibration_curve where site_id is null order by risk_band")
    np.testing.assert_allclose(curve[["mean_risk", "mortality"]], bands)


def test_coverage_by_site_and_state(audit, sets):
    pooled = sets[(sets.rule == "pooled") & (sets.alpha == 0.1)].merge(audit.table("selected_measurement"))
    groups = ["site_id", "measurement", "is_missing"]
    found = audit.query("from sitecover__coverage_by_site_state where rule = 'pooled' and alpha = 0.1").set_index(
        groups
    )
    assert found.n.to_dict() == pooled.groupby(groups).stay_id.nunique().to_dict()
    expected = pooled.groupby([*groups, "assignment"]).is_covered.mean().groupby(groups).mean()
    assert found.coverage.to_dict() == pytest.approx(expected.to_dict())
