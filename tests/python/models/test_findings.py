"""Each data-quality test fails on planted faults and passes on clean data."""

import numpy as np
import pandas as pd
import pytest
import yaml
from harness import Project, roles_frame, simulated_stays

from sitecover.report.text.console import coverage_summary

ROLES = roles_frame("tsscx", "xtssc")
KEY = {"assignment": 1, "predictor": "p", "rule": "pooled", "alpha": 0.1}


def clean_stays():
    return simulated_stays(5, 400)


def planted(stays):
    """A column for each warning."""
    rng = np.random.default_rng(0)
    return stays.assign(
        outcome=stays.outcome * (stays.site_id != "h04"),
        unfed=stays.age.where(stays.site_id != "h00"),
        minus_one=stays.lactate.abs().fillna(-1),
        nines=stays.sodium.fillna(999),
        mrn=rng.permutation(len(stays)) + 10_000,
        texts=stays.age.astype(str).where(stays.index > 3, "> 89"),
        day=pd.Timestamp("2024-01-01"),
    ).assign(
        late_score=lambda s: 3 * s.outcome + rng.normal(size=len(s)),
        disposition=lambda s: np.where(s.outcome, "morgue", s.ward),
        hours_to_death=lambda s: np.where(s.outcome, rng.random(len(s)), np.nan),
    )


def results(**columns):
    return pd.DataFrame(KEY | {"site_id": "a", "cell": "all"} | columns, index=range(1))


# Test, its arguments, clean rows, planted rows, and what the planted rows get.
STAYS, BAD = clean_stays(), planted(clean_stays())
MANY_RULES = pd.concat([results(rule=f"r{i}", n=400, coverage=0.9) for i in range(20)])
CASES = [
    ("has_columns", {"columns": ["Site_ID", "risk"]}, STAYS, STAYS.drop(columns="risk"), "fail"),
    ("stay_id", {"column_name": "stay_id"}, STAYS, pd.concat([STAYS, STAYS[:1]]), "fail"),
    ("stay_id", {"column_name": "stay_id"}, STAYS, STAYS.assign(stay_id=STAYS.stay_id.shift()), "fail"),
    ("binary_outcome", {"column_name": "outcome"}, STAYS, STAYS.assign(outcome=2 * STAYS.outcome), "fail"),
    ("binary_outcome", {"column_name": "ward", "event": "a"}, STAYS[STAYS.ward != "c"], STAYS, "fail"),
    ("probability", {"column_name": "risk"}, STAYS, STAYS.assign(risk=STAYS.risk.where(STAYS.index > 0, 1.5)), "fail"),
    ("one_role_per_site", {}, ROLES, ROLES.assign(assignment=1), "fail"),
    ("no_empty_role", {}, ROLES, ROLES[1:], "fail"),
    ("recorded_at_every_site", {"column_name": "age"}, STAYS, STAYS.assign(age=BAD.unfed), "warn"),
    ("no_sentinels", {"column_name": "age"}, STAYS, STAYS.assign(age=BAD.minus_one), "warn"),
    ("no_leak", {"column_name": "risk"}, STAYS, BAD.assign(risk=BAD.late_score), "warn"),
    ("not_id_like", {"column_name": "age"}, STAYS, STAYS.assign(age=STAYS.stay_id), "warn"),
    ("deaths_at_every_site", {"column_name": "outcome"}, STAYS, BAD, "warn"),
    ("calibration_cells_filled", {}, results(n=30, threshold=0.4), results(n=0, threshold=np.inf), "warn"),
    ("converged", {}, results(is_converged=True), results(is_converged=False), "warn"),
    # A gate passes a miss that is within noise, and fails the same miss in a larger sample.
    ("site_coverage", {"at_least": 0.85}, results(n=100, coverage=0.82), results(n=2000, coverage=0.82), "fail"),
    ("site_coverage", {"at_least": 0.85}, results(n=100, coverage=0.9), results(n=100, coverage=0.9)[:0], "fail"),
    (
        "site_coverage",
        {"at_least": 0.85, "judge": "estimate"},
        results(n=20, coverage=0.85),
        results(n=100, coverage=0.84),
        "fail",
    ),
    (
        "site_coverage",
        {"at_least": 0.85, "judge": "lower_bound"},
        results(n=400, coverage=0.9),
        results(n=100, coverage=0.9),
        "fail",
    ),
    (
        "selected_gap",
        {"at_most": 0.03, "judge": "lower_bound"},
        results(n=2000, coverage=0.91),
        results(n=400, coverage=0.91),
        "fail",
    ),
    # Other rules' rows do not make a gate blunter.
    ("site_coverage", {"at_least": 0.85}, MANY_RULES, pd.concat([MANY_RULES, results(n=400, coverage=0.81)]), "fail"),
    ("selected_gap", {"at_most": 0.03}, results(n=100, coverage=0.96), results(n=2000, coverage=0.96), "fail"),
    ("selected_gap", {"at_most": 0.03}, results(n=100, coverage=0.84), results(n=2000, coverage=0.84), "fail"),
    (
        "death_coverage",
        {"at_least": 0.5},
        results(n_events=20, coverage_1=0.4),
        results(n_events=500, coverage_1=0.4),
        "fail",
    ),
]


@pytest.fixture(scope="module")
def generic(tmp_path_factory):
    user, models = Project(tmp_path_factory.mktemp("generic"), {"stays": None}), []
    for number, (test, arguments, *frames, _) in enumerate(CASES):
        for name, frame in zip((f"clean_{number}", f"planted_{number}"), frames, strict=True):
            user.put(name, frame)
            models.append(
                {
                    "name": name,
                    "data_tests": [{f"sitecover.{test}": {"name": f"test_{name}", "arguments": dict(arguments)}}],
                }
            )
    (user.folder / "models" / "tests.yml").write_text(yaml.safe_dump({"models": models}))
    run = user.dbt("build", "--select", "package:sitecover_run")
    assert run.statuses, run.output
    return run


