"""New stays are read as the study's were, by `score`, the `Calibrator` class and the monitor alike."""

import json

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from harness import FIXTURES, Project, roles_frame, simulated_stays

from sitecover import InputError, InputWarning
from sitecover.calibrators import Calibrator, document
from sitecover.cli import main

MONITOR = ["--select", "new", "tag:sitecover_monitor"]
STAYS = simulated_stays(5, 500).assign(
    lactate=lambda stays: stays.lactate.fillna(-9),
    ward=lambda stays: np.where(stays.risk > 0.15, "Emergency", np.where(stays.index == 7, "Rare", "NA")),
    vent=lambda stays: stays.index % 2,
)
NEW = STAYS[::5].assign(stay_id=lambda stays: "n" + stays.stay_id).reset_index(drop=True)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    calibrator = {"name": "c", "version": 1}
    variables = {"predictors": ["lr"], "exclude": ["risk"], "missing_codes": {"lactate": [-9]}, "roles": "roles"}
    variables |= {"rules": ["label"], "intervals": False, "freeze": calibrator | {"rule": "label"}}
    variables |= {"apply": calibrator, "new_stays": "new", "jobs": 1}
    built = Project(tmp_path_factory.mktemp("inputs"), variables, stays=STAYS, new=NEW, roles=roles_frame("ttscx"))
    built.build("--select", "+tag:sitecover_monitor", "+int_sitecover__calibrator_store")
    assert (
        main(["export", str(built.folder), "--name", "c", "--version", "1", "--out", str(built.folder / "c.json")]) == 0
    )
    built.sets = built.table("applied_sets").prediction_set.tolist()
    assert built.query("from sitecover__monitor_findings where status = 'fail' and code not like '%monitored'").empty
    return built


def score(calibrator, stays, folder):
    stays.to_csv(folder / "new.csv", index=False)
    is_done = main(["score", str(calibrator), str(folder / "new.csv"), "--out", str(folder / "sets.csv")]) == 0
    return pd.read_csv(folder / "sets.csv").prediction_set.tolist() if is_done else None


def test_the_summary_holds_no_single_patients_value(built):
    parts = json.loads((built.folder / "c.json").read_text())["parts"]
    assert sorted(row["level"] for row in parts["level"]) == ["Emergency", "NA"]
    (lactate,) = (row for row in parts["column"] if row["column_name"] == "lactate")
    low, high = STAYS.lactate[STAYS.lactate > -9].quantile([0.02, 0.98])
    assert (lactate["low"], lactate["high"]) == pytest.approx((low - 0.05, high + 0.05), abs=0.06)
    assert round(lactate["low"], 1) == pytest.approx(lactate["low"])


def test_codes_and_spellings_give_the_studys_sets_and_doubts_are_named(built, tmp_path, capsys):
    shouted = NEW.assign(ward=NEW.ward.replace("Emergency", " EMERGENCY"))
    written = shouted.assign(vent=np.where(NEW.vent, "Yes", "No"), risk=["high", *NEW.risk[1:]])
    assert score(built.folder / "c.json", written, tmp_path) == built.sets
    assert "Warning" not in capsys.readouterr().out
    calibrator = Calibrator(built.folder / "c.json")
    assert (
        calibrator.predict_all(pa.Table.from_pandas(written.drop(columns="risk")))["prediction_set"].to_pylist()
        == built.sets
    )

    odd = shouted.assign(stay_id="o" + NEW.stay_id, sodium=np.nan, age=NEW.age.mask(NEW.index < 50, 999))
    odd.loc[:59, "ward"] = "Transfer"
    built.put("new", shouted)
    assert built.build(*MONITOR).table("applied_sets").prediction_set.tolist() == built.sets
    built.put("new", odd)
    found = built.build(*MONITOR).query(
        "from sitecover__monitor_findings where check_name = 'new_values' and n_affected > 0"
    )
    assert set(zip(found.code, found.subject, found.n_affected, strict=True)) == {
        ("empty_input", "sodium", 500),
        ("far_values", "age", 50),
        ("unseen_levels", "ward", 60),
    }
    assert score(built.folder / "c.json", odd, tmp_path) == built.table("applied_sets").prediction_set.tolist()
    said = capsys.readouterr().out
    for words in (
        "'sodium': all 500 stays lack",
        "'age': 50 of 500 values are far",
        "'ward': 60 of 500 values are levels",
    ):
        assert words in said
    with pytest.warns(InputWarning, match="'age': 1 of 1 values are far outside"):
        calibrator.predict(NEW.iloc[0].to_dict() | {"age": 999})


@pytest.mark.parametrize("factor", [88.4, 1 / 88.4])
def test_another_unit_is_refused(built, tmp_path, capsys, factor):
    new = NEW.assign(sodium=NEW.sodium * factor)
    assert score(built.folder / "c.json", new, tmp_path) is None
    assert "'sodium'" in capsys.readouterr().err
    with pytest.raises(InputError, match="Is it in another unit"):
        Calibrator(built.folder / "c.json").predict_all(pa.Table.from_pandas(new))
    if factor > 1:
        months = pd.Timestamp("2024-01-01") + pd.to_timedelta(NEW.index * 730 // len(NEW), "D")
        is_changed = months >= "2025-11-01"  # Under a tenth of the history.
        new = NEW.assign(
            admitted=months.where(~is_changed, "2025-11-15"), sodium=new.sodium.where(is_changed, NEW.sodium)
        )
        built.put("new", new)
        stopped = built.dbt("build", *MONITOR, admitted_at="admitted")
        assert stopped.having("fail") == {"sitecover_new_scale"}
        assert "sodium in the latest month" in stopped.output


def test_each_format_keeps_its_reading_of_four_byte_risks(tmp_path):
    """The fixture is never regenerated. Its threshold for survival is 0.3, which four bytes store as a little more."""
    rows = json.loads((FIXTURES / "calibrators_format_3.json").read_text())
    rows += [row | {"version": 2, "format_version": 2} for row in rows if row["part"] != "level"]
    new = pd.DataFrame({"score": np.float32([0.3, 0.31] * 10), "lactate": "n/a", "site_id": "h", "outcome": 0})
    new["stay_id"], expected = new.index.astype(str).str.zfill(2), {3: ["both labels", "death"] * 10, 2: ["death"] * 20}
    (tmp_path / "rows.json").write_text(json.dumps(rows))
    user = Project(
        tmp_path,
        {"stays": None, "new_stays": "new", "apply": [{"name": "fixture", "version": v} for v in (2, 3)]},
        new=new,
    )
    user.build("--select", "+int_sitecover__calibrator_store")
    with duckdb.connect(user.warehouse) as db:
        db.execute(
            f"insert into main_sitecover_private.int_sitecover__calibrator_store by name from '{tmp_path / 'rows.json'}'"
        )
    sets = user.build().table("applied_sets")
    assert "were measurements in the study, and are absent or of another type now" in user.run.output
    for version, wanted in expected.items():
        assert sets.prediction_set[sets.version == version].tolist() == wanted
        document.write([row for row in rows if row["version"] == version], tmp_path / "c.json", with_ids=False)
        assert (
            Calibrator(tmp_path / "c.json").predict_all(pa.Table.from_pandas(new))["prediction_set"].to_pylist()
            == wanted
        )

    labels = new.assign(score=new.index % 2)
    with pytest.warns(InputWarning, match="look like a model's labels"):
        Calibrator(tmp_path / "c.json").predict_all(pa.Table.from_pandas(labels))
    user.put("new", labels)
    assert "sitecover_new_labels" in user.build(*MONITOR).run.having("warn")
