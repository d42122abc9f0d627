"""Freeze, apply and monitor, through `dbt build`."""

import duckdb
import numpy as np
import pandas as pd
import pytest
import reference
from harness import FIXTURES, Project, roles_frame, simulated_stays
from scipy.stats import binom

MONITOR = ["--select", "+stg_sitecover__new_input", "tag:sitecover_monitor"]
WARD = {"name": "ward's", "version": 1}
SETS = ["stay_id", "includes_0", "includes_1"]


def dated(stays):
    admitted = pd.Timestamp("2025-01-01") + pd.to_timedelta(stays.index * 7 % 120, "D")
    return stays.assign(admitted=admitted, known=admitted + pd.Timedelta(days=10), outcome=stays.outcome.astype(float))


STAYS = dated(simulated_stays(6, 400))


def make_project(folder, **variables):
    common = {
        "roles": "roles",
        "admitted_at": "admitted",
        "outcome_at": "known",
        "apply": WARD,
        "new_stays": "new",
        "jobs": 1,
    }
    return Project(folder, common | variables, is_as_shipped=True, stays=STAYS, roles=roles_frame("tsscxx"), new=STAYS)


def stored(built):
    return built.query("from int_sitecover__calibrator_store order by all")


def assert_gives_the_studys_sets(built, predictor, rule):
    study = built.query(
        f"from sitecover__prediction_sets where predictor = '{predictor}' and rule = '{rule}' order by stay_id"
    )
    applied = built.query("from sitecover__applied_sets where site_id in ('h04', 'h05') order by stay_id")
    assert len(study) == 800
    pd.testing.assert_frame_equal(applied[SETS], study[SETS])


@pytest.fixture(scope="module")
def supplied(tmp_path_factory):
    built = make_project(tmp_path_factory.mktemp("supplied"), risk_columns=["risk"], odds_factors=[4])
    return built.build(freeze=WARD | {"rule": "risk_missingness", "odds_factor": 4})


def test_a_frozen_calibrator_gives_the_studys_sets_in_pure_sql(supplied):
    assert_gives_the_studys_sets(supplied, "risk", "risk_missingness")
    assert supplied.run.languages == {"sql"}
    row = supplied.table("calibrators").iloc[0]
    assert (row["name"], row.format_version, row.measurement, row.n_calibration, row.n_seen) == (
        "ward's",
        4,
        "urine",
        400,
        1200,
    )
    assert set(supplied.table("monitor").site_id) == {"h00", "h04", "h05"}  # The others were seen.


def test_late_outcomes_corrections_and_removals_equal_a_full_rebuild(supplied):
    frozen = stored(supplied)
    new = STAYS[1:].copy()
    new.loc[1:10, "risk"], new.loc[11:12, "risk"], new.loc[13:40, "outcome"], new.loc[41:45, "site_id"] = (
        0.55,
        np.nan,
        np.nan,
        "new site",
    )
    supplied.put("new", new)
    supplied.build(*MONITOR)
    assert len(supplied.table("set_history")) == len(STAYS) + (new.risk != STAYS.risk[1:]).sum()
    incremental = {name: supplied.table(name) for name in ("applied_sets", "monitor", "monitor_missingness")}

    sets = incremental["applied_sets"]
    assert sets.stay_id.tolist() == new.stay_id.tolist()
    assert (sets.prediction_set == "no probability").sum() == 2
    names = {(False, False): "empty", (True, False): "survival", (False, True): "death", (True, True): "both labels"}
    assert all(names[s.includes_0, s.includes_1] == s.prediction_set for s in sets[sets.risk.notna()].itertuples())
    assert incremental["monitor"].n_pending.sum() == 28
    months = sets[~sets.is_seen & sets.risk.notna()].groupby(["site_id", "month"]).is_covered.mean()
    assert incremental["monitor"].coverage.tolist() == pytest.approx(months.tolist())

    # The study changes too, and the frozen version does not.
    supplied.put("stays", STAYS.assign(risk=1 - STAYS.risk))
    supplied.build("--full-refresh", freeze=WARD | {"rule": "risk_missingness", "odds_factor": 4})
    pd.testing.assert_frame_equal(stored(supplied), frozen)
    assert len(supplied.table("set_history")) == len(new)
    for name, table in incremental.items():
        pd.testing.assert_frame_equal(supplied.table(name), table)


def test_a_version_cannot_be_frozen_again_with_other_settings(supplied):
    run = supplied.dbt(
        "build", "--select", "int_sitecover__calibrator_store", freeze=WARD | {"rule": "pooled", "odds_factor": 4}
    )
    assert "ward's version 1 is already frozen with other settings" in run.output


@pytest.mark.parametrize(("command", "judge"), [("build", "lower_bound"), ("run", "lower_bound"), ("build", None)])
def test_a_failed_gate_stops_a_freeze(supplied, command, judge):
    """The gate is set at the lowest site's own coverage, which is not shown to be under that, nor over it."""
    lowest = supplied.query("from sitecover__coverage_by_site where rule = 'pooled'").coverage.min()
    run = supplied.dbt(
        command,
        *("--select", "int_sitecover__gate_findings", "sitecover__findings", "int_sitecover__calibrator_store"),
        freeze={"name": "gated", "version": 1, "rule": "pooled", "odds_factor": 4},
        gates={"site_coverage": lowest, "odds_factor": 4, "rule": "pooled", "judge": judge},
    )
    assert run.success == ("gated" in set(stored(supplied).name)) == (judge is None)
    assert ("or too few stays to rule that out" in run.output) == (judge is not None)


