"""The rules that cover deaths and groups, the recommendation, and freezing them, against the reference."""

import numpy as np
import pandas as pd
import pytest
import reference
from harness import KEY, Project, roles_frame, simulated_stays
from scipy.stats import binom, binomtest, norm

from sitecover.report.text.console import coverage_summary

ROLES = roles_frame("tsscccccxxxxxx", "xxxxxsscccxxxt")
MEASUREMENTS = ["age", "lactate", "sodium", "urine"]
GROUPS = {
    "sex": lambda stays: stays.sex.fillna("none"),
    "age": lambda stays: pd.cut(
        stays.age, [0, 45, 65, 200], right=False, labels=["under 45", "45 to under 65", "65 and over"]
    ),
}
MONITOR = ["--select", "int_sitecover__calibrator_store", "tag:sitecover_monitor"]
SETS = ["includes_0", "includes_1"]


def make_stays():
    """Risks tie. h09 has no deaths, h10 has five stays, and one group has fewer than nine."""
    stays = simulated_stays(14, 300)
    stays = stays[(stays.site_id != "h10") | (stays.index % 60 == 0)]
    sex = np.where(stays.index % 350 == 7, "it's rare", np.array(["f", "m", "f", "m", None])[stays.index % 5])
    return stays.assign(
        sex=sex, outcome=stays.outcome * (stays.site_id != "h09"), admitted=pd.Timestamp("2025-01-10")
    ).reset_index(drop=True)


STAYS = make_stays()
NEW = STAYS.assign(stay_id="n" + STAYS.stay_id, sex=STAYS.sex.where(STAYS.index > 3, "unheard of"))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    variables = {
        "risk_columns": ["risk"],
        "roles": "roles",
        "alphas": [0.1, 0.18],
        "groups": ["sex", {"age": [45, 65]}],
        "exclude": ["sex"],
        "admitted_at": "admitted",
        "outcome_at": "admitted",
    }
    return Project(tmp_path_factory.mktemp("deployment"), variables, stays=STAYS, roles=ROLES, new=NEW).build()


@pytest.fixture(scope="module")
def sets(built):
    return built.table("prediction_sets").merge(STAYS).sort_values("stay_id")


def in_roles(assignment, *roles):
    joined = STAYS.merge(ROLES[ROLES.assignment == assignment]).sort_values("stay_id")
    return joined[joined.role.isin(roles)]


def panel_sets(rule, assignment, calibration, test, alpha):
    selection = in_roles(assignment, "select")
    cuts = np.quantile(selection.risk, [1 / 3, 2 / 3])
    states = [lambda stays, name=name: stays[name].isna() for name in reference.eligible(selection, MEASUREMENTS)]
    assert len(states) == 3

    def part(stays, labels):
        return (labels if rule == "panel_label" else np.digitize(stays.risk, cuts)).astype(str).astype(object)

    return reference.panel_sets(calibration, test, part, [*states, *GROUPS.values()], alpha)


def new_site_sets(others, calibration, test, alpha):
    thresholds = [reference.new_site_label_threshold(others, calibration, label, alpha) for label in (0, 1)]
    assert np.isfinite(thresholds).all()
    return reference.candidate_scores(test) <= thresholds


def test_new_site_label_equals_its_definition(sets):
    for (assignment, alpha, site), found in sets[sets.rule == "new_site_label"].groupby(
        ["assignment", "alpha", "site_id"]
    ):
        others = in_roles(assignment, "select", "calibrate", "test").query(
            "site_id != @site", local_dict={"site": site}
        )
        np.testing.assert_array_equal(
            found[SETS], new_site_sets(others, in_roles(assignment, "calibrate"), found, alpha)
        )


@pytest.mark.parametrize("rule", ["panel_label", "panel_risk"])
def test_a_panel_rule_equals_its_definition(sets, rule):
    keys = sets[sets.rule == rule].groupby(["assignment", "alpha"])
    assert len(keys) == 4
    for (assignment, alpha), found in keys:
        expected = panel_sets(rule, assignment, in_roles(assignment, "calibrate"), found, alpha)
        np.testing.assert_array_equal(found[SETS], expected)
        assert expected[found.sex == "it's rare"].all()
        assert not expected.all()


def test_a_default_rule_that_cannot_work_is_noted_and_raises_no_warning(built):
    notes = built.query("from sitecover__findings where status = 'fail' and subject like 'rule %'")
    assert {"rule panel_label", "rule new_site"} <= set(notes.subject)
    assert set(notes.severity) == {"note"}
    assert built.run.having("warn") == {"sitecover_no_deaths", "sitecover_risk_scale"}  # Both are for h09.


def test_coverage_by_group_counts_each_patient_once(built, sets):
    found = built.query("from sitecover__coverage_by_group where rule = 'label' and alpha = 0.1")
    found = found.fillna({"group_value": "none"}).set_index(["group_column", "group_value"])
    tested = sets[(sets.rule == "label") & (sets.alpha == 0.1)]
    patients = tested.groupby("stay_id").agg({"is_covered": "mean", "outcome": "max", "sex": "first", "age": "max"})
    assert len(found) == 7
    assert len(patients) < len(tested)
    for column, level_of in GROUPS.items():
        for level, group in patients.groupby(level_of(patients), observed=True):
            row, by_outcome = found.loc[column, level], group.groupby("outcome").is_covered.mean()
            assert (row.n, row.n_events) == (len(group), group.outcome.sum())
            assert [row.coverage, row.coverage_0, row.coverage_1] == pytest.approx(
                [group.is_covered.mean(), by_outcome[0], by_outcome.get(1, np.nan)], nan_ok=True
            )
    # Twice the stays at twice the count is whole, and brackets the interval from the inside.
    row = found.loc["sex", "f"]
    narrower = binomtest(round(2 * row.n * row.coverage), 2 * row.n).proportion_ci(method="wilson")
    assert row.coverage_upper - row.coverage_lower == pytest.approx(2**0.5 * (narrower.high - narrower.low), rel=0.01)
    pooled = built.query("from sitecover__coverage_by_group where rule = 'pooled' and n_events > 50")
    assert set(pooled.verdict_1) == {"under"}


