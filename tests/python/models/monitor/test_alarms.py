"""Each broken feed, through `dbt build`. One network has a site for each, and two calibrators side by side."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from harness import Project, simulated_stays

from sitecover.cli import main

SIGNS = {
    "h00": {"constant scores"},
    "h01": {"zero scores"},
    "h02": {"low scores"},
    "h03": {"reversed scores"},
    "h04": {"null scores"},
    "h05": {"death coverage"},
    "h06": {"pending outcomes"},
    "h07": {"few deaths"},
    "h08": {"few deaths"},
    "h09": {"coverage"},
    "h10": {"sodium"},
    "h11": {"low scores"},
    "h12": {"high scores"},
    "new": {"low scores"},
    "new too": {"few deaths"},
}
SOUND = ["h13", "h14", "h15"]
FIRST, SECOND = ({"name": "ward", "version": version} for version in (1, 2))
MONITOR = ["--select", "int_sitecover__calibrator_store", "tag:sitecover_monitor"]
STAYS = simulated_stays(16, 800).assign(patient=lambda stays: "p" + stays.stay_id, admitted=pd.Timestamp("2024-01-01"))


def new_stays():
    """Twelve months of 300 stays a site. Feeds break from July, and at the two new sites from the start."""
    rng, new = np.random.default_rng(0), simulated_stays(18, 3600, seed=2)
    new = new.assign(
        stay_id="n" + new.stay_id,
        patient="q" + new.stay_id,
        site_id=new.site_id.replace({"h16": "new", "h17": "new too"}),
        admitted=pd.to_datetime({"year": 2025, "month": new.index % 12 + 1, "day": 9}),
        outcome=new.outcome.astype(float),
    )
    chance = rng.random(len(new))
    for site, column, values in [
        ("h00", "risk", 0.1),
        ("h01", "risk", 0),
        ("h02", "risk", new.risk / 100),
        ("h03", "risk", 1 - new.risk),
        ("h04", "risk", new.risk.where((chance < 0.6) & (new.admitted.dt.month < 12))),
        ("h05", "risk", rng.permutation(new.risk)),
        ("h06", "outcome", np.nan),
        ("h07", "outcome", 0),
        ("h08", "outcome", new.outcome.replace(1, np.nan)),
        ("h09", "risk", new.risk.where((new.outcome == 1) | (chance > 0.15), 0.97)),
        ("h10", "sodium", new.sodium.where(chance < 0.75)),
        ("h11", "risk", new.risk / 2),
        ("h12", "risk", (new.risk * 3).clip(upper=1)),
        ("new", "risk", new.risk / 100),
        ("new too", "outcome", 0),
    ]:
        is_broken = (new.site_id == site) & (new.admitted >= ("2025-01" if "new" in site else "2025-07"))
        new[column] = new[column].mask(is_broken, values)
    return new


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    variables = {
        "risk_columns": ["risk"],
        "patient_id": "patient",
        "admitted_at": "admitted",
        "assignments": 1,
        "new_stays": "new",
        "simulated": True,
    }
    new = new_stays()
    again = STAYS[::50].assign(stay_id="again " + STAYS.stay_id, admitted=pd.Timestamp("2025-01-09"))
    built = Project(tmp_path_factory.mktemp("alarms"), variables, stays=STAYS, new=pd.concat([new, again]))
    built.build(freeze=FIRST | {"rule": "risk_missingness"}, apply=FIRST)
    return built.build(*MONITOR, freeze=SECOND | {"rule": "label", "calibrate_on": "all_sites"}, apply=[FIRST, SECOND])


def signs(built, version):
    alarms = built.query(f"from sitecover__alarms where version = {version} and site_id is not null")
    return alarms[alarms.is_live].groupby("site_id").sign.agg(set), alarms


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("site", SIGNS)
def test_a_broken_feed_is_named_with_its_cause(built, version, site):
    live, alarms = signs(built, version)
    assert SIGNS[site] <= live[site]
    scores = alarms[(alarms.site_id == site) & (alarms.kind == "risk")]
    if "scores" in str(SIGNS[site]):
        assert set(scores.sign) == SIGNS[site]
        assert scores.month.min() <= pd.Timestamp("2025-03-01" if site == "new" else "2025-09-01")


def test_sound_sites_and_sound_months_raise_nothing(built):
    alarms = built.query("from sitecover__alarms where site_id not like 'new%'")
    assert not alarms.site_id.isin(SOUND).any()
    assert alarms.month.min() == pd.Timestamp("2025-07-01")


def test_alarms_reach_the_monitor_the_tests_and_the_report(built):
    months = built.query("from sitecover__monitor where version = 2").set_index(["site_id", "month"])
    assert months.loc["h02", "2025-07-01"][["has_risk_alarm", "has_event_coverage_alarm"]].all()
    assert months.has_outcome_alarm["h06"].any()
    assert months.loc["h04", "2025-12-01"][["n", "n_unscored", "has_risk_alarm"]].tolist() == [0, 300, True]
    kinds = ("coverage", "event_coverage", "risk", "outcome", "missingness", "calibration")
    assert built.run.having("warn") == {"sitecover_unmonitored", *(f"sitecover_{kind}_alarm" for kind in kinds)}
    assert "reversed scores under ward version 2: 1 of 18 sites have scores that look reversed" in built.run.output
    assert main(["report", str(built.folder)]) == 0
    html = (built.folder / "report.html").read_text()
    assert html[html.index('id="monitor"') :].count("It has scores that are all zero.") == 2
    assert html.index("Live alarm") < html.index("What is the evidence?")


def test_the_calibrators_patients_are_left_out(built):
    again = built.query("from sitecover__applied_sets where stay_id like 'again%'")
    roles = built.table("site_roles").set_index("site_id").role
    assert again.is_seen.tolist() == ((again.version == 2) | (roles[again.site_id].to_numpy() != "test")).tolist()
    assert not again.is_seen.all()


def test_another_outcome_column_is_refused(built):
    run = built.dbt("build", *MONITOR, apply=FIRST, outcome="age")
    assert "version 1 was frozen for the outcome column outcome, and sitecover_outcome is age" in run.output


def test_format_1_gets_every_alarm_without_outcomes_or_study_scores(built):
    """Version 2 is cut down to what format 1 held, and must give the same sets too."""
    before = built.query("from sitecover__applied_sets where version = 2 and stay_id like 'n%' order by stay_id")
    with duckdb.connect(built.warehouse) as db:
        db.execute("""
            use main_sitecover_private;
            insert into int_sitecover__calibrator_store by name
            select * exclude (calibrate_on, risk_band, group_number, level, patient_id, risk, memberships, range) replace (
                3 as version, 1 as format_version, range as stratum, if(part = 'stay', null, label) as label,
                if(part = 'stay', null, site_id) as site_id
            )
            from int_sitecover__calibrator_store left join range(48) on part = 'threshold'
            where version = 2 and coalesce(risk_band, 1) = 1
        """)
    built.build(*MONITOR, apply={"name": "ward", "version": 3})
    after = built.query("from sitecover__applied_sets where stay_id like 'n%' order by stay_id")
    pd.testing.assert_frame_equal(after, before.assign(version=after.version))
    live, _ = signs(built, 3)
    assert {site: SIGNS[site] & live.get(site, set()) for site in SIGNS} == SIGNS
    assert not set(SOUND) & set(live.index)

    new = new_stays()
    built.put("new", new[new.admitted < "2025-10"].assign(outcome=np.nan))
    live, _ = signs(built.build(*MONITOR, apply={"name": "ward", "version": 3}), 3)
    assert all(found <= live[site] for site, found in SIGNS.items() if "scores" in str(found))
