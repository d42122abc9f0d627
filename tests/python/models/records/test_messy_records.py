"""Records as hospitals have them: nothing leaks through a time, and no row reaches the wrong stay."""

import numpy as np
import pandas as pd
import pytest
from harness import Project
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from quick_dbt import main_in_process
from sklearn.metrics import roc_auc_score

from sitecover import package

STAGE = ("--select", "+stg_sitecover__input")
HOUR, DAY, ZONE, LEAD = pd.Timedelta(hours=1), pd.Timedelta(days=1), "Asia/Tokyo", 6
GIVEAWAY = 0.999
VARIABLES = {
    **{"patient_id": "patient", "admitted_at": "admitted", "outcome_at": "left", "time_zone": ZONE},
    **{"scores": "log", "scored_at": "time", "score_by": "max", "lead_hours": LEAD, "risk_columns": ["risk"]},
    **{"events": "deaths", "event_at": "time", "readings": "labs"},
}
NO_LOGS = dict.fromkeys(["scores", "scored_at", "score_by", "lead_hours", "readings", "time_zone"])
STYLES = {
    "clock": lambda times: times.dt.strftime("%Y-%m-%d %H:%M:%S"),
    "zoned": lambda times: times.dt.tz_localize(ZONE).dt.tz_convert("UTC").dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
    "date": lambda times: times.dt.strftime("%Y-%m-%d"),
    "utc date": lambda times: times.dt.strftime("%Y-%m-%dT00:00:00Z"),
}


def draw(seed, n_patients=900):
    """Simulated patients with up to three stays, some by transfer. A death ends the last. Each site writes each table's
    times in a way of its own. No time is a true midnight, in Tokyo or in UTC."""
    rng, rows = np.random.default_rng(seed), []
    for patient in range(n_patients):
        start, n = pd.Timestamp("2024-01-01 00:01") + 2 * int(rng.integers(200_000)) * HOUR / 60, rng.integers(1, 4)
        for place in range(n):
            end = start + 2 * int(rng.integers(120, 3000)) * HOUR / 60
            dies = place == n - 1 and rng.random() < 0.3
            rows.append((f"{patient}-{place}", patient, f"h{rng.integers(4)}", start, end, int(dies)))
            start = end + (HOUR if rng.random() < 0.4 else int(rng.integers(2, 200)) * DAY)
    stays = pd.DataFrame(rows, columns=["stay_id", "patient", "site_id", "admitted", "left", "died"])

    def taken(hours):
        part = stays.loc[stays.index.repeat(len(hours))].assign(hours=np.tile(hours, len(stays)))
        return part.assign(true=part.admitted + part.hours * HOUR).reset_index(drop=True)

    log, labs = taken(np.arange(1, 100, 4)).query("true <= left"), taken([1, 3, 30]).query("true <= left")
    is_late = (log.died == 1) & (log.true > log.left - LEAD * HOUR)
    log = log.assign(risk=np.where(is_late, GIVEAWAY, rng.random(len(stays))[log.stay_id.factorize()[0]] * 0.9))
    labs = labs.assign(code="k", numeric_value=np.where(labs.hours > 24, 99 * labs.died, rng.random(len(labs))))
    tables = {"log": log, "labs": labs, "deaths": stays.query("died == 1").assign(true=stays.left)}
    for name, table in tables.items():
        style = table.site_id.map(dict(zip(sorted(set(stays.site_id)), rng.permutation(list(STYLES)), strict=True)))
        time = np.select([style == kind for kind in STYLES], [write(table.true) for write in STYLES.values()], "")
        is_dated = style.str.endswith("date")
        first = table.true.mask(is_dated, table.true.dt.normalize())
        table = table.assign(time=time, first=first, last=first.mask(is_dated, first + DAY - HOUR / 3600))
        table = table.assign(
            given_id=table.stay_id.where(is_dated & (name != "deaths") | (rng.random(len(table)) < 0.5))
        )
        tables[name] = pd.concat([table, table.sample(frac=0.1, random_state=seed)], ignore_index=True)
    return stays, tables


