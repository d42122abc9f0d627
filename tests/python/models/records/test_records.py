"""Logs of scores, events and long readings give the stays that pandas makes of them."""

import numpy as np
import pandas as pd
import pytest
import simulated_records as simulated
from harness import Project, query
from quick_dbt import main_in_process
from simulated_records import HOUR
from sklearn.metrics import roc_auc_score

STAGE = ("--select", "+stg_sitecover__input")
CALIBRATOR = {"name": "c", "version": 1}
FLAGS = [
    *("--stay-id", "visit", "--site", "hospital", "--patient-id", "mrn", "--admitted-at", "admitted"),
    *("--risk", "score", "--scored-at", "scored", "--score-by", "max", "--lead-hours", "6", "--event-at", "died"),
    *("--event-within-hours", "240", "--reading-columns", "time=drawn,name=test,value=result,unit=unit"),
    *("--clinical-measurement", "lactate_max", "--var", "rules=[label, clinical_measurement]"),
]


@pytest.fixture(scope="module")
def records():
    return simulated.simulate()


@pytest.fixture(scope="module")
def built(tmp_path_factory, records):
    """The study takes the first 2,400 stays, and the monitor the rest. They share the records."""
    variables = simulated.VARIABLES | {"apply": CALIBRATOR, "new_stays": "later"}
    variables |= {"freeze": CALIBRATOR | {"rule": "clinical_measurement"}}
    tables = records.tables | {"stays": records.stays[:2400], "later": records.stays[2400:]}
    return Project(tmp_path_factory.mktemp("records"), variables, **tables).build()


@pytest.fixture(scope="module")
def studied(records):
    part = simulated.SimpleNamespace(**vars(records) | {"stays": records.stays[:2400]})
    return simulated.follow_up(part)


def failed(project, table="int_sitecover__record_findings"):
    found = project.query(f"select subject, code, n_affected from {table} where n_affected > 0")
    return {(subject, code): n for subject, code, n in found.itertuples(index=False)}


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found.astype(float), expected.astype(float), check_names=False, check_like=True)


def test_each_stay_has_the_score_outcome_and_readings_that_pandas_gives(built, records, studied):
    expected = simulated.extremes(records, studied).assign(
        outcome=studied.outcome, score=simulated.scores_in_time(records, studied).groupby("visit").score.max()
    )
    found = built.query("from stg_sitecover__input").set_index("visit")
    assert_same(found[expected.columns], expected)
    assert set(built.table("columns").column_name) == {"age", *expected.columns} - {"outcome", "score"}


def test_scores_that_soar_before_a_death_do_not_flatter_the_model(built, records, studied):
    kept = studied.loc[built.query("select stay_id::int from sitecover__stays where exclusion is null").iloc[:, 0]]
    honest = simulated.scores_in_time(records, studied).groupby("visit").score.max()[kept.index]
    leaked = records.log.groupby("visit").score.max()[kept.index]
    (found,) = built.query("select auroc from sitecover__performance where population = 'all'").auroc
    assert found == pytest.approx(roc_auc_score(kept.outcome, honest), abs=1e-12)
    assert found < 0.85 < 0.95 < roc_auc_score(kept.outcome, leaked)


def test_every_stay_and_row_is_accounted_for(built, records, studied):
    flow = built.table("cohort_flow").set_index("step").n_removed
    in_time = simulated.scores_in_time(records, studied)
    is_unscored = studied.outcome.notna() & ~studied.index.isin(in_time.visit)
    assert (flow["outcome pending"], flow["no supplied probability"]) == (studied.is_pending.sum(), is_unscored.sum())
    assert (
        built.query("select n_unscored from int_sitecover__unscored").n_unscored[0]
        == studied.outcome[is_unscored].sum()
        > 0
    )
    found = failed(built)
    unused = {table: sum(n for (subject, _), n in found.items() if subject == table) for table in ("scores", "events")}
    assert unused["scores"] == len(records.log) - in_time.visit.nunique()
    assert unused["events"] == len(records.deaths) - (studied.died <= studied.limit).sum()
    n_read = built.query("select sum(n) as n from int_sitecover__reading_counts where reason is null").n[0]
    assert sum(n for (subject, _), n in found.items() if subject == "readings") == len(records.labs) - n_read
    assert not built.run.having("warn") & {"sitecover_doubtful_records", "sitecover_new_doubtful_records"}


