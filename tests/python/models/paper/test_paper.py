"""One build with sitecover_paper: every rule against its reference, the analyses, and the paper's examples."""

from itertools import product

import numpy as np
import pytest
import reference
from harness import KEY, ROOT, Project, roles_frame, simulated_stays
from scipy.special import expit, logit
from scipy.stats import beta, ks_2samp
from sklearn.tree import DecisionTreeRegressor

ROLES = roles_frame("ssssccxx", "xxcsssss")
MEASUREMENTS = ["lactate", "sodium", "urine"]
FEATURES = ["age", "ward", *MEASUREMENTS]
BASE = "assignment = 1 and predictor = 'risk' and alpha = 0.1 and odds_factor = 1"


@pytest.fixture(scope="module")
def stays():
    stays = simulated_stays(n_sites=8, n=400)
    # Dyadic risks tie often, and 1 - p is exact, so a change of temperature cannot make or break a tie by rounding.
    stays["risk"] = (2 * np.floor(stays.risk * 256).clip(0, 255) + 1) / 512
    # The masks say more about death than risk does, so that the mask learner has something to find.
    stays.loc[stays.urine.isna() & (stays.index % 4 == 0), "outcome"] = 1
    return stays.assign(warm=np.round(expit(0.6 * logit(stays.risk)) * 2**40) / 2**40)


@pytest.fixture(scope="module")
def paper(tmp_path_factory, stays):
    variables = {
        "paper": True,
        "risk_columns": ["risk", "warm"],
        "roles": "roles",
        "clinical_measurement": "lactate",
        "matched_stays": 300,
    }
    return Project(tmp_path_factory.mktemp("paper"), variables, is_as_shipped=True, stays=stays, roles=ROLES).build()


@pytest.fixture(scope="module")
def sets(paper):
    found = paper.query("from sitecover__prediction_sets order by stay_id")
    return {key: part[["includes_0", "includes_1"]].to_numpy() for key, part in found.groupby(KEY)}


def samples(stays, assignment=1):
    joined = stays.merge(ROLES[ROLES.assignment == assignment]).sort_values("stay_id")
    return [joined[joined.role == role] for role in ("select", "calibrate", "test")]


def cell_functions(selection, random_measurement):
    def state(name):
        return lambda part, label: part[name].isna().to_numpy(int)

    def risk_group(*levels):
        return lambda part, label: np.searchsorted(np.quantile(selection.risk, levels), part.risk, side="right")

    def tree_inputs(part):
        return np.column_stack([part.risk, part[FEATURES].isna().mean(axis=1)])

    tree = DecisionTreeRegressor(max_leaf_nodes=3, min_samples_leaf=100).fit(
        tree_inputs(selection), reference.true_scores(selection)
    )
    tercile, selected = risk_group(1 / 3, 2 / 3), state(reference.select(selection, MEASUREMENTS)[0])
    return {
        "pooled": lambda part, label: 0 * label,
        "missingness": selected,
        "random_measurement": state(random_measurement),
        "clinical_measurement": state("lactate"),
        "risk_2": risk_group(1 / 2),
        "risk_3": tercile,
        "label": lambda part, label: label,
        "risk_label": lambda part, label: 2 * tercile(part, label) + label,
        "risk_missingness": lambda part, label: 2 * tercile(part, label) + selected(part, label),
        "score_tree": lambda part, label: tree.apply(tree_inputs(part)),
    }


@pytest.mark.parametrize(("assignment", "alpha"), list(product([1, 2], [0.05, 0.1, 0.2])))
def test_partitions_and_mask_weighting(paper, stays, sets, assignment, alpha):
    selection, calibration, test = samples(stays, assignment)
    chosen = paper.table("selected_measurement").set_index("assignment").loc[assignment]
    assert chosen.random_measurement in reference.eligible(selection, MEASUREMENTS)
    expected = {
        rule: reference.mondrian_sets(calibration, test, cell, alpha)
        for rule, cell in cell_functions(selection, chosen.random_measurement).items()
    }
    expected["mask_weighting"] = reference.weighted_sets(calibration, test, chosen.measurement, alpha)
    for rule, wanted in expected.items():
        np.testing.assert_array_equal(sets[assignment, "risk", rule, alpha, 1], wanted, err_msg=rule)