def expected_of(stays, tables):
    """From each row's true stay, by the rules of docs/guides/records.md."""
    log, labs = tables["log"], tables["labs"]
    dated = tables["deaths"].query("first < last").stay_id
    is_untimed = log.stay_id.isin(dated) & (log.left.dt.strftime("%H:%M") == "23:59")
    in_time = log[log["last"] <= log.left.mask(is_untimed, log.left.dt.normalize()) - LEAD * HOUR * log.died]
    in_window = labs[labs["last"] <= labs.admitted + DAY]
    found = stays.set_index("stay_id").died.rename("outcome").to_frame()
    return found.assign(
        risk=in_time.groupby("stay_id").risk.max(), k_max=in_window.groupby("stay_id").numeric_value.max()
    )


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("messy"), VARIABLES)


def put(project, stays, **tables):
    project.put("stays", stays)
    for name, table in tables.items():
        project.put(name, table)
    return project


def failed(project):
    return set(project.query("from int_sitecover__record_findings where n_affected > 0").code)


@settings(max_examples=4, phases=[Phase.generate])
@given(st.integers(0, 10_000))
def test_noise_before_the_lead_time_never_beats_chance(project, seed):
    stays, tables = draw(seed)
    shown = {"log": ["risk"], "labs": ["code", "numeric_value"], "deaths": []}
    written = {
        name: table[["given_id", "patient", "time", *shown[name]]].rename(columns={"given_id": "stay_id"})
        for name, table in tables.items()
    }
    put(project, stays.drop(columns="died"), **written).build(*STAGE, lead_hours=LEAD)
    found, expected = project.query("from stg_sitecover__input").set_index("stay_id"), expected_of(stays, tables)
    found = found.loc[expected.index, expected.columns].astype(float)

    assert found.risk.max() < GIVEAWAY and found.k_max.max() < 1
    for noise in (found.risk, found.k_max, found.k_max.isna() * 1.0):
        assert abs(roc_auc_score(found.outcome[noise.notna()], noise.dropna()) - 0.5) < 0.07
    pd.testing.assert_frame_equal(found, expected.astype(float))
    assert {"dated_scores", "dated_readings"} <= failed(project)


def at(*texts):
    return pd.to_datetime([text and f"2024-03-{text}" for text in texts], format="mixed")


def outcomes(project, **variables):
    found = project.build(*STAGE, **NO_LOGS | variables).query("from stg_sitecover__input order by stay_id")
    return list(found.outcome.fillna(-1))


def test_one_death_is_one_event_and_a_value_of_0_is_none(project):
    """1 dies after a transfer, 2 the day before admission, and 3 on the day after discharge. 4 did not have it."""
    stays = {
        "stay_id": list("abcde"),
        "patient": [1, 1, 2, 3, 4],
        "admitted": at("01 10:10", "03 09:10", "03 00:10", "01 10:10", "01 10:10"),
        "left": at("03 08:10", "03 20:10", "03 01:10", "02 10:10", "05 10:10"),
    }
    deaths = {"patient": [1, 2, 3, 4], "time": at("03", "02", "03", "04"), "Happened": [True, True, True, False]}
    put(project, pd.DataFrame(stays), deaths=pd.DataFrame(deaths))
    assert outcomes(project) == [0, 1, -1, 0, 1]
    assert {"event_values", "early_events", "events_just_after"} <= failed(project)
    assert outcomes(project, event_value="happened") == [0, 1, -1, 0, 0]
    assert "event_values" not in failed(project)
    assert (
        project.query("from int_sitecover__follow_up where stay_id = 'b'").event_time[0] == stays["left"][1].timestamp()
    )


def test_a_patients_date_of_death_on_each_stay_is_one_event(project):
    stays = {"stay_id": list("abc"), "patient": [1, 1, 2], "admitted": at("01 10:10", "20 10:10", "01 10:10")}
    project.put("stays", pd.DataFrame(stays).assign(dod=at("22 09:10", "22 09:10", None)))
    assert outcomes(project, events=None, outcome_at=None, event_at="dod") == [0, 1, 0]