def test_the_warning_before_a_death_and_the_patients_flagged_for_it(built, records, studied):
    kept = built.query("from sitecover__stays where coalesce(exclusion, 'no supplied') like 'no supplied%'")
    log = simulated.scores_in_time(records, studied.loc[kept.stay_id.astype(int)]).dropna(subset="admitted")
    found = built.table("lead_times")
    assert sorted(found.cutoff) == ["flag_at"] * 3 + ["rule_in", "rule_out"]
    for row in found.itertuples():
        crossed = log[log.score > row.risk if row.cutoff == "rule_in" else log.score >= row.risk]
        first = crossed.sort_values("scored").drop_duplicates("visit")
        hours = ((first.died - first.scored) / HOUR)[first.outcome == 1]
        assert (row.n, row.n_events, row.n_flagged, row.n_caught) == (
            len(kept),
            kept.outcome.sum(),
            len(first),
            len(hours),
        )
        assert row.flagged_per_caught == pytest.approx(len(first) / len(hours))
        assert [row.lower_quartile_hours, row.median_hours, row.upper_quartile_hours] == pytest.approx(
            np.quantile(hours, [0.25, 0.5, 0.75])
        )


def test_the_monitor_reads_new_stays_as_the_study_did(built, records):
    stays = simulated.follow_up(simulated.SimpleNamespace(**vars(records) | {"stays": records.stays[2400:]}))
    stays["outcome"] = stays.outcome.mask(stays.died <= stays.limit, 1)
    expected = stays[["outcome"]].assign(risk=simulated.scores_in_time(records, stays).groupby("visit").score.max())
    found = built.query("select stay_id::int as visit, outcome, risk from sitecover__applied_sets").set_index("visit")
    assert_same(found, expected.set_axis(expected.index.astype("int32")))
    assert expected.outcome.isna().any()
    readings = simulated.extremes(records, stays)
    assert_same(built.query("from stg_sitecover__new_input").set_index("visit")[readings.columns], readings)


def test_a_calibrator_refuses_scores_that_are_chosen_another_way(built):
    run = built.dbt("run", "--select", "int_sitecover__new_findings", lead_hours=2)
    assert "c version 1 was frozen with sitecover_lead_hours 6, and this build has 2" in run.output


def test_the_command_reads_the_same_records_from_files(tmp_path, capsys, records):
    for name, table in records.tables.items():
        table.rename(columns={"visit": "Visit"} if name == "log" else {}).to_csv(tmp_path / name, index=False)
    with (tmp_path / "labs").open("a") as labs:
        labs.write("1000,p0,2024-01-01 01:00:00,Lactate,haemolysed: call Dr Who,mmol/L\n")
    files = [
        f"--{flag}={tmp_path / name}" for flag, name in (("scores", "log"), ("events", "deaths"), ("readings", "labs"))
    ]
    assert main_in_process(["run", str(tmp_path / "stays"), *files, *FLAGS, "--out", str(tmp_path / "out")]) == 0
    said = capsys.readouterr().out
    assert "Dr Who" not in said
    stays = simulated.follow_up(records)
    expected = simulated.extremes(records, stays).assign(
        outcome=stays.outcome, score=simulated.scores_in_time(records, stays).groupby("visit").score.max()
    )
    found = query(tmp_path / "out" / "warehouse.duckdb", "from stg_sitecover__input")
    assert_same(found.set_index(found.visit.astype(int))[expected.columns], expected)
    report = (tmp_path / "out" / "report.html").read_text()
    assert "How much warning does it give?" in report
    assert "<b>highest score</b>, at least 6 hours before any death" in report


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--scored-at", "t", "--risk", "r"], "--scored-at needs --score-by."),
        (["--event-within-hours", "5"], "--event-within-hours needs --event-at."),
        (["--site", "a", "--site-name", "b"], "Give --site or --site-name, not both."),
        (["--events", "EVENTS"], "In the events: There is no column 'stay_id' or 'patient_id'"),
        (["--site-name", "b"], "If they are a log of scores, give --scored-at"),
    ],
)
def test_a_wrong_flag_is_refused_before_any_build(tmp_path, capsys, flags, message):
    (tmp_path / "stays").write_text("stay_id,outcome,r\n1,0,0.1\n1,0,0.2\n")
    (tmp_path / "EVENTS").write_text("who,what\n1,2\n")
    flags = [str(tmp_path / flag) if flag == "EVENTS" else flag for flag in flags]
    assert main_in_process(["run", str(tmp_path / "stays"), *flags, "--out", str(tmp_path / "out")]) != 0
    assert message in capsys.readouterr().err


