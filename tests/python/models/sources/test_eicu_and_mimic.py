"""The built-in cohorts, from files and from tables."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from harness import DATA, Project, needs_data

pytestmark = [needs_data, pytest.mark.slow]
COHORT = ["--select", "+sitecover__site_roles", "+sitecover__cohort_flow", "+sitecover__missingness_by_site"]


def cohort(folder, source, **variables):
    return Project(folder, {"stays": None, "source": source, **variables})


def removed(built):
    return built.query("from sitecover__cohort_flow where n_removed > 0").set_index("step").n_removed.to_dict()


def test_eicu_study_with_the_releases_file_names(tmp_path):
    (tmp_path / "eicu [2.0]").mkdir()
    for name in ("patient", "apacheApsVar", "apachePredVar", "apachePatientResult"):
        shutil.copy(DATA / "eicu_demo" / f"{name.lower()}.csv.gz", tmp_path / "eicu [2.0]" / f"{name}.csv.gz")
    built = cohort(tmp_path, "eicu", source_path=str(tmp_path / "eicu [2.0]"), assignments=5, jobs=1).build()

    stays = built.query("from stg_sitecover__eicu")
    assert (len(stays), (stays.age == 90).sum()) == (2520, 98)
    assert not (stays.select_dtypes("number") == -1).any().any()
    assert stays.predictedhospitalmortality.count() == 1838 - 155
    assert removed(built)["no outcome"] == 28
    assert built.table("sites").n.sum() == stays.patient_id[stays.outcome.notna()].nunique()
    assert "predictedhospitalmortality" not in set(built.table("columns").column_name)
    assert set(built.table("coverage_by_site").verdict) == {"too_few"}
    assert built.table("predictor_metrics").auroc.mean() < 0.9


def test_eicu_audit_of_apache(tmp_path):
    built = cohort(
        tmp_path, "eicu", source_path=str(DATA / "eicu_demo"), risk_columns=["predictedhospitalmortality"]
    ).build()
    results = pd.read_csv(DATA / "eicu_demo" / "apachepatientresult.csv.gz", dtype={"patientunitstayid": str}).query(
        "apacheversion == 'IVa'"
    )
    both = built.table("predictions").merge(results, left_on="stay_id", right_on="patientunitstayid")
    np.testing.assert_allclose(both.risk, both.predictedhospitalmortality)
    assert len(both) == 10 * built.table("sites").n.sum()
    advice = built.table("recommendation").iloc[0]
    assert advice.rule == "new_site_label"
    prototype = pytest.approx((0.82, 0.45), abs=0.01)  # From an independent script.
    assert (advice.share_sites_at_target_both, advice.share_both) == prototype
    assert set(built.table("coverage_by_site").verdict) == {"too_few"}


def test_eicu_files_saved_again_give_the_same_stays_or_an_error_without_a_row(tmp_path):
    folder = shutil.copytree(DATA / "eicu_demo", tmp_path / "eicu", copy_function=shutil.copyfile)
    built = cohort(tmp_path, "eicu", source_path=str(folder))
    expected = built.build("--select", "stg_sitecover__eicu").query("from stg_sitecover__eicu order by all")
    path = folder / "apacheapsvar.csv.gz"
    table = pd.read_csv(path)

    table.astype(float).to_csv(path, index=False, sep=";")  # Ids become 141765.0.
    found = built.build("--select", "stg_sitecover__eicu").query("from stg_sitecover__eicu order by all")
    pd.testing.assert_frame_equal(found, expected)
    assert found.sodium.count() == (table.sodium >= 0).sum()

    for changed, options, message in [
        (table.assign(patientunitstayid=table.patientunitstayid / 1000), {}, "an id that is not a whole number"),
        (table.assign(urine="private"), {}, "physiology.urine holds text that is not a number"),
        (table.assign(urine="private é"), {"encoding": "cp1252"}, "cannot be read at line 2: invalid encoding"),
        (table.assign(urine="private"), {"header": False}, "apacheApsVar has no column patientunitstayid"),
    ]:
        changed.to_csv(path, index=False, **options)
        run = built.dbt("build", "--select", "stg_sitecover__eicu")
        assert message in run.output
        assert "private" not in run.output.replace("sitecover_private", "")


def test_mimic_iv_from_files_and_from_tables(tmp_path):
    demo = DATA / "mimic_iv_demo"
    files = cohort(tmp_path, "mimic_iv", min_site_stays=10)
    files.build(*COHORT, source_path=str(demo))
    units = pd.read_csv(demo / "icustays.csv.gz").groupby("first_careunit").filter(lambda unit: len(unit) >= 10)
    assert files.table("sites").n.sum() == units.subject_id.nunique()
    assert removed(files)["site too small"] == 140 - len(units)
    assert (len(files.table("sites")), files.table("site_roles").assignment.nunique()) == (6, 18)
    kept = files.query("from int_sitecover__cohort").stay_id.astype(int)
    lactate = pd.read_csv(demo / "first_day_bg.csv").set_index("stay_id").lactate_max.reindex(kept)
    expected = files.table("missingness_by_site")
    assert expected.n_missing[expected.measurement == "bg_lactate_max"].sum() == lactate.isna().sum()

    with duckdb.connect(files.warehouse) as db:
        db.execute("create schema mimic")
        for path in demo.iterdir():
            if not path.name.startswith("patients"):  # Ages then come from icustay_detail.
                db.execute(f"create table mimic.{path.name.split('.')[0]} as from '{path}'")
    tables = files.build(*COHORT, source_schemas=["mimic"])
    pd.testing.assert_frame_equal(tables.table("missingness_by_site"), expected)

    with duckdb.connect(files.warehouse) as db:
        db.execute(
            "update mimic.icustay_detail set admission_age = 17 where stay_id = (select min(stay_id) from mimic.icustays)"
        )
    run = tables.dbt("build", source_schemas=["mimic"], min_site_stays=None)
    assert removed(tables) == {"not known to be an adult": 1, "site too small": 139}
    assert "have no stay left" in run.output


def test_gossis_on_simulated_rows_with_the_real_columns(tmp_path):
    schema = pd.read_csv(DATA / "schemas" / "gossis_1_eicu_columns.tsv", sep="\t").set_index("column")
    rng, sizes = np.random.default_rng(0), [500] * 5 + [499]
    n = sum(sizes)
    stays = pd.DataFrame(
        {
            name: rng.choice(["a", "b"], n)
            if kind == "string" and name != "bmi"
            else np.where(rng.random(n) < 0.3, np.nan, rng.random(n).round(2))
            for name, kind in schema.type.items()
        }
        | dict.fromkeys(["encounter_id", "patient_id", "patientunitstayid"], np.arange(n))
        | {"hospital_id": np.repeat(range(6), sizes), "hospital_death": rng.integers(0, 2, n), "days_to_death": 1}
    )
    stays.drop(columns="h1_inr_min").to_csv(tmp_path / "gossis-1-eicu-only.csv.gz", index=False, na_rep="NA")
    (tmp_path / "gossis-1-eicu-only-model-ready.csv").write_text("imputed\n1\n")
    built = cohort(tmp_path, "gossis_eicu", source_path=str(tmp_path)).build(*COHORT)

    def named(*roles):
        return set(schema.index[schema.role_model_labelled.isin(roles)]) - {"h1_inr_min"}

    columns = built.table("columns").set_index("column_name")
    assert set(columns.index) == named("predictor", "measurement", "institutional")
    assert set(columns.index[columns.is_measurement]) == named("measurement")
    assert list(columns.index[columns.is_clinical]) == ["d1_lactate_max"]
    assert removed(built) == {"site too small": 499}
