"""No patient is lost or misread in silence. Each test plants faults in sound stays, and reads what the build says."""

import numpy as np
import pandas as pd
import pytest
from harness import Project, simulated_stays
from scipy.stats import chi2_contingency

CHECKS = ["--select", "+int_sitecover__design_findings", "+int_sitecover__column_findings"]
STAYS = simulated_stays(6, 400).assign(
    admitted=lambda stays: (pd.Timestamp("2024-01-01") + pd.to_timedelta(stays.index % 700, "D")).astype(str)
)


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("lost"), {"risk_columns": ["risk"], "admitted_at": "admitted"})


def failed(user):
    """By code and subject: how many are affected, and the detail."""
    stages = " union all ".join(f"from int_sitecover__{stage}_findings" for stage in ("input", "column", "design"))
    found = user.query(f"from ({stages}) where n_affected > 0").fillna({"detail": ""})
    return {(row.code, row.subject): (row.n_affected, row.detail) for row in found.itertuples()}


def test_a_score_that_skips_the_sickest_costs_the_other_its_deaths(user):
    is_skipped = (STAYS.outcome == 1) & (STAYS.site_id == "h02") | (STAYS.index % 60 == 0)
    no_site = STAYS.index % 31 == 1  # These are like the rest.
    stays = STAYS.assign(v2=STAYS.risk.mask(is_skipped & ~no_site), site_id=STAYS.site_id.mask(no_site))
    user.put("stays", stays)
    user.build(
        "--select",
        "+sitecover__evidence",
        "+int_sitecover__column_findings",
        risk_columns=["risk", "v2"],
        rules=["label"],
    )
    lost, kept, found = stays[stays.v2.isna()], stays.dropna(subset=["v2", "site_id"]), failed(user)
    assert chi2_contingency([part.outcome.value_counts().sort_index() for part in (lost, kept)]).pvalue < 1e-9
    assert found["left_out_differ", "outcomes, no supplied probability"] == (
        len(lost),
        f"{lost.outcome.mean():.1%} had the event, against {kept.outcome.mean():.1%}",
    )
    assert ("left_out_differ", "outcomes, no site") not in found
    assert found["left_out_differ_at_sites", "outcomes by site, no supplied probability"] == (1, "h02")
    deaths = f"they hold {lost.outcome.sum()} of the {stays.outcome.sum()} deaths"
    assert found["cost_of_a_score", "stays without v2"] == (len(lost), deaths)
    faults = user.query(
        "from sitecover__evidence where answer = 'no' and question in ('scores_events', 'keeps_events')"
    )
    assert dict(zip(faults.predictor, faults.question, strict=True)) == {"risk": "keeps_events", "v2": "scores_events"}


def test_ids_dates_units_and_weights_are_named(user):
    stays = STAYS.assign(
        mrn=STAYS.index % 400,
        sodium=STAYS.sodium * np.where(STAYS.site_id == "h03", 88.4, 1),
        sampling_weight=np.where(STAYS.outcome, 1, 4),
    )
    stays.loc[:29, "admitted"] = ["1899-12-30", "1970-01-01 00:00:00", "9999-12-31"] * 10
    stays.loc[30:36, "admitted"] = "2180-05-06"
    user.put("stays", stays)
    found = failed(user.build(*CHECKS, patient_id="mrn"))
    assert found["local_patient_ids", "mrn"][0] == 400

    found = failed(user.build(*CHECKS, patient_id="mrn", patient_ids="site", test_from="2025-01-01"))
    site, _, factor, *words = found.pop(("scale_at_site", "sodium"))[1].split()
    assert (site, float(factor), words) == ("h03", pytest.approx(88.4, rel=0.1), ["times", "as", "high"])
    assert found == {
        ("placeholder_dates", "admitted"): (30, ""),
        ("future_dates", "admitted"): (7, ""),
        ("sampled_by_outcome", "sampling_weight"): (len(stays), ""),
    }
    flow = user.table("cohort_flow").set_index("step")
    assert (flow.n_removed["no admission time"], flow.n_stays.min()) == (30, len(stays) - 30)


@pytest.mark.parametrize("excluded", [[], [".id"]])
def test_stacked_copies_are_no_leak(user, excluded):
    stays = pd.concat([STAYS[::4].assign(**{".id": range(600), ".imp": copy}) for copy in range(5)], ignore_index=True)
    user.put("stays", stays.assign(stay_id=stays.index).drop(columns=["lactate", "sodium", "urine"]))
    found = failed(user.build(*CHECKS, exclude=excluded))
    assert {code for code, _ in found} == {"copied_rows", "repeated_stays"}
    assert found["copied_rows", ".id"][0] == 3000
    assert "--patient-id" in user.run.output


def test_points_and_dates_of_death_get_a_remedy(user):
    user.put(
        "stays",
        STAYS.assign(risk=(20 * STAYS.risk).round(), outcome=pd.to_datetime(STAYS.admitted).where(STAYS.outcome == 1)),
    )
    said = user.dbt("build", *CHECKS).output
    assert "if they are points, give --risk risk=points" in said
    assert "have a date for their outcome. Name the column in sitecover_event_at" in said


def test_a_risk_is_one_number_however_it_is_stored(user):
    risk = np.array([0, 0.07, 0.35, 0.7])[np.digitize(STAYS.risk, [0.05, 0.2, 0.5])]
    short, ph = risk.astype(np.float32), np.where(STAYS.index % 3, 7.35, 7.2)
    forms = {"four": short, "widened": short.astype(float), "percent": [f"{100 * value:g} %" for value in risk]}
    user.put("stays", STAYS.assign(risk=risk, ph=ph.astype(np.float32).astype(float), **forms))
    marts = ["--select", "+sitecover__flag_metrics", "+sitecover__performance", "+sitecover__thresholds"]
    user.build(*marts, risk_columns=["risk", *forms], flag_at=[0.35, 0.7], groups=[{"ph": [7.35]}], rules=["label"])
    for name in ("flag_metrics", "thresholds", "performance"):
        tables = {
            key: part.drop(columns="predictor").reset_index(drop=True)
            for key, part in user.table(name).groupby("predictor")
        }
        for form in forms:
            pd.testing.assert_frame_equal(tables[form], tables["risk"], check_exact=True)
    whole = tables["four"].fillna({"group_value": "all"}).query("population != 'site'").set_index("group_value")
    assert (whole.n["7.35 and over"], whole.n_certain["all"]) == ((ph == 7.35).sum(), (risk == 0).sum())
    flagged = user.table("flag_metrics").query("predictor == 'four' and population == 'all'").n_flagged
    assert flagged.tolist() == [(risk >= 0.35).sum(), (risk >= 0.7).sum()]