@pytest.mark.parametrize(("assignment", "alpha"), [(1, 0.1), (2, 0.2)])
def test_learned_rules(paper, stays, sets, assignment, alpha):
    selection, calibration, test = samples(stays, assignment)
    by_risk, by_mask, weight = reference.learned_thresholds(
        selection, reference.eligible(selection, MEASUREMENTS), alpha
    )
    baselines = {
        "learned_risk": by_risk,
        "learned_mask": by_mask,
        "learned_gated": lambda part: (1 - weight) * by_risk(part) + weight * by_mask(part),
    }
    expected = {
        rule: reference.residual_sets(calibration, test, baseline, alpha) for rule, baseline in baselines.items()
    }
    for rule, wanted in expected.items():
        np.testing.assert_array_equal(sets[assignment, "risk", rule, alpha, 1], wanted, err_msg=rule)

    found = (
        paper.table("learned_diagnostics")
        .set_index(["assignment", "predictor", "alpha", "odds_factor"])
        .loc[assignment, "risk", alpha, 1]
    )
    offsets = [
        reference.quantile(reference.true_scores(calibration) - q(calibration), alpha) for q in (by_risk, by_mask)
    ]
    assert found.chosen_lambda == weight
    assert found.n_mask_splits > 0
    assert found.max_raw_difference == pytest.approx(np.abs(by_mask(test) - by_risk(test)).max())
    assert found.mean_calibrated_difference == pytest.approx(
        np.abs(by_mask(test) + offsets[1] - by_risk(test) - offsets[0]).mean()
    )
    assert found.share_sets_differ == pytest.approx(
        (expected["learned_risk"] != expected["learned_mask"]).any(axis=1).mean()
    )


@pytest.mark.parametrize("rule", ["conditional", "conditional_mask"])
def test_conditional_rules(stays, sets, rule):
    _, calibration, test = samples(stays)

    def basis(part):
        columns = [np.ones(len(part)), part.risk, part[FEATURES].isna().mean(axis=1), part.urine.isna()]
        return np.column_stack(columns if rule == "conditional_mask" else columns[:3])

    rows, scores = basis(test), reference.candidate_scores(test)
    for stay, label in product(range(0, len(test), 25), (0, 1)):
        expected = reference.is_in_conditional_set(
            basis(calibration), reference.true_scores(calibration), rows[stay], scores[stay, label], 0.1
        )
        assert sets[1, "risk", rule, 0.1, 1][stay, label] == expected


def test_temperature_changes_no_set_of_a_rule_with_fixed_cells(sets):
    learned = ("score_tree", "conditional", "learned")  # These are fitted to the scores themselves.
    keys = [key for key in sets if key[1] == "risk" and key[4] == 1 and not key[2].startswith(learned)]
    assert len(keys) >= 2 * 9 * 3
    for assignment, _, *rest in keys:
        np.testing.assert_array_equal(sets[assignment, "risk", *rest], sets[assignment, "warm", *rest])


@pytest.mark.parametrize("factor", [0.25, 4])
def test_an_odds_shift_changes_pooled_sets_and_not_label_sets(stays, sets, factor):
    for rule in ("label", "risk_label"):
        np.testing.assert_array_equal(sets[1, "risk", rule, 0.1, factor], sets[1, "risk", rule, 0.1, 1])
    assert (sets[1, "risk", "pooled", 0.1, factor] != sets[1, "risk", "pooled", 0.1, 1]).any()
    _, calibration, test = samples(stays.assign(risk=expit(logit(stays.risk) + np.log(factor))))
    expected = reference.mondrian_sets(calibration, test, lambda part, label: 0 * label, 0.1)
    np.testing.assert_array_equal(sets[1, "risk", "pooled", 0.1, factor], expected)


def test_panel_and_its_sensitivity(paper, stays, sets):
    test = samples(stays)[2]
    covered = sets[1, "risk", "risk_3", 0.1, 1][np.arange(len(test)), test.outcome]
    groups = {(name, state): covered[test[name].isna() == state] for name in MEASUREMENTS for state in (False, True)}
    panel = paper.query(f"from sitecover__panel where {BASE} and rule = 'risk_3'").set_index(
        ["measurement", "is_missing"]
    )
    assert panel.coverage.to_dict() == pytest.approx({key: group.mean() for key, group in groups.items()})
    found = paper.query(f"from sitecover__panel_sensitivity where {BASE} and rule = 'risk_3'").set_index(
        "min_group_stays"
    )
    assert found.panel_gap[500] == pytest.approx(max(abs(g.mean() - 0.9) for g in groups.values() if len(g) >= 500))
    assert found.panel_gap_standardised[1] == pytest.approx(
        max(abs(g.mean() - 0.9) / np.sqrt(0.09 / len(g)) for g in groups.values())
    )
    assert np.isnan(found.panel_gap[1000])


def test_outcome_tables(paper, stays, sets):
    selection, calibration, test = samples(stays)
    cell = cell_functions(selection, "urine")["risk_label"]
    covered = sets[1, "risk", "label", 0.1, 1][np.arange(len(test)), test.outcome]
    six = paper.query(
        f"from sitecover__risk_outcome_cells where {BASE} and rule = 'label' order by risk_tercile, outcome"
    )
    assert six.n_calibration.tolist() == np.bincount(cell(calibration, calibration.outcome)).tolist()
    assert six["rank"].tolist() == [reference.rank(n, 0.1) for n in six.n_calibration]
    assert six.n_covered.tolist() == np.bincount(cell(test, test.outcome), covered).tolist()

    states = paper.query(f"from sitecover__coverage_by_state where {BASE} and rule = 'label' order by is_missing")
    mortality = test.outcome.groupby(test.urine.isna()).mean().to_numpy()
    assert states.coverage_1_bound.tolist() == pytest.approx(np.maximum(0, 1 - (1 - states.coverage) / mortality))
    populations = paper.query(
        "from sitecover__populations where assignment = 1 and role = 'test' and population = 'state' order by is_missing"
    )
    assert populations.mortality.tolist() == pytest.approx(mortality)