def at(*texts):
    return pd.to_datetime([text and f"2024-03-{text}" for text in texts], format="mixed")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Only the stage of records is built, on rows written by hand."""
    variables = {"site_name": "St. O'Neil's {{ '{{' }}", "predictors": [], "risk_columns": ["risk"]}
    return Project(tmp_path_factory.mktemp("small"), variables)


def stays_of(project, **variables):
    return project.build(*STAGE, **variables).query("from stg_sitecover__input order by stay_id")


def values(column):
    return [None if pd.isna(value) else value for value in column]


@pytest.mark.parametrize(("score_by", "expected"), [("first", [0.2, None, 0.5]), ("last", [0.3, None, 0.1])])
def test_stays_that_are_a_log_in_hours(small, score_by, expected):
    rows = [
        *(("a", hour, risk, hour, "Dead", 10) for hour, risk in [(0, None), (1, 0.2), (8, 0.3), (8.5, 0.8), (11, 0.9)]),
        ("b", 1, 0.4, 1, "Dead", None),
        *(("c", hour, risk, hour, "Home", None) for hour, risk in [(2, 0.4), (2, 0.5), (12, 0.1), (13, 0.7)]),
    ]
    small.put("stays", pd.DataFrame(rows, columns=["stay_id", "hour", "risk", "sofa", "outcome", "died"]))
    found = stays_of(
        small,
        scored_at="hour",
        score_by=score_by,
        event_at="died",
        lead_hours=2,
        window_hours=12,
        event="dead",
    )
    assert list(found) == ["stay_id", "sofa", "site_id", "outcome", "sitecover_is_pending", "risk"]
    assert (values(found.risk), values(found.sofa), values(found.outcome)) == (expected, [0, 1, 2], [1, 1, 0])
    assert set(found.site_id) == {"St. O'Neil's {{"}
    doubts = {code for _, code in failed(small)}
    assert {"tied_scores", "undated_events"} <= doubts
    assert ("last_score" in doubts) == (score_by == "last")


def test_events_and_readings_by_patient_and_by_date(small):
    """As in MEDS. Patient 1 dies in their second stay, 2 on the day of admission, and 3 long after discharge."""
    rows = [
        *((1, "11 09:00", "MEDS_DEATH", None), (2, "01", "MEDS_DEATH", None), (3, "20 09:00", "MEDS_DEATH", None)),
        *((9, "02 09:00", "MEDS_DEATH", None), (1, None, "GENDER//F", None)),
        *((1, "01 15:00", "k", 4), (1, "02 14:00", "k", 5), (1, "02 14:01", "k", 6), (1, "01 13:59", "k", 1)),
        *((1, "11 09:00", "k", 7), (1, "11 09:01", "k", 9), (2, "01 15:00", "k", 3)),
        *((1, "01", "weight", 70), (1, "02", "weight", 71), (1, "10", "weight", 72), (2, "01", "weight", 60)),
    ]
    stays = {
        "stay_id": ["a", "b", "c", "d", "e"],
        "patient_id": [1, 1, 2, 3, 4],
        "admitted": at("01 14:00", "10 14:00", "01 14:00", "01 14:00", "30 14:00"),
        "discharged": at("03", "12", "01", "05", None),
    }
    small.put("stays", pd.DataFrame(stays))
    meds = pd.DataFrame(rows, columns=["subject_id", "time", "code", "numeric_value"])
    small.put("meds", meds.assign(time=at(*meds.time.fillna("")), unit=["mg", "mmol"] * 8))
    found = stays_of(
        small,
        **{"patient_id": "patient_id", "admitted_at": "admitted", "outcome_at": "discharged", "event_at": "time"},
        **{"events": "meds", "readings": "meds", "reading_columns": {"unit": "unit"}},
    )
    assert values(found.outcome) == [0, 1, 1, 0, None]
    assert values(found.sitecover_is_pending) == [False] * 4 + [True]
    assert (values(found.k_min), values(found.k_max)) == ([4, 7, 3, None, None], [5, 7, 3, None, None])
    assert values(found.weight_max) == [70, 72, 60, None, None]
    assert failed(small)["readings", "readings_with_events"] == 2
    assert {key: n for key, n in failed(small).items() if key[0] == "events" or key[1] == "two_units"} == {
        ("events", "unmatched_rows"): 1,
        ("events", "late_events"): 1,
        ("events", "not_events"): 12,
        ("readings", "two_units"): 2,
    }


def test_a_date_of_death_is_the_outcome_and_times_meet_across_zones(small):
    """London's clocks went forward on 31 March, so 24 hours had passed at 15:00 there."""
    died = pd.to_datetime(
        ["2024-03-31 14:00", "2024-03-31 14:01", "2024-03-29 09:00", "1900-01-01 00:00", None], utc=True
    )
    admitted = [*at(*["30 14:00"] * 4), pd.Timestamp("2024-06-01")]
    small.put("stays", pd.DataFrame({"stay_id": list("abcde"), "admitted": admitted, "dod": died}))
    given = {"admitted_at": "admitted", "outcome": "dod", "event_at": "dod", "event_within_hours": 24}
    assert values(stays_of(small, **given, time_zone="Europe/London").dod) == [1, 0, None, 0, None]
    assert failed(small) == {("events", "early_events"): 1, ("dod", "placeholder_events"): 1}
    assert "hold times with a zone, and others have none" in small.dbt("run", *STAGE, **given).output


