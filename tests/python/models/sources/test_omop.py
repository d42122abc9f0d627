"""OMOP and MEDS, beside independent calculations."""

import duckdb
import pandas as pd
import pytest
import simulated_records as simulated
from harness import DATA, Project, needs_data, query
from quick_dbt import main_in_process

pytestmark = pytest.mark.slow

STAGE = ("--select", "+stg_sitecover__input")
HOSPITAL_VISITS = [9201, 262, 8870, 8883, 581385]


def test_a_schema_in_capitals_with_a_log_of_scores(tmp_path):
    records = simulated.simulate(200 + 900)
    records.stays["mrn"] = [f"p{number}" for number in records.stays.index]
    with duckdb.connect(tmp_path / "hospital.duckdb") as db:
        db.execute("create schema cdm")
        for name, table in (simulated.as_omop(records) | {"log": records.log}).items():
            table = table.rename(columns={"visit": "visit_occurrence_id"}).rename(columns=str.upper)
            db.from_df(table.assign(PERSON_SOURCE_VALUE="Jo Bloggs")).create(f"cdm.{name.upper()}")
    flags = ["--source", "omop", "--connect", f"duckdb://{tmp_path / 'hospital.duckdb'}", "--scores", "cdm.log"]
    flags += ["--risk", "score", "--scored-at", "scored", "--score-by", "first", "--var", "rules=[label]"]
    assert main_in_process(["run", "cdm", *flags, "--out", str(tmp_path / "out")]) == 0
    assert not [path for path in (tmp_path / "out").rglob("*.parquet") if b"Bloggs" in path.read_bytes()]

    found = query(tmp_path / "out" / "warehouse.duckdb", "from stg_sitecover__input")
    found = found.set_index(found.stay_id.astype(int)).sort_index()
    stays = simulated.follow_up(records, within_hours=300).query("visit % 50 > 0")
    assert list(found.index) == list(stays.index)
    ends = stays.died.fillna(stays.limit).dt.date
    is_open = stays.died.isna() & (ends == ends.max())
    assert list(found.sitecover_is_pending) == list(is_open) != [False] * len(stays)
    assert list(found.outcome[~is_open]) == list(stays.died.notna()[~is_open])
    assert list(found.site_id) == list(stays.hospital.map({"h0": "North", "h1": "South", "h2": "3"}))
    assert list(found.age) == list(73 + (stays.admitted.dt.month >= 7))
    assert set(found.sex) == {"female"}
    first = simulated.scores_in_time(records, stays, 0).sort_values("scored").groupby("visit").score.first()
    expected = simulated.extremes(records, stays).assign(score=first)
    # A time of midnight is read as a date.
    has_midnight = stays.index.isin(records.labs.owner[records.labs.drawn == records.labs.drawn.dt.normalize()])
    pd.testing.assert_frame_equal(found[expected.columns][~has_midnight], expected[~has_midnight], check_names=False)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("omop"), {"stays": None, "source": "omop"})


def test_the_monitor_takes_the_visits_that_came_after_a_freeze(tmp_path):
    records, calibrator = simulated.simulate(900), {"name": "c", "version": 1}
    records.stays["mrn"] = [f"p{number}" for number in records.stays.index]
    tables, variables = (
        simulated.as_omop(records),
        {"source_schemas": None, "source_path": str(tmp_path), "assignments": 1},
    )
    project = Project(
        tmp_path / "p", simulated.OMOP_VARIABLES | variables, log=records.log.rename(columns={"visit": "stay_id"})
    )
    for name, table in (tables | {"visit_occurrence": tables["visit_occurrence"][:600]}).items():
        table.to_parquet(tmp_path / f"{name}.parquet")
    project.build(freeze=calibrator | {"rule": "clinical_measurement", "calibrate_on": "all_sites"})
    tables["visit_occurrence"].to_parquet(tmp_path / "visit_occurrence.parquet")
    sets = project.build("--select", "tag:sitecover_monitor", apply=calibrator).query("from sitecover__applied_sets")
    later = sets[sets.stay_id.astype(int) >= 1600]
    assert (len(later), later.is_seen.sum()) == (294, 0)
    assert sets.is_seen.sum() > 500
    first = records.log.dropna().sort_values("scored").groupby("visit").score.first()
    assert list(later.risk) == list(first[later.stay_id.astype(int)])


def test_a_date_of_death_that_fits_no_visit_is_named(project, tmp_path):
    header = "visit_occurrence_id,person_id,visit_concept_id,visit_start_date,visit_end_date"
    visits = [f"{person},{person},9201,2024-01-0{person},2024-02-0{person}" for person in range(1, 5)]
    (tmp_path / "VISIT_OCCURRENCE.csv").write_text("\n".join([header, *visits]))
    (tmp_path / "person.csv").write_text("person_id\n1\n2\n3\n4")
    (tmp_path / "death.csv").write_text("person_id,death_date\n1,2024-02-01\n2,2024-02-03\n3,2023-01-01")
    found = project.build(*STAGE, source_path=str(tmp_path)).query("from stg_sitecover__input order by stay_id")
    assert list(found.outcome.fillna(-1)) == [1, 0, -1, -1]
    assert list(found.sitecover_is_pending) == [False, False, False, True]
    assert "1 of 4 stays began after the patient's date of death" in project.run.output
    assert "1 of 4 stays have no discharge, and end a day or two before" in project.run.output