def test_the_matched_sample(paper, stays):
    drawn = "order by md5(concat_ws('|', '0', 'matched', assignment, stay_id)) limit 300"
    matched = paper.query(f"from sitecover__prediction_sets where {BASE} and rule = 'conditional' {drawn}").merge(stays)
    errors = {name: matched.is_covered.groupby(matched[name].isna()).mean() - 0.9 for name in MEASUREMENTS}
    found = paper.query(f"from sitecover__matched_metrics where {BASE} and rule = 'conditional'").iloc[0]
    assert (found.n, found.coverage) == pytest.approx((300, matched.is_covered.mean()))
    assert found.selected_gap == pytest.approx(errors["urine"].abs().max())
    assert found.panel_gap == pytest.approx(max(error.abs().max() for error in errors.values()))


def test_bound_terms_and_bands(paper, stays):
    _, calibration, test = samples(stays)
    pooled, group, deployed = map(
        reference.true_scores, (calibration, calibration[calibration.urine.isna()], test[test.urine.isna()])
    )
    terms = paper.query(f"from sitecover__bound_terms where {BASE.replace('alpha = 0.1', 'is_missing')}").iloc[0]
    atom = np.unique(group, return_counts=True)[1].max() / len(group)
    assert terms.eta_estimate == pytest.approx(ks_2samp(group, pooled).statistic)
    assert terms.group_bound_estimate == pytest.approx(
        ks_2samp(group, deployed).statistic + 1 / (len(group) + 1) + atom
    )

    band = paper.query(
        f"from sitecover__coverage_bands where {BASE} and rule = 'missingness' and cell = 'missing'"
    ).iloc[0]
    rank = reference.rank(len(group), 0.1)
    law = beta(rank, len(group) + 1 - rank)
    assert [band.band_lower, band.band_upper, band.coverage_sd] == pytest.approx(
        [*law.ppf([0.0125, 0.9875]), law.std()]
    )
    assert band.shifted_lower_estimate == pytest.approx(band.band_lower - terms.delta_estimate)


def test_the_bootstraps_estimate_what_the_marts_hold(paper):
    both = paper.query("""
        from sitecover__paired_intervals
        join (select predictor, rule, alpha, odds_factor, avg(delta_selected_gap) as expected
              from sitecover__rule_pairs where other_rule = 'pooled' group by all) using (predictor, rule, alpha, odds_factor)
        where comparison = 'pooled patients'""")
    assert len(both) >= 2 * 14 * 9
    assert both.difference.tolist() == pytest.approx(both.expected.tolist())
    assert (set(both.n_draws), set(both.n_comparisons)) == ({10_000}, {6})


def test_the_population_example(paper):
    found = {
        (row.first_weight, row.shift, row.rule.replace("missingness", "mask")): tuple(
            np.round([row.a, row.d, row.b], 4)
        )
        for row in paper.table("population_example").itertuples()
    }
    assert found == reference.POPULATION_TABLE


def test_the_finite_sample_example_within_monte_carlo_error(paper):
    where = "first_weight = 0.5 and shift = 0 and quantity = 'a'"
    found = paper.query(f"from sitecover__finite_sample_example where {where}").set_index("n_per_cell")
    error = 3 * np.sqrt(2 / 1000)  # Three standard errors of the difference between two runs, per unit of SD.
    assert found.population_difference[25] == pytest.approx(-0.0190, abs=5e-5)
    assert found.mean_difference[25] == pytest.approx(-0.0038, abs=error * 0.0215)
    assert found.sd_difference[25] == pytest.approx(0.0215, abs=error * 0.0215)
    assert found.share_wrong_or_tied[25] == pytest.approx(0.642, abs=error * np.sqrt(0.642 * 0.358))
    assert found.share_wrong_or_tied[1000] == pytest.approx(0.019, abs=error * np.sqrt(0.019 * 0.981))


def test_the_detection_examples(paper):
    found = paper.table("detection_examples")
    gated = found[found.rule == "learned_gated"]
    assert (gated.chosen_lambda > 0).groupby(gated.scenario).sum().to_dict() == {
        "changed quantile": 20,
        "no information": 0,
        "same quantile": 0,
    }
    changed = found[found.scenario == "changed quantile"].groupby("rule")[["coverage", "set_size"]].mean()
    assert changed.loc["learned_gated"].tolist() == pytest.approx([0.99, 1.5])
    assert changed.loc["learned_risk"].tolist() == pytest.approx([1, 2])


def test_every_analysis_runs_and_has_rows(paper):
    compiled = paper.dbt("compile", "--select", "resource_type:analysis")
    assert compiled.success
    assert set(compiled.sql) == {path.stem for path in (ROOT / "analyses").glob("*.sql")}
    for name, sql in compiled.sql.items():
        found = paper.query(sql)
        assert len(found), name
        assert found.notna().any().all(), name