def test_each_fault_of_the_records_is_named(small):
    stays = pd.DataFrame({"stay_id": ["007", "008", "008"], "outcome": [0, 0, 1], "admitted": at("01", "01", "01")})
    small.put("stays", stays)
    small.put("log", pd.DataFrame({"stay_id": [7, 8], "hour": 1, "risk": [0.5, 35]}))
    small.model("labs", "select '007' as stay_id, 1 as time, 'k' as code, 1 as numeric_value where false")
    run = small.dbt(
        "run",
        *STAGE,
        scores="log",
        scored_at="hour",
        score_by="max",
        readings="labs",
        admitted_at="admitted",
    )
    for message in (
        "stay_id of the scores: 2 of 2 values are ids that match a stay's only if case, spaces and leading zeros",
        "scores: 2 of 2 rows are unused, which is all of them. (most often for this reason: no stay)",
        "stays: 1 of 2 stays have rows that differ in their outcome",
        "readings: 1 of 1 tables have no row.",
        "risk: 1 of 2 values are not probabilities",
    ):
        assert message in run.output
    assert not run.success
    assert {("scores", "no_event_time"), ("readings", "no_event_time")} <= set(failed(small))


def test_times_that_would_let_a_late_score_in_are_mended_or_named(small):
    """Both patients die at noon on the 3rd. The log has dates alone, and patient 1 a score from long before."""
    stays = {
        "stay_id": ["a", "b"],
        "mrn": [1, 2],
        "admitted": at("01", "01"),
        "outcome": 1,
        "died": at(*["03 12:00"] * 2),
    }
    small.put("stays", pd.DataFrame(stays))
    log = {
        "mrn": [1, 1, 1, 2],
        "day": [pd.Timestamp("2022-01-01"), *at("02", "03", "01")],
        "risk": [0.8, 0.2, 0.9, 0.3],
    }
    small.put("log", pd.DataFrame(log))
    small.model("labs", "select 'a' as stay_id, 1 as time, 'k' as code, 1 as numeric_value")
    given = {"patient_id": "mrn", "admitted_at": "admitted", "event_at": "died", "readings": "labs"}
    assert values(stays_of(small, **given, scores="log", scored_at="day", score_by="max").risk) == [0.2, 0.3]
    assert {("day", "dated_scores"), ("admitted", "dated_admissions")} <= set(failed(small))

    small.model("labs", "select 'a' as stay_id, 45352.5 as time, 'k' as code, 1 as numeric_value")
    events = {"stay_id": ["a", None], "mrn": [1, 2], "died": at("03", "30"), "event_type": ["death", "transfer"]}
    small.put("kinds", pd.DataFrame(events))
    assert not small.dbt("run", *STAGE, **given, events="kinds").success
    assert {("time", "not_hours"), ("events", "unlimited_events"), ("event_type", "kinds_of_event")} <= set(
        failed(small)
    )
