"""The project that every engine builds, and the comparison of its tables with DuckDB's."""

import duckdb
import pandas as pd
import simulated_records
from harness import Project, simulated_stays

CALIBRATOR = {"name": "it's ${x}", "version": 1}
VARIABLES = {
    "risk_columns": ["risk", "other", "coma"],
    "risk_scales": {"coma": "low_points"},
    "mend": True,
    "flag_rate": 0.1,
    "flag_sensitivity": 0.8,
    "flag_at": [0.2, 9],
    "adjust_for": ["ward", "age"],
    "clinical_measurement": "lactate `max`",
    "patient_id": "patient",
    "admitted_at": "admitted",
    "outcome_at": "admitted",
    "groups": ["ward", {"age": [45, 65.7]}],
    "time_zone": "America/New_York",
    "min_site_stays": 10,
    "assignments": 3,
    "alphas": [0.1, 0.18],
    "odds_factors": [1, 4],
    "matched_stays": 200,
    "margin": 0.08,
    "gates": {"site_coverage": 0.5, "selected_gap": 0.5, "death_coverage": 0.001, "predictor": "risk"},
    "freeze": CALIBRATOR
    | {
        "predictor": "risk",
        "rule": "panel_label",
        "calibrate_on": "all_sites",
        "flag": {"flag_rate": 0.1, "scope": "site"},
    },
    "apply": CALIBRATOR,
    "new_stays": "stays",
    "local_recalibration": True,
}
KEYS_THAT_ARE_FLOATS = {"sitecover__risk_table": ["score"], "sitecover__decision_curve": ["threshold"]}
DIFFERENT_BY_NATURE = ["frozen_at", "invocation_id", "input_hash", "built_at", "sampled_numbers", "sampled_texts"]


def make_project(folder):
    stays = simulated_stays(17, 250)[:-245].rename(columns={"lactate": "lactate `max`"})
    stays = stays.assign(
        site_id=stays.site_id.replace({"h00": "é\\'s", "h01": "Z"}),
        other=((stays.risk + stays.index % 10 / 10) / 2).astype("float32"),
        risk=stays.risk.replace(0.01, 1e-200),
        coma=(15 - 14 * stays.risk**0.5).round(),
        age=(stays.age + 0.7).astype("float32"),
        patient=stays.index % 3900 * 1.0,
        admitted=pd.Timestamp("2025-01-01", tz="UTC") + pd.to_timedelta(stays.index % 120, "D"),
        outcome=stays.outcome.where(stays.index % 97 > 0),
    )
    stays.loc[(stays.site_id == "h05") & (stays.index % 120 > 30), "sodium"] = None  # For an alarm.
    return Project(folder, VARIABLES, is_as_shipped=True, stays=stays)


def make_omop_project(folder):
    """Reads the schema cdm, which the caller fills from the folder's Parquet files of the tables that this names."""
    records = simulated_records.simulate(600)
    tables = simulated_records.as_omop(records)
    log = records.log.rename(columns={"visit": "stay_id"})
    variables = {"events": "deaths", "event_at": "death_datetime", "event_within_hours": 200, "lead_hours": 1.5}
    variables |= {"time_zone": "America/New_York", "assignments": 1}
    project = Project(folder, simulated_records.OMOP_VARIABLES | variables, True, log=log, deaths=tables["death"])
    for name, table in tables.items():
        table.to_parquet(project.folder / f"{name}.parquet", index=False)
    return project, list(tables)


def omop_on_duckdb(folder, *args):
    project, tables = make_omop_project(folder)
    with duckdb.connect(project.warehouse) as db:
        db.execute("create schema cdm")
        for name in tables:
            db.read_parquet(str(project.folder / f"{name}.parquet")).create(f"cdm.{name}")
    return project.build(*args)


def assert_same_stays(duck, found):
    expected = duck.query("from stg_sitecover__input")
    assert (
        expected.score.notna().any() and expected.Lactate_max.notna().any() and set(expected.outcome.dropna()) == {0, 1}
    )
    found, expected = (table.sort_values("stay_id", ignore_index=True) for table in (found, expected))
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-9)


def assert_same_tables(duck, names, read):
    compared = [name for name in names if name.startswith("sitecover__") or name.endswith(("screening", "findings"))]
    assert {"sitecover__site_roles", "sitecover__thresholds"} <= set(compared)
    for name in compared:
        found, expected = (
            table.drop(columns=DIFFERENT_BY_NATURE, errors="ignore")
            for table in (read(name), duck.query(f"from {name}"))
        )
        exact = [
            c
            for c in expected
            if expected[c].dtype.kind != "f"
            or c in KEYS_THAT_ARE_FLOATS.get(name, ())
            or c in ("alpha", "odds_factor", "flag_at", "risk_from", "target_value")
        ]
        found, expected = (table.sort_values(exact, ignore_index=True) for table in (found, expected))
        assert len(expected), name
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-9, obj=name)