@pytest.mark.parametrize("number", range(len(CASES)), ids=[case[0] for case in CASES])
def test_a_generic_test_on_a_users_model(generic, number):
    assert (generic.statuses[f"test_clean_{number}"], generic.statuses[f"test_planted_{number}"]) == (
        "pass",
        CASES[number][-1],
    )


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    variables = {"risk_columns": ["risk"], "roles": "roles", "rules": ["pooled", "missingness"]}
    return Project(tmp_path_factory.mktemp("quality"), variables, stays=clean_stays(), roles=ROLES)


def test_clean_stays_pass_every_check_and_gate(user):
    user.build(gates={"site_coverage": 0.8, "selected_gap": 0.1, "death_coverage": 0.05})
    assert set(user.run.statuses.values()) == {"success", "pass"}
    findings = user.table("findings").set_index(["check_name", "subject"])
    assert findings.n_checked["never_recorded", "urine"] == 5
    assert findings.status["convergence", "predictor risk"] == "not_applicable"


def test_planted_warnings_and_gates(user):
    user.put("stays", BAD)
    run = user.dbt(
        "build",
        measurements=["urine", "unfed"],
        gates={"site_coverage": 0.99, "selected_gap": 0.001, "death_coverage": 0.99},
    )
    assert run.having("fail") == {
        f"sitecover_gate_{name}" for name in ("site_coverage", "selected_gap", "death_coverage")
    }
    failed = user.query("from sitecover__findings where status = 'fail' and severity = 'warn'")
    assert failed.groupby("check_name").subject.agg(set).to_dict() == {
        "never_recorded": {"unfed"},
        "sentinel": {"minus_one", "nines"},
        "leak": {"late_score", "disposition", "hours_to_death"},
        "id_like": {"mrn"},
        "numbers_as_text": {"texts"},
        "unused_column": {"predictors"},
        "no_deaths": {"outcome"},
        "risk_scale": {"predictor risk", "predictor risk by site"},
    }
    assert run.having("warn") == {f"sitecover_{name}" for name in failed.check_name}
    assert "unfed: 1 of 5 sites never record this measurement. Is a feed or a mapping absent there? (h00)" in run.output


def test_a_bad_predictor_and_an_unnamed_patient_id_are_warned_of(user):
    rng, risk = np.random.default_rng(0), STAYS.risk
    scores = {"noise": rng.permutation(risk), "backwards": 1 - risk, "tenth": risk / 10}
    scores["one_site"] = risk.where(STAYS.site_id != "h04", scores["noise"])
    ids = {
        "Subject ID": STAYS.index % 1500,
        "code": "A" + (10000 + STAYS.index % 1400).astype(str),
        "patient": STAYS.ward,
    }
    user.put("stays", STAYS.assign(**scores, **ids))
    user.put("roles", roles_frame("sscxx", "xxssc"))
    user.build(risk_columns=["risk", *scores], exclude=["Subject ID"])
    user.put("roles", ROLES)
    failed = user.query("from sitecover__findings where status = 'fail'").set_index(["check_name", "subject"])
    assert set(failed.loc["weak_predictor"].index) == {
        *(f"predictor {name}{scope}" for name in ("noise", "backwards") for scope in ("", " by site")),
        "predictor one_site by site",
    }
    assert "it runs backwards" in failed.detail["weak_predictor", "predictor backwards"]
    assert failed.detail["weak_predictor", "predictor one_site by site"] == "h04"
    assert {subject.split()[1] for subject in failed.loc["risk_scale"].index} == {"backwards", "tenth"}
    assert failed.n_affected["patient_id"].to_dict() == {"Subject ID": 500, "code": 600}
    advice = user.table("recommendation")
    assert set(advice.predictor[advice.reason.str.startswith("Do not deploy")]) == {"noise", "backwards"}
    assert "Warning: predictor noise:" in coverage_summary(user.warehouse)
    sites = user.table("coverage_by_site")
    assert sites.baseline_coverage.tolist() == pytest.approx(
        1 - STAYS.groupby("site_id").outcome.mean()[sites.site_id].to_numpy()
    )


def test_planted_input_errors_stop_the_build(user):
    user.put("stays", pd.concat([STAYS, STAYS[:1].assign(outcome=3, risk=1.5)]))
    run = user.dbt("build")
    assert run.having("fail") == {"sitecover_stay_ids", "sitecover_binary_outcome", "sitecover_probability"}
    assert run.statuses["sitecover__coverage_by_site"] == "skipped"
    assert "risk: 1 of 2001 values are not probabilities in [0, 1]" in run.output
    assert "s000000" not in run.output


def test_planted_design_errors_stop_the_build(user):
    user.put("stays", simulated_stays(5, 500).assign(notes=lambda s: s.stay_id, coded=lambda s: s.lactate.fillna(-1)))
    extra = pd.DataFrame([(2, "h00", "select"), (2, "h09", "validate")], columns=ROLES.columns)
    user.put("roles", pd.concat([ROLES[ROLES.site_id != "h03"], extra]))
    run = user.dbt("build", predictors=["lr"], missing_codes={"coded": [-1, "NaN"]})
    assert run.having("fail") == {
        f"sitecover_{name}"
        for name in ("roles_are_disjoint", "one_role_per_site", "role_names", "empty_role", "category_levels")
    }
    assert "sitecover_unmatched_site" in run.having("warn")
    assert "role calibrate: 1 of 2 assignments leave this role empty" in run.output
    missing = user.table("missingness_by_site").groupby("measurement").n_missing.sum()
    assert missing["coded"] == missing["lactate"] > 0
