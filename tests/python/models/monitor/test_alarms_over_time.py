"""Two years of a simulated network, through `dbt build`. A site's name says what happens to it from July 2025."""

import json

import duckdb
import numpy as np
import pandas as pd
import pytest
from harness import Project
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from sitecover.cli import main

CALIBRATOR = {"name": "ward", "version": 1}
MONITOR = ["--select", "+stg_sitecover__new_input", "+stg_sitecover__acknowledged", "tag:sitecover_monitor"]
LIVE = {
    "stops": {"no stays"},
    "shrinks": {"few stays"},
    "closed in alarm": {"no stays", "coverage", "high scores"},
    "more deaths": {"more deaths than expected"},
    "fewer deaths": {"fewer deaths than expected"},
    "new, risks halved": {"more deaths than expected"},
    "new protocol": {"lactate"},
    "new assay": {"lactate values"},
    "old name": {"no stays"},
}
QUIET = ["repaired", "known bias", "still in hospital", "small", "new name", "sound 1", "sound 2", "sound 3"]


def network():
    rng, sites = np.random.default_rng(5), [name for name in [*LIVE, *QUIET] if name != "new name"]
    site = np.repeat(sites, 36 * 300)
    n, month = len(site), np.tile(np.arange(-11, 25), len(sites) * 300)
    x, is_on, chance = rng.normal(-2.7, 1.3, n), month >= 7, rng.random(n)
    truth = x + is_on * (0.5 * (site == "more deaths") - 0.6 * (site == "fewer deaths")) + 0.6 * (site == "known bias")
    score = expit(x + is_on * (1.5 * (site == "closed in alarm") + (site == "repaired") * (month <= 12)))
    admitted = pd.to_datetime({"year": 2025 + (month - 1) // 12, "month": (month - 1) % 12 + 1, "day": 5})
    is_measured = rng.random(n) < np.where(is_on & np.isin(site, ["new protocol", "old name"]), 0.8, 0.5)
    is_open = (site == "still in hospital") & (month >= 23) & (chance < 0.7)
    stays = pd.DataFrame(
        {
            "stay_id": np.arange(n),
            "patient": np.arange(n),
            "site_id": np.where(is_on & (site == "old name"), "new name", site),
            "admitted": admitted,
            "left": (admitted + pd.Timedelta(days=9)).mask(is_open),
            "outcome": ((rng.random(n) < expit(truth)) & ~is_open).astype(int),
            "risk": score / (1 + (site == "new, risks halved")),
            "lactate": np.where(is_measured, rng.normal(3 + 1.5 * is_on * (site == "new assay"), 1), np.nan),
        }
    )
    is_gone = (np.isin(site, ["stops", "closed in alarm"]) & (month > 9)) | ((site == "new, risks halved") & ~is_on)
    is_gone |= (is_on & (site == "shrinks") & (chance < 0.7)) | ((site == "small") & (chance < 0.9))
    stays = stays[~is_gone]
    return stays[stays.admitted < "2025"], stays[stays.admitted >= "2025"]


STUDY, NEW = network()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    variables = {"risk_columns": ["risk"], "patient_id": "patient", "admitted_at": "admitted", "outcome_at": "left"}
    variables |= {"rules": ["label"], "assignments": 1, "apply": CALIBRATOR, "new_stays": "new", "simulated": True}
    mistyped = NEW[-1:].assign(stay_id=-1, patient=-1, admitted=pd.Timestamp("2052-03-01"))
    built = Project(tmp_path_factory.mktemp("years"), variables, stays=STUDY, new=pd.concat([NEW, mistyped]))
    return built.build(freeze=CALIBRATOR | {"rule": "label", "calibrate_on": "all_sites"})


def live(built):
    alarms = built.query("from sitecover__alarms where is_live and site_id is not null")
    return alarms.groupby("site_id").sign.agg(set).to_dict()


def found(built, code):
    return built.query(f"from sitecover__monitor_findings where code = '{code}' and status = 'fail'")


def state(built, capsys):
    capsys.readouterr()
    code = main(["alarms", str(built.folder), "--json"])
    return code, json.loads(capsys.readouterr().out)


def test_each_story_ends_as_it_should(built):
    alarms = live(built)
    assert {site: signs & alarms.get(site, set()) for site, signs in LIVE.items()} == LIVE
    assert not alarms.keys() & set(QUIET)
    first = built.query("select site_id, kind, min(month) as month from sitecover__alarms group by all")
    first = first.set_index(["site_id", "kind"]).month
    assert first["stops", "volume"] == pd.Timestamp("2025-10-01")
    assert first["more deaths", "calibration"] <= pd.Timestamp("2026-06-01")
    assert first["repaired", "coverage"] <= pd.Timestamp("2025-12-01")


def test_a_mistyped_year_and_a_new_name_are_pointed_out(built):
    assert found(built, "stray_dates")[["n_affected", "detail"]].to_numpy().tolist() == [[1, "in 2052 at sound 3"]]
    assert built.table("monitor_by_month").month.max() == pd.Timestamp("2026-12-01")
    assert "new name: old name" in found(built, "likely_renaming").detail[0]
    assert found(built, "reused_ids").empty


def test_a_patient_still_in_hospital_is_pending(built):
    assert built.table("monitor").n_pending.sum() == NEW.left.isna().sum() > 300


def test_performance_over_time_pools_months_where_deaths_are_few(built):
    table = built.table("monitor_performance")
    assert table.groupby(table.site_id.fillna("all")).size()[["all", "sound 1", "small"]].tolist() == [24, 24, 2]
    sets = built.query("from sitecover__applied_sets where month is not null")
    for row in table[table.site_id.isin(["small", "still in hospital"]) | table.site_id.isna()].itertuples():
        stays = sets[sets.month.between(row.first_month, row.last_month)]
        stays = stays if pd.isna(row.site_id) else stays[stays.site_id == row.site_id]
        known = stays.dropna(subset="outcome")
        assert row.auroc == pytest.approx(roc_auc_score(known.outcome.astype(int), known.risk))
        assert row.observed_to_expected == pytest.approx(known.outcome.sum() / known.risk.sum())
        assert row.share_ruled_out == pytest.approx((stays.prediction_set == "survival").mean())
        assert row.share_undecided + row.share_ruled_out + row.share_ruled_in == pytest.approx(1)


def test_a_scheduler_is_told_of_live_alarms(built, capsys):
    code, said = state(built, capsys)
    assert (code, said["status"], said["last_month"]) == (1, "alarm", "2026-12")
    (stopped,) = (alarm for alarm in said["alarms"] if alarm["site_id"] == "stops")
    assert (stopped["kind"], stopped["since"], stopped["month"]) == ("volume", "2025-10", "2026-11")
    assert main(["alarms", str(built.folder)]) == 1
    assert "Live alarm at stops since 2025-10" in capsys.readouterr().out


def test_acknowledged_alarms_stay_in_the_table_and_return_if_they_go_on(built):
    rows = [("closed in alarm", kind, "2027-12", "Closed") for kind in built.table("alarms").kind.unique()]
    rows += [("new protocol", "missingness", "2026-12-01", ""), ("more deaths", "calibration", "2026-06", "")]
    rows += [("nowhere", "volume", "2026-12", ""), ("stops", "volume", "soon", "")]
    built.put("seen", pd.DataFrame(rows, columns=["site_id", "kind", "month", "note"]))
    alarms = live(built.build(*MONITOR, acknowledged="seen", renamed_sites={"new name": "old name"}))
    assert not alarms.keys() & {"closed in alarm", "new protocol", "new name"}
    assert alarms["more deaths"] >= LIVE["more deaths"]
    assert alarms["stops"] == {"no stays"}
    assert built.query("from sitecover__alarms where site_id = 'closed in alarm'").is_acknowledged.all()
    assert found(built, "unread_acknowledgement").n_affected.tolist() == [2]
    # Under its old name the site is compared with the study again.
    assert alarms["old name"] == {"lactate"}
    assert "new name" not in str(found(built, "likely_renaming").detail.tolist())


def test_a_repaired_site_clears_in_three_complete_months_and_reused_ids_are_monitored(built, capsys):
    new = NEW[NEW.site_id.isin(["repaired", "sound 1"]) & (NEW.admitted < "2026-07")]
    built.put("new", new.assign(stay_id=range(len(new)), patient=range(len(new))))
    built.build(*MONITOR)
    assert built.table("monitor").n.sum() == len(new)
    assert found(built, "reused_ids").subject.sort_values().tolist() == ["patient ids", "stay ids"]
    assert len(built.table("alarms")) > 0
    code, said = state(built, capsys)
    assert (code, said["status"], said["last_month"]) == (0, "clear", "2026-06")
    assert main(["alarms", str(built.folder)]) == 0
    _, verdict, *reused, silent, extent = capsys.readouterr().out.splitlines()
    assert verdict == "No live alarm."
    assert [line.partition(" have an id from the study")[0] for line in reused] == [
        f"Warning: {kind} ids: some stays" for kind in ("patient", "stay")
    ]
    assert silent.startswith("Warning: sites of the study: 13 of 15 sites have sent no new stay")
    assert extent.startswith("Stays admitted after 2026-06 have not been monitored. The monitor was last built on 20")

    with duckdb.connect(built.warehouse) as db:
        db.execute("update sitecover__monitor_by_month set built_at = built_at - interval 50 day")
    code, said = state(built, capsys)
    assert (code, said["status"]) == (2, "stale")


def test_a_whole_feed_that_stops_is_an_alarm_and_local_thresholds_keep_their_past(built):
    new = NEW[(NEW.site_id == "sound 1") & (NEW.admitted < "2025-07")]
    built.put("new", new[new.admitted < "2025-06"])
    before = built.build(*MONITOR, simulated=False, local_recalibration=True).table("local_thresholds")
    silent = built.query("from sitecover__alarms where kind = 'volume'")
    assert silent.site_id.isna().all()
    assert (silent.month.min(), silent.is_live.sum()) == (pd.Timestamp("2025-06-01"), 3)
    built.put("new", new.assign(outcome=new.outcome.mask(new.admitted < "2025-03", 1 - new.outcome)))
    after = built.build(*MONITOR, local_recalibration=True).table("local_thresholds")
    pd.testing.assert_frame_equal(after[after.month < "2025-06"], before)
    assert len(after) == len(before) + 2