def test_no_death_is_lost_in_silence_to_the_spelling_of_an_id_or_a_concept(project, tmp_path):
    header = "visit_occurrence_id,person_id,visit_concept_id,visit_start_date,visit_end_date,discharged_to_concept_id"
    visits = [f"{person},-{person},9201,2024-01-01,2024-02-01,0" for person in range(1, 5)]
    (tmp_path / "visit_occurrence.csv").write_text("\n".join([header, *visits, "5,-5,9201,2024-03-01,2024-03-09,0"]))
    (tmp_path / "person.csv").write_text("person_id,year_of_birth\n-1,?\n-2,1950.000\n-3,\n-4,\n-5,")
    (tmp_path / "death.csv").write_text("person_id,death_date\n-1.0,2024-02-01\n -2 ,2024-02-01\nP3,2024-02-01")
    found = project.build(*STAGE, source_path=str(tmp_path)).query("from stg_sitecover__input order by stay_id")
    assert list(found.outcome[:4]) == [1, 1, 0, 0]
    assert "1 of 3 rows have an id that the table person lacks" in project.run.output
    assert "year_of_birth: 1 of 2 values cannot be read as numbers" in project.run.output

    visits[3] = visits[3][:-1] + '"4,216,643"'
    (tmp_path / "visit_occurrence.csv").write_text("\n".join([header, *visits]))
    run = project.dbt("build", *STAGE, source_path=str(tmp_path))
    assert not run.success
    assert "1 of 4 values have thousands separators" in run.output


def read(folder, name):
    (path,) = (DATA / folder).glob(f"{name}.*")
    return pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)


@needs_data
def test_the_mimic_demo_in_omop_has_the_deaths_of_its_own_admissions(project):
    folder = str(DATA / "omop_mimic_demo")
    found = project.build(*STAGE, source_path=folder, omop_visits=HOSPITAL_VISITS).query("from stg_sitecover__input")
    own = read("mimic_iv_demo", "admissions")
    assert (len(found), found.outcome.sum(), found.site_id.isna().sum()) == (270, own.hospital_expire_flag.sum(), 0)
    assert set(found.discharged_at[found.outcome == 1].dt.date) == set(
        pd.to_datetime(own.dischtime[own.hospital_expire_flag == 1]).dt.date
    )
    found = project.build(*STAGE, source_path=folder).query("from stg_sitecover__input")
    assert (len(found), found.outcome.sum()) == (51, 5)
    assert "10 of 15 events are in visits that are no stays" in project.run.output


@needs_data
def test_syntheas_measurements_count_on_the_date_of_admission(project):
    found = project.build(*STAGE, source_path=str(DATA / "omop_synthea"), site_name="Synthea")
    found = found.query("from stg_sitecover__input").set_index("stay_id")
    visits = read("omop_synthea", "visit_occurrence").query("visit_concept_id == 9201")
    visits = visits.merge(read("omop_synthea", "death"), how="left", on="person_id").astype(
        {"visit_occurrence_id": str}
    )
    visits = visits.set_index("visit_occurrence_id")
    death = pd.to_datetime(visits.death_date)
    died = death.between(pd.to_datetime(visits.visit_start_date), pd.to_datetime(visits.visit_end_date))
    assert found.outcome.to_dict() == died.astype(int).to_dict()
    taken = read("omop_synthea", "measurement").dropna(subset="value_as_number").drop(columns="visit_occurrence_id")
    taken = taken.merge(
        visits.reset_index(), left_on=["person_id", "measurement_date"], right_on=["person_id", "visit_start_date"]
    )
    taken = taken.merge(
        read("omop_synthea", "concept"), how="left", left_on="measurement_concept_id", right_on="concept_id"
    )
    names = taken.concept_name.where(taken.measurement_concept_id > 0, taken.measurement_source_value) + "_max"
    expected = taken.value_as_number.astype(float).groupby([taken.visit_occurrence_id, names]).max()
    assert found.filter(regex="_max$").stack().dropna().to_dict() == pytest.approx(expected.to_dict())
    assert len(expected) > 50


@needs_data
def test_meds_gives_the_first_day_labs_of_mimic_code(tmp_path):
    """Its first day begins six hours before the ICU stay, and ignores the time of death."""
    stays, events = read("mimic_iv_demo", "icustays"), f"select * from '{DATA / 'meds_mimic_demo' / 'events.parquet'}'"
    stays["admitted"] = pd.to_datetime(stays.intime) - pd.Timedelta(hours=6)
    labs = {"creatinine": "LAB//50912//mg/dL", "platelets": "LAB//51265//K/uL", "albumin": "LAB//50862//g/dL"}
    variables = {"patient_id": "subject_id", "admitted_at": "admitted", "site": "first_careunit", "window_hours": 30}
    variables |= {"readings": "meds", "events": "meds", "event_at": "time", "event_within_hours": 30 * 24}
    project = Project(tmp_path, variables, stays=stays[["stay_id", "subject_id", "admitted", "first_careunit"]])
    project.model("meds", events)
    found = project.build(*STAGE).query("from stg_sitecover__input").set_index("stay_id").sort_index()
    own = read("mimic_iv_demo", "first_day_lab").set_index("stay_id").sort_index()
    for name, code in labs.items():
        for end in ("_min", "_max"):
            pd.testing.assert_series_equal(found[code + end], own[name + end], check_names=False, rtol=1e-6)
    deaths = duckdb.sql(f"{events} where code = 'MEDS_DEATH'").df().set_index("subject_id").time
    stays = stays.join(deaths, on="subject_id").set_index("stay_id").sort_index()
    has_died = stays.time <= stays.admitted + pd.Timedelta(days=30)
    assert list(found.outcome.dropna()) == list(has_died[found.outcome.notna()])
    assert found.outcome.isna().sum() <= 1