def test_only_an_event_that_ends_stays_is_timed_by_the_discharge(project):
    """a leaves on the evening of its event, and b stays on. At site y, noon stands for a date."""
    noon = pd.DataFrame({"stay_id": [f"y{day}" for day in range(10)], "site_id": "y", "time": at("03 12:00")[0]})
    dated = pd.DataFrame({"stay_id": ["a", "b"], "site_id": "x", "time": at("03", "03")})
    events = pd.concat([dated, noon], ignore_index=True)
    stays = events.drop(columns="time").assign(patient=events.index, admitted=at("01 10:10")[0])
    stays["left"] = at("03 20:10", *["09 20:10"] * 11)
    times = [at("01 11:10")[0] - 120 * DAY, *at("01 08:10", "03 10:10")]
    log = pd.DataFrame({"stay_id": "a", "time": times, "risk": [0.8, 0.2, 0.9]})
    put(project, stays, deaths=events.drop(columns="site_id"), log=log).build(*STAGE, readings=None, time_zone=None)
    assert project.query("from stg_sitecover__input where stay_id = 'a'").risk[0] == 0.2
    assert project.query("from int_sitecover__record_findings where code = 'stand_in_times'").detail[0] == "y"


def test_meds_codes_may_go_on_and_another_code_is_suggested(project):
    stays = pd.DataFrame({"stay_id": list("abc"), "patient": [1, 2, 3], "admitted": at(*["01 10:10"] * 3)})
    codes = ["MEDS_DEATH", "MEDS_DEATH//IN_HOSPITAL", "MEDS_DEATHLIKE"]
    meds = pd.DataFrame({"subject_id": [1, 2, 3], "time": at(*["02 10:10"] * 3), "code": codes})
    put(project, stays.assign(left=at(*["03"] * 3)), deaths=meds)
    assert outcomes(project) == [1, 1, 0]
    project.put("deaths", meds.assign(code=["DEATH", "DEATH//HOME", "LAB"], numeric_value=1.0))
    with pytest.raises(AssertionError, match=r"whose code is MEDS_DEATH, by default.*--outcome code --event DEATH"):
        outcomes(project)
    project.build(*STAGE, **NO_LOGS, outcome="code", event="DEATH")
    assert list(project.query("from stg_sitecover__input order by stay_id").code) == [1, 1, 0]


def test_minutes_are_doubted_until_they_are_named(project):
    stays = pd.DataFrame({"stay_id": ["a", "b"], "outcome": [1, 0], "died": [3000, None]})
    put(project, stays, log=pd.DataFrame({"stay_id": list("aab"), "time": [60, 2900, 2900], "risk": [0.2, 0.9, 0.3]}))
    variables = dict.fromkeys(["patient_id", "admitted_at", "outcome_at", "events", "readings"]) | {"event_at": "died"}
    for unit, risk in [(None, 0.9), ("minutes", 0.2)]:
        project.build(*STAGE, **variables, time_unit=unit)
        assert list(project.query("from stg_sitecover__input order by stay_id").risk) == [risk, 0.3]
        assert ("like_minutes" in failed(project)) == (unit is None)


def test_strangers_and_later_visits_are_refused(project):
    admitted = pd.Timestamp("2024-01-01 10:10")
    stays = pd.DataFrame(
        {"stay_id": range(40), "patient": range(40), "admitted": admitted, "outcome": 0, "died": pd.NaT}
    )
    log = pd.concat([stays[["patient"]].assign(time=admitted + days * DAY, risk=0.1) for days in (1, 90)])
    put(project, pd.concat([stays.assign(site_id="x"), stays[:3].assign(site_id="y")]), log=log)
    run = project.dbt("run", *STAGE, **dict.fromkeys(["outcome_at", "events", "readings"]), event_at="died")
    assert "3 of 40 stays have rows at two sites" in run.output
    assert "40 of 40 stays would take a score from over 1440 hours after admission" in run.output


def test_inspect_shows_the_matching_and_never_takes_a_row_number_for_an_id(tmp_path, capsys):
    ids = {"visit_occurrence_id": [3, 1, 2], "person_id": [7, 8, 9]}
    stays = pd.DataFrame(ids | {"admitted": at("01 10:10", "02 10:10", "03 10:10"), "outcome": [0, 1, 0]})
    stays.to_csv(tmp_path / "stays.csv", index=False)
    log = pd.DataFrame(ids | {"time": at("01 11:10", "02 11:10", "01 11:10"), "risk": [0.1, 0.2, 0.3]})
    log.to_csv(tmp_path / "log.csv", index=False)
    flags = ["--patient-id", "person_id", "--admitted-at", "admitted", "--risk", "risk", "--scored-at", "time"]
    flags += ["--score-by", "first", "--scores", str(tmp_path / "log.csv")]
    assert main_in_process(["inspect", str(tmp_path / "stays.csv"), *flags]) == 0
    said = capsys.readouterr().out
    assert "The scores are matched by person_id and time. time is read as times, in UTC" in said
    assert "2 rows are used, and 1 are not." in said
    assert "1 of 3 rows are outside the window" in said


