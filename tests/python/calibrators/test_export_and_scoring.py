"""Calibrators as files: export, import, and scoring with no dbt."""

import json
import sqlite3
from contextlib import closing
from dataclasses import asdict

import duckdb
import jinja2
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from harness import FIXTURES, Project, query, roles_frame, simulated_stays
from sql_export import awkward

from sitecover import InputError
from sitecover.calibrators import Calibrator, aggregates, document
from sitecover.cli import main
from sitecover.library.prediction.features import Features
from sitecover.library.prediction.predictors import fit, predict

RULES = [
    *("pooled", "missingness", "random_measurement", "clinical_measurement", "risk_2", "risk_3", "label", "risk_label"),
    *("risk_missingness", "new_site", "new_site_label", "panel_label", "panel_risk"),
]
FROZEN = [
    {"name": rule, "rule": rule, "predictor": "risk", "odds_factor": [1, 4][number % 2]}
    for number, rule in enumerate(RULES)
]
FROZEN.append({"name": "fitted", "rule": "panel_risk", "predictor": "xgboost", "odds_factor": 1})
# An export reads all that share a version, so only pairs do.
VERSIONS = {freeze["name"]: 1 + number // 2 for number, freeze in enumerate(FROZEN)}
STAYS = simulated_stays(12, 300).assign(
    sex=lambda stays: np.array(["Y", "N", None])[stays.index % 3],
    elective=lambda stays: stays.index % 4 == 0,
    grade=lambda stays: stays.index % 5 // 2 / 2,
)
NEW = STAYS.assign(
    risk=STAYS.risk.where(STAYS.index % 50 > 0),
    lactate=STAYS.lactate.where(STAYS.index % 7 > 0, -99),
    ward=STAYS.ward.where(STAYS.index % 11 > 0, "new"),
)
COLUMNS = ["risk", "prediction_set", "includes_0", "includes_1", "threshold_0", "threshold_1"]
COLUMNS += ["tier", "mended_risk", "is_flagged"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A build freezes one calibrator, so here a model of the user's makes each with the same SQL."""
    variables = {
        "risk_columns": ["risk"],
        "predictors": ["xgboost"],
        "roles": "roles",
        "odds_factors": [1, 4],
        "jobs": 1,
        "intervals": False,
    }
    variables |= {
        "groups": ["sex", "elective", "grade", "ward", {"age": [45, 65.5]}],
        "clinical_measurement": "lactate",
        "missing_codes": {"Lactate": [-99]},
    }
    built = Project(
        tmp_path_factory.mktemp("travel"), variables, stays=STAYS, new=NEW, roles=roles_frame("tssccccccxxx")
    )
    path = built.folder / "dbt_project.yml"  # A package's own variable is hidden from the user's models.
    path.write_text(path.read_text().replace("vars: {}", "vars: {_sitecover_python_rules: []}"))
    for freeze in FROZEN:
        freeze = freeze | {
            "version": VERSIONS[freeze["name"]],
            "alpha": 0.1,
            "assignment": 1,
            "calibrate_on": "all_sites",
        }
        as_new = [("sitecover.freeze_settings()", str(freeze)), ("{% do sitecover.require_lasting(stored) %}", "")]
        built.borrow(f"frozen_{freeze['name']}", "int_sitecover__calibrator_store", as_new)
    built.build("--select", "+package:sitecover_run", "sitecover__rules")
    with duckdb.connect(built.warehouse) as db:
        parts = " union all ".join(f"from frozen_{freeze['name']}" for freeze in FROZEN)
        db.execute(f"create table main_sitecover_private.int_sitecover__calibrator_store as {parts}")
    applied = [{"name": name, "version": version} for name, version in VERSIONS.items()]
    return built.build("--select", "tag:sitecover_monitor", apply=applied, new_stays="new")


def export(built, name, path, *options):
    return main(["export", str(built.folder), "--name", name, f"--version={VERSIONS[name]}", f"--out={path}", *options])


def exported(built, name, *options):
    path = built.folder / f"{name}.json"
    assert export(built, name, path, *options) == 0
    return path


def test_every_freezable_rule_is_tried(built):
    assert set(built.query("from sitecover__rules where is_freezable").rule) == set(RULES)


@pytest.mark.parametrize("name", VERSIONS)
def test_scores_equal_the_warehouses(built, name, tmp_path):
    expected = built.query(f"from sitecover__applied_sets where name = '{name}' order by stay_id")
    NEW.to_csv(tmp_path / "new.csv", index=False)
    path = exported(built, name)
    assert main(["score", str(path), str(tmp_path / "new.csv"), "--out", str(tmp_path / "sets.csv")]) == 0
    found = pd.read_csv(
        tmp_path / "sets.csv",
        dtype=dict.fromkeys([*COLUMNS[2:4], "is_flagged"], "boolean"),
    )
    pd.testing.assert_frame_equal(found, expected[["stay_id", *COLUMNS]], check_dtype=False, check_exact=True)

    one = asdict(Calibrator(path).predict(NEW.iloc[1].to_dict() | {"sex": "N"}))
    assert one == expected[COLUMNS].iloc[1].to_dict() | {"mended_risk": None, "is_flagged": None}


def in_duckdb_and_sqlite(query, name, stays):
    with duckdb.connect() as duck, closing(sqlite3.connect(":memory:")) as lite:
        duck.register(name, stays)
        stays.to_pandas().to_sql(name, lite)
        return [[found for (found,) in db.execute(query).fetchall()] for db in (duck, lite)]


@pytest.mark.parametrize("name", RULES)
def test_the_sql_export_gives_the_warehouses_sets(built, name, tmp_path):
    assert export(built, name, tmp_path / "c.sql") == 0
    expected = built.query(f"from sitecover__applied_sets where name = '{name}' order by stay_id").prediction_set
    query = f"select {(tmp_path / 'c.sql').read_text()} from new order by stay_id"
    assert in_duckdb_and_sqlite(query, "new", pa.Table.from_pandas(NEW)) == [expected.tolist()] * 2


def test_names_stay_text_in_the_sql_export(tmp_path):
    query, stays, expected = awkward(tmp_path, 'risk "of" {x}')
    assert in_duckdb_and_sqlite(query, "awkward", stays) == [expected] * 2
    assert jinja2.Template(query).render() == query


def test_the_sql_export_refuses_a_fit_and_a_file_of_the_users(built, tmp_path, capsys):
    path = tmp_path / "c.sql"
    assert export(built, "fitted", path) == 1
    assert "holds a fitted predictor" in capsys.readouterr().err
    assert export(built, "label", path) == export(built, "pooled", path) == 0
    path.write_text("select 1")
    assert export(built, "label", path) == 1
    assert path.read_text() == "select 1"


def test_ties_were_among_the_scores(built):
    assert len(built.query("from sitecover__applied_sets where risk = threshold_0 and 1 - risk <> threshold_1")) > 100


def test_an_absent_input_is_an_error(built):
    with pytest.raises(InputError, match="'urine' is missing"):
        Calibrator(exported(built, "missingness")).predict({"risk": 0.2})


def test_a_calibrator_comes_back_whole_and_holds_ids_only_if_asked(built, tmp_path, capsys):
    assert "s000001" not in exported(built, "fitted").read_text()
    file, copy = exported(built, "fitted", "--with-ids"), tmp_path / "copy.duckdb"
    file.write_text(json.dumps(json.loads(file.read_text()), indent=2), encoding="utf-16")
    assert main(["import", str(file), str(copy)]) == main(["import", str(file), str(copy)]) == 0
    assert "is already there" in capsys.readouterr().out
    whole = "from int_sitecover__calibrator_store where name = 'fitted' order by all"
    pd.testing.assert_frame_equal(query(copy, whole), built.query(whole))

    file.write_text(file.read_text("utf-16").replace('"alpha": 0.1,', '"alpha": 0.2,'))
    assert main(["import", str(file), str(copy)]) == 1
    assert "has changed since it was exported" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::sitecover.InputWarning")
def test_the_stored_formats_score_as_in_the_warehouse(tmp_path):
    """test_applied_sets.py has the warehouse's answers for the same rows. The exported fixture is never regenerated."""
    stays = pa.table({"lactate": [2, None, 14, 2], "ward": ["b", "a", "a", "c"], "score": [0.25, 0.25, 0.75, 0.75]})
    document.write(
        json.loads((FIXTURES / "calibrators_format_1.json").read_text()), tmp_path / "1.json", with_ids=False
    )
    for path, last in ((tmp_path / "1.json", "survival"), (FIXTURES / "exported_version_1.json", "both labels")):
        assert Calibrator(path).predict_all(stays)["prediction_set"].to_pylist() == [
            "survival",
            "both labels",
            "death",
            last,
        ]


def test_a_fit_that_scores_differently_is_refused():
    features, rows = Features(["age"], {}, STAYS.age.to_numpy(np.float32)[None]), np.arange(500)
    model = json.loads(fit("xgboost", features, rows, STAYS.outcome[:500].to_numpy(), {"n_estimators": 5}, 0).model)
    assert predict(json.dumps(model), features, rows).mean() == pytest.approx(STAYS.outcome[:500].mean(), abs=0.01)
    model["trees"]["learner"]["learner_model_param"]["base_score"] = "5E-1"  # What XGBoost 3.0 makes of it.
    with pytest.raises(InputError, match="other risks than it had"):
        predict(json.dumps(model), features, rows)
    del model["probes"]
    model["trees"]["version"][0] += 1
    with pytest.raises(InputError, match="was saved by XGBoost"):
        predict(json.dumps(model), features, rows)


def test_a_fit_of_format_2_still_opens():
    """The fixture is never regenerated."""
    features = Features(["age"], {}, np.array([[30, 90, np.nan]], np.float32))
    stored = json.loads((FIXTURES / "fit_format_2.json").read_text())
    assert predict(json.dumps(stored["fit"]), features, np.arange(3)).tolist() == pytest.approx(stored["risks"])


@pytest.mark.parametrize("n_tiny", [1, 10, 25])
def test_counts_by_site_give_nothing_away_of_under_11_patients(built, n_tiny):
    """An outsider takes the listed sites from each total. The tiny sites have one patient each, who died."""
    rows = built.query("from int_sitecover__calibrator_store where name = 'label'").to_dict("records")
    rows = [{name: value for name, value in row.items() if not pd.isna(value)} for row in rows]
    events = [row for row in rows if row["part"] == "stay" and row.get("label") == 1 and "memberships" in row]
    for number, row in enumerate(events[:n_tiny]):
        row["site_id"] = f"clinic {number}"
    left = pd.DataFrame(aggregates.without_stays(rows))
    sites = left[left.part == "site"]
    whole, listed = sites[sites.site_id.isna()].iloc[0], sites.dropna(subset="site_id")
    for size in ("n", "n_judged_events"):
        assert whole[size] - listed[size].sum() == (n_tiny if n_tiny > 10 else 0)
        assert listed[size].min() > 10
    assert n_tiny > 10 or whole.expected_events == pytest.approx(listed.expected_events.sum())
    assert left.n[left.part == "threshold"].isna().all()
    assert (left.n[left.part.isin(["column", "level"])].dropna() % 25 == 0).all()
    assert "clinic 0" not in left.to_csv()