def test_an_absent_input_column_is_an_error(supplied):
    supplied.put("new", STAYS.drop(columns="urine"))
    run = supplied.dbt("build", *MONITOR)
    assert not run.success
    assert "version 1 names the column urine, which is missing" in run.output


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"event": 0}, "was frozen with sitecover_event null"),
        ({"local_recalibration": True}, "have an outcome but no time for it"),
    ],
)
def test_outcomes_that_would_be_misread_are_refused(supplied, variables, message):
    supplied.put("new", STAYS.assign(known=STAYS.known.where(STAYS.outcome == 0)))
    run = supplied.dbt("build", *MONITOR, **variables)
    assert not run.success
    assert message in run.output


def test_local_recalibration_uses_only_outcomes_known_beforehand(supplied):
    supplied.put("stays", STAYS)
    supplied.put("new", STAYS)
    second = {"name": "by label", "version": 2}
    supplied.build(freeze=second | {"rule": "label"}, apply=second, odds_factors=[1], local_recalibration=True)
    assert len(supplied.table("calibrators")) == 3
    frozen = supplied.query("from sitecover__calibrator_thresholds where version = 2 order by cell").threshold
    sets = supplied.query("from sitecover__applied_sets where not is_seen")
    for (site, month), found in sets.groupby(["site_id", "month"]):
        for label in (0, 1):
            scores = np.sort(
                reference.true_scores(STAYS[(STAYS.site_id == site) & (STAYS.known < month) & (STAYS.outcome == label)])
            )
            ranks = np.flatnonzero(binom.cdf(np.arange(len(scores)), len(scores), 0.9) >= 0.9)
            is_local = found.threshold_source.isin(["local", f"local for {['survival', 'death'][label]}"])
            assert set(is_local) == {len(scores) >= 22}
            assert set(found[f"threshold_{label}"]) == {scores[ranks[0]] if len(ranks) else frozen[label]}
    assert set(sets.threshold_source) == {"frozen", "local for survival", "local"}


@pytest.mark.slow
def test_a_frozen_fit_gives_the_studys_sets_and_meets_unseen_categories(tmp_path):
    built = make_project(tmp_path, predictors=["lr"], exclude=["risk"], missing_codes=[-99])
    built.build(freeze=WARD | {"rule": "random_measurement"})
    assert_gives_the_studys_sets(built, "lr", "random_measurement")

    first = STAYS[:1]
    odd = pd.concat([first.assign(ward="unseen", age=-99), first.assign(ward=None, age=np.nan)]).assign(
        stay_id=["x", "y"], site_id="new"
    )
    built.put("new", pd.concat([odd, STAYS]))
    built.build(*MONITOR, missing_codes=None)  # The frozen codes still apply.
    assert_gives_the_studys_sets(built, "lr", "random_measurement")
    risks = built.table("applied_sets").set_index("stay_id").risk
    assert risks["x"] == risks["y"] != risks["s000000"]


# The columns of a store that the first release made.
FORMAT_1_COLUMNS = """name text, version int, format_version int, part text, predictor text, rule text, alpha double,
    odds_factor double, assignment int, measurement text, random_measurement text, clinical_measurement text,
    lower_tercile double, median_risk double, upper_tercile double, frozen_at timestamp, invocation_id text,
    sitecover_version text, is_simulated boolean, settings text, fit text, stratum int, label int, cell text, n bigint,
    rank bigint, threshold double, column_name text, is_category boolean, is_required boolean, is_measurement boolean,
    site_id text, n_missing bigint, stay_id text, role text"""
STORE = "main_sitecover_private.int_sitecover__calibrator_store"


def test_every_stored_format_still_opens(tmp_path):
    """The fixtures are never regenerated. Format 1's fit is expit(-1 + 0.5 (lactate - 2) / 2 + [ward is a])."""
    new = pd.DataFrame(
        {
            "stay_id": ["1", "2", "3", "seen"],
            "site_id": "h",
            "outcome": [0, 1, None, 0],
            "lactate": [2, None, 14, 2],
            "ward": ["b", "a", "a", "c"],
            "score": [0.25, 0.25, 0.75, 0.75],
        }
    )
    built = Project(tmp_path, {"apply": {"name": "fixture", "version": 1}, "new_stays": "stays"}, stays=new)
    with duckdb.connect(built.warehouse) as db:
        db.execute(f"create schema main_sitecover_private; create table {STORE} ({FORMAT_1_COLUMNS})")
        db.execute(f"insert into {STORE} by name from read_json('{FIXTURES / 'calibrators_format_1.json'}')")
    before = stored(built)
    sets = built.build(*MONITOR).table("applied_sets")
    assert sets.risk.tolist() == pytest.approx(1 / (1 + np.exp([1, 0.5, -3, 1])))
    assert sets.prediction_set.tolist() == ["survival", "both labels", "death", "survival"]
    assert sets.is_seen.tolist() == [False, False, False, True]

    built.build("--select", "int_sitecover__calibrator_store")
    pd.testing.assert_frame_equal(stored(built)[before.columns], before)
    with duckdb.connect(built.warehouse) as db:
        db.execute(f"insert into {STORE} by name from read_json('{FIXTURES / 'calibrators_format_2.json'}')")
    both = built.build(*MONITOR, "--full-refresh", apply=[{"name": "fixture", "version": v} for v in (2, 1)]).table(
        "applied_sets"
    )
    pd.testing.assert_frame_equal(both[both.version == 1], sets)
    sets = both[both.version == 2]
    assert sets.threshold_0.tolist() == [0.3, 0.5, 0.3, np.inf]
    assert sets.prediction_set.tolist() == ["survival", "both labels", "death", "both labels"]
    assert sets.is_seen.tolist() == [False, False, False, True]