def test_omop_as_sites_have_it(tmp_path):
    """Visits 1 to 3 are kinds of inpatient visit, and 4 lies inside 3. 5 is a long observation, and 6 is mistyped.
    8 is coded with the death of its patient's next stay."""
    rows = [
        (1, 1, 8717, "2024-01-01", "2024-01-05", 32218, None),
        (2, 2, 777, "2024-01-01", "2024-01-05", 0, "Expired - hospital"),
        (3, 3, 9201, "2024-01-01", "2024-01-09", 0, None),
        (4, 3, 32037, "2024-01-03", "2024-01-09", 4216643, None),
        (5, 5, 581385, "2024-01-01", "2024-01-04", 8536, None),
        (6, 6, 9202, "2024-01-01", "2052-01-01", 0, None),
        (7, 7, 9201, "2024-01-08", "2024-01-10", 0, None),
        (8, 1, 9201, "2023-12-30", "2024-01-01", 32218, None),
    ]
    columns = ["visit_occurrence_id", "person_id", "visit_concept_id", "visit_start_date", "visit_end_date"]
    visits = pd.DataFrame(rows, columns=[*columns, "discharged_to_concept_id", "discharged_to_source_value"])
    tables = {
        "visit_occurrence": visits.assign(care_site_id=[1, 1, 2, 2, 2, 2, 2, 1]),
        "person": pd.DataFrame({"person_id": range(1, 8), "year_of_birth": 1950}),
        "care_site": pd.DataFrame({"care_site_id": [1, 2], "care_site_name": ["Medical ICU", "St Mary"]}),
        "measurement": pd.DataFrame(
            {"person_id": [1], "measurement_concept_id": 5, "measurement_date": "2024-01-01", "value_as_number": 2}
        ),
    }
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "CONCEPT.csv").write_text('concept_id\tconcept_name\n4\t"opens\n5\tLactate\n6\tcloses 3"\n')
    (tmp_path / "CONCEPT_ANCESTOR.csv").write_text("ancestor_concept_id\tdescendant_concept_id\n9201\t777\n")
    project = Project(tmp_path / "p", {"stays": None, "source": "omop", "source_path": str(tmp_path)})
    found = project.build(*STAGE).query("from stg_sitecover__input order by stay_id")
    assert dict(zip(found.stay_id, found.outcome.fillna(-1), strict=True)) == {"1": 1, "2": 1, "3": 1, "7": -1, "8": 0}
    assert found.Lactate_max[0] == 2
    assert {"wards", "stray_ends"} <= failed(project)
    flow = project.build("--select", "+sitecover__cohort_flow").table("cohort_flow").set_index("step")
    assert (flow.n_stays["input"], *flow.n_removed[["another kind of visit", "part of another stay"]]) == (7, 1, 1)

    zoned = tables["measurement"].assign(measurement_datetime="2024-01-01 09:00:00+10:00", value_as_number="1,5")
    zoned.to_csv(tmp_path / "measurement.csv", index=False)
    pd.concat([tables["person"], tables["person"][:1].assign(year_of_birth=1)]).to_csv(
        tmp_path / "person.csv", index=False
    )
    (tmp_path / "death.csv").write_text("person_id,death_date\n7,45301\n")
    said = project.dbt("run", *STAGE).output
    assert "death.death_date: 1 of 1 values are not dates or times" in said
    assert "hold times with a zone, and others have none" in said
    assert "unread_numbers" in failed(project)
    assert "person.person_id: 1 of 7 values are on several rows" in said


def test_no_message_breaks_an_option_in_two():
    messages = [check["message"] for check in package.constant("checks/catalogue.sql", "catalogue").values()]
    assert not [message for message in messages if "- " in message]
