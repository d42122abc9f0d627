"""Fitted predictors: the paper's settings, no leak between roles, and the same tables every time."""

import numpy as np
import pandas as pd
import pytest
from harness import Project, roles_frame, simulated_stays
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler
from xgboost import XGBClassifier

ROLES = roles_frame("ttsscxx")
VARIABLES = {
    "roles": "roles",
    "predictors": ["lr", "xgboost", "mlp"],
    "fit_settings": {"mlp": {"max_iter": 30}},
    "clinical_measurement": "lactate",
    "jobs": 1,
}


def make_stays():
    stays = simulated_stays(n_sites=7, n=400).drop(columns="risk")
    stays.loc[::9, "ward"] = None
    stays.loc[(stays.site_id == "h06") & (stays.ward == "c"), "ward"] = "never in training"
    # The widest spread, but constant in training.
    stays["constant"] = np.select([stays.site_id < "h02", stays.site_id == "h02"], [1.0, np.nan], stays.age)
    return stays


def snapshot(built):
    names = built.query("select table_name from information_schema.tables where table_name like 'sitecover%'")
    tables = {name[11:]: built.table(name[11:]) for name in names.table_name}
    tables["rule_summary"].pop("settings_hash")
    for name in ("settings", "finished"):
        tables[name].pop("built_at")
    return tables | {"fits": built.query("select predictor, model from int_sitecover__fits order by all")}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("study"), VARIABLES, stays=make_stays(), roles=ROLES).build()


@pytest.fixture(scope="module")
def first(study):
    return snapshot(study) | {"run": study.run}


def rebuilt(study, stays, *args, **variables):
    study.put("stays", stays)
    return snapshot(study.build(*args, **variables))


def flipped(role):
    stays = make_stays()
    chosen = stays.site_id.isin(ROLES[ROLES.role == role].site_id)
    return stays.assign(outcome=np.where(chosen, 1 - stays.outcome, stays.outcome))


def test_predictions_equal_a_plain_script(first):
    stays = make_stays()
    wards = pd.get_dummies(stays.ward.where(stays.ward.isin(["a", "b", "c"]), "other")).astype(float)
    inputs = pd.concat([stays[["age", "lactate", "sodium", "urine"]], wards], axis=1).to_numpy()
    train = (stays.site_id < "h02").to_numpy()
    scaled = StandardScaler().fit(np.nan_to_num(inputs[train])).transform(np.nan_to_num(inputs))
    peers = {
        "lr": (LogisticRegression(class_weight="balanced", solver="liblinear", tol=1e-8), scaled, 1e-3),
        "mlp": (MLPClassifier((64,), max_iter=30, random_state=0), scaled, 2e-3),
        "xgboost": (
            XGBClassifier(
                n_estimators=64, max_depth=3, learning_rate=0.08, subsample=0.9, colsample_bytree=0.9, random_state=0
            ),
            inputs,
            1e-7,
        ),
    }
    for name, (peer, x, tolerance) in peers.items():
        expected = peer.fit(x[train], stays.outcome[train]).predict_proba(x[~train])[:, 1]
        found = first["predictions"].set_index("predictor").loc[name].sort_values("stay_id").risk
        np.testing.assert_allclose(found, expected, atol=tolerance)


def test_convergence_is_recorded_and_warned_about(first):
    assert first["predictor_metrics"].set_index("predictor").is_converged.to_dict() == {
        "lr": True,
        "mlp": False,
        "xgboost": True,
    }
    assert "sitecover_convergence" in first["run"].having("warn")


def test_a_measurement_constant_in_training_is_not_selected(first):
    assert first["measurement_candidates"].set_index("measurement").spread["constant"] == 1
    assert first["selected_measurement"].measurement.tolist() == ["urine"]


def test_shuffled_rows_give_the_same_tables(study, first):
    second = rebuilt(study, make_stays().sample(frac=1, random_state=0), "--full-refresh", jobs=2)
    for name in second.keys() - {"settings"}:
        pd.testing.assert_frame_equal(second[name], first[name], check_exact=True, obj=name)


def test_a_second_build_reuses_the_fits_and_gives_the_same_tables(study, first, capsys):
    second = rebuilt(study, make_stays())
    assert "0 of 0 fits done, 3 reused" in capsys.readouterr().err
    for name in second:
        pd.testing.assert_frame_equal(second[name], first[name], check_exact=True, obj=name)


def test_other_roles_outside_training_reuse_the_fits_and_keep_each_stays_risk(study, first, capsys):
    study.put("roles", roles_frame("ttxcssx")[lambda roles: roles.site_id != "h02"])
    study.build("--select", "+sitecover__predictions")
    study.put("roles", ROLES)
    assert "0 of 0 fits done, 3 reused" in capsys.readouterr().err
    both = study.table("predictions").merge(first["predictions"], on=["predictor", "stay_id"])
    assert len(both) == 3 * 4 * 400
    assert both.risk_x.tolist() == both.risk_y.tolist()
    assert set(both.role_x[both.site_id_x == "h03"]) == {"calibrate"}


def test_test_outcomes_change_no_fit_selection_threshold_or_set(study, first, capsys):
    second = rebuilt(study, flipped("test"))
    assert "3 of 3 fits done" in capsys.readouterr().err
    for name in ("fits", "selected_measurement", "thresholds"):
        pd.testing.assert_frame_equal(second[name], first[name], check_exact=True)
    before, after = (tables["prediction_sets"].drop(columns=["outcome", "is_covered"]) for tables in (first, second))
    pd.testing.assert_frame_equal(before, after)
    assert not second["rule_metrics"].equals(first["rule_metrics"])


def test_calibration_outcomes_change_no_fit_or_selection(study, first):
    second = rebuilt(
        study, flipped("calibrate"), "--select", "+sitecover__thresholds", "sitecover__selected_measurement"
    )
    for name in ("fits", "selected_measurement", "risk_cuts"):
        pd.testing.assert_frame_equal(second[name], first[name], check_exact=True)
    assert not second["thresholds"].equals(first["thresholds"])


def test_stored_risks_are_never_handed_to_other_stays(study, first):
    stays = make_stays()
    study.put("stays", stays.assign(stay_id=stays.stay_id.to_numpy()[::-1]))  # As many stays, in another order.
    run = study.dbt("run", "--select", "int_sitecover__screening", "int_sitecover__fitted_risks")
    assert not run.success
    assert "the stays or their roles have changed. Build int_sitecover__fits too." in run.output


def test_one_class_in_training_is_an_error_that_names_the_assignment(study, first):
    stays = make_stays()
    study.put("stays", stays.assign(outcome=stays.outcome * (stays.site_id >= "h02")))
    run = study.dbt("build")
    assert run.having("fail") == {"sitecover_training_data"}
    assert "assignment 1: 800 of 800 training stays have the same outcome" in run.output
    assert run.statuses["int_sitecover__fits"] == "skipped"
    assert "Traceback" not in run.output