def test_the_share_of_sites_at_target_on_both_outcomes(built, sets):
    metrics = built.table("rule_metrics").set_index(KEY)
    for key, group in sets.groupby(KEY):
        sites = group.groupby(["site_id", "outcome"]).is_covered.mean().unstack().dropna()
        assert metrics.share_sites_at_target_both[key] == pytest.approx(
            (sites >= 1 - key[3] - 1e-12).all(axis=1).mean()
        )


def test_the_recommendation_and_its_evidence(built):
    advice = built.query("from sitecover__recommendation where alpha = 0.1").iloc[0]
    summary = built.query("from sitecover__rule_summary where alpha = 0.1").set_index("rule")
    margin = summary.patient_coverage_1["new_site_label"] - 0.9
    deaths = np.ceil(max(22, norm.ppf(0.9) ** 2 * 0.09 / margin**2))
    assert (advice.rule, advice.n_sites_needed) == ("new_site_label", 9)
    assert advice.local_events_needed == pytest.approx(deaths, abs=1)
    assert advice.local_stays_needed == np.ceil(advice.local_events_needed / STAYS.outcome.mean())
    printed = " ".join(coverage_summary(built.warehouse).split())
    assert (
        f"{advice.share_both:.1%} of patients in the middle tier, against {summary.share_both['label']:.1%} under label"
        in printed
    )
    assert (
        f"missingness {summary.patient_coverage_1['missingness']:.3f} {summary.patient_coverage_0['missingness']:.3f}"
        in printed
    )


def applied(built, rule, version, **variables):
    calibrator = {"name": rule, "version": version}
    freeze = calibrator | {"rule": rule, "calibrate_on": ["assignment", "all_sites"][version]}
    built.build(*MONITOR, freeze=freeze, apply=calibrator, new_stays="new", **variables)
    header = built.query(f"from sitecover__calibrators where name = '{rule}' and version = {version}").iloc[0]
    return header, built.query("from sitecover__applied_sets order by stay_id")


def test_a_frozen_panel_rule_gives_both_labels_to_a_level_that_it_never_saw(built):
    header, found = applied(built, "panel_label", 0)
    expected = panel_sets("panel_label", 1, in_roles(1, "calibrate"), NEW, 0.1)
    np.testing.assert_array_equal(found[SETS], expected)
    assert (header.n_calibration, header.calibrate_on) == (1500, "assignment")
    assert np.isinf(found.threshold_0[:4]).all()

    # A corrected group is scored again, though the column is no predictor.
    built.put("new", NEW.assign(sex=STAYS.sex))
    assert np.isfinite(applied(built, "panel_label", 0)[1].threshold_0[:4]).all()
    built.put("new", NEW)


def test_all_sites_leaves_out_the_stays_that_chose_the_groups(built):
    header, found = applied(built, "panel_risk", 1)
    calibration = in_roles(1, "calibrate", "test")
    np.testing.assert_array_equal(found[SETS], panel_sets("panel_risk", 1, calibration, NEW, 0.1))
    assert header.n_calibration == len(calibration)


def test_frozen_new_site_label_uses_every_untrained_site_and_local_thresholds_start_from_the_study(built):
    header, found = applied(built, "new_site_label", 1, local_recalibration=True)
    untrained = in_roles(1, "select", "calibrate", "test")
    assert header.n_calibration == header.n_seen == len(untrained)
    for site, stays in found.groupby("site_id"):
        for label in (0, 1):
            scores = np.sort(
                reference.true_scores(untrained[(untrained.site_id == site) & (untrained.outcome == label)])
            )
            ranks = np.flatnonzero(binom.cdf(np.arange(len(scores)), len(scores), 0.9) >= 0.9)
            frozen = reference.new_site_label_threshold(untrained, untrained, label, 0.1)
            assert set(stays[f"threshold_{label}"]) == {scores[ranks[0]] if len(ranks) else frozen}
    assert set(found.threshold_source) == {"frozen", "local for survival", "local"}


def test_a_sites_own_outcomes_never_shape_its_sets(built, sets):
    built.put("stays", STAYS.assign(outcome=STAYS.outcome.where(STAYS.site_id != "h11", 1 - STAYS.outcome)))
    built.build("--select", "+sitecover__prediction_sets", rules=["new_site_label"], alphas=[0.1])
    after = built.query("from sitecover__prediction_sets where assignment = 1 order by stay_id")
    before = sets[(sets.rule == "new_site_label") & (sets.alpha == 0.1) & (sets.assignment == 1)]
    has_changed = (before[SETS].to_numpy() != after[SETS].to_numpy()).any(axis=1)
    assert has_changed.any()
    assert not has_changed[after.site_id == "h11"].any()
