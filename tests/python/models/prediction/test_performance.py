"""A committee's questions, on one build: two versions of a readmission model, tested on a later year."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from harness import Project, simulated_stays
from quick_dbt import main_in_process
from recovery import Outsider, as_read, exported
from scipy import stats
from scipy.special import expit, logit
from sklearn.metrics import brier_score_loss, confusion_matrix, roc_auc_score
from statsmodels.stats.meta_analysis import combine_effects

from sitecover.cli import main
from sitecover.report import marts
from sitecover.report.privacy import publishable
from sitecover.report.text.console import coverage_summary

NAMES = ["home", "re'admission <b>"]
SIZES = [2400, 1800, 1500, 1200, 900, 800, 700, 600, 500, 400, 400, 90]


@pytest.fixture(scope="module")
def stays():
    """In the later year, h00 has more events than its risks say. h11 then has few, and h12 has closed."""
    rng = np.random.default_rng(5)
    stays = simulated_stays(13, 2400)
    stays = stays[stays.index % 2400 < np.repeat([*SIZES, 300], 2400)].reset_index(drop=True)
    days = rng.integers(0, np.where(stays.site_id == "h12", 366, 731))
    stays["admitted"] = pd.Timestamp("2024-01-01 23:30") + pd.to_timedelta(days, "D")
    stays["is_later"] = stays.admitted >= "2025-01-01"
    stays.loc[stays.is_later & (stays.site_id == "h00") & (stays.index % 7 == 0), "outcome"] = 1
    stays.loc[stays.index % 1500 == 3, "admitted"] = pd.NaT
    stays.loc[stays.index % 1400 == 5, "ward"] = None
    return stays.assign(old=expit(1.5 * logit(stays.risk.clip(0.005, 0.995)) + rng.normal(0, 1.5, len(stays))))


@pytest.fixture(scope="module")
def built(tmp_path_factory, stays):
    new = stays[stays.admitted >= "2025-09-01"]
    variables = {
        "risk_columns": ["risk", "old"],
        "rules": ["pooled", "missingness", "label", "new_site_label"],
        "exclude": ["is_later"],
        "groups": ["ward", {"age": [60]}],
        "admitted_at": "admitted",
        "test_from": "2025-01-01",
        "flag_at": [0.3, 0.2],
        "outcome_names": NAMES,
        "freeze": {"name": "c", "version": 1, "predictor": "old", "rule": "new_site_label"},
        "apply": {"name": "c", "version": 1},
        "new_stays": "new",
    }
    built = Project(tmp_path_factory.mktemp("committee"), variables, stays=stays, new=new).build()
    assert main(["report", str(built.folder), "--csv"]) == 0
    return built


@pytest.fixture(scope="module")
def later(stays):
    return stays[stays.admitted >= "2025-01-01"]


def members(later, row):
    if row.population != "group":
        return later[later.site_id == row.site_id] if row.population == "site" else later
    if row.group_column == "age":
        return later[(later.age < 60) == (row.group_value == "under 60")]
    return later[later.ward.isna() if pd.isna(row.group_value) else later.ward == row.group_value]


def test_later_stays_are_tested_and_earlier_ones_calibrate(built, stays, later):
    roles = built.table("stay_roles")
    assert set(roles.stay_id[roles.role == "test"]) == set(later.stay_id)
    assert set(roles.role) == {"select", "calibrate", "test"}
    assert built.table("cohort_flow").set_index("step").n_removed["no admission time"] == stays.admitted.isna().sum()
    assert "from sitecover_test_from on, so the results say nothing of them. (h12)" in built.run.output
    sites = built.table("coverage_by_site").query("predictor == 'risk' and rule == 'label'")
    assert sites.site_id[sites.verdict_1 == "under"].tolist() == ["h00"]
    assert built.table("rules").guarantee.str.contains("only if they are like the earlier ones").all()


def test_no_later_stay_shapes_a_threshold_and_all_are_monitored(built, stays, later):
    earlier = stays[(stays.admitted < "2025-01-01") & (stays.outcome == 1)]
    own = earlier.groupby("site_id").old.agg(lambda risks: np.sort(1 - risks)[-(-9 * len(risks) // 10) - 1])
    found = built.table("thresholds").query("predictor == 'old' and rule == 'new_site_label'")
    found = found[found.cell.str.startswith("label 1")].set_index("site_id").threshold
    assert found.to_dict() == pytest.approx({site: own.drop(site).max() for site in later.site_id.unique()})
    assert built.table("monitor").n.sum() == (stays.admitted >= "2025-09-01").sum()


def test_flag_metrics_equal_scikit_learns(built, later):
    table = built.table("flag_metrics")
    assert len(table) == 2 * 2 * (1 + 12 + 6)
    assert (later.risk == 0.2).any()
    for row in table.itertuples():
        stays = members(later, row)
        tn, fp, fn, tp = (
            confusion_matrix(stays.outcome, stays[row.predictor] >= row.flag_at, labels=[0, 1]).ravel().astype(float)
        )
        n, odds = len(stays), row.flag_at / (1 - row.flag_at)
        with np.errstate(invalid="ignore"):
            expected = [
                n,
                (tp + fp) / n,
                tp / (tp + fn),
                tn / (tn + fp),
                tp / (tp + fp),
                (tp - odds * fp) / n,
                (tp + fn - odds * (tn + fp)) / n,
            ]
        found = [
            row.n,
            row.flag_rate,
            row.sensitivity,
            row.specificity,
            row.ppv,
            row.net_benefit,
            row.net_benefit_flagging_all,
        ]
        assert found == pytest.approx(expected, abs=1e-12, nan_ok=True)


def test_calibration_and_intervals_equal_their_peers(built, later):
    table = built.table("performance").query("n_events >= 5")
    assert len(table) >= 2 * (1 + 12 + 5)
    for row in table.itertuples():
        y, risk = (members(later, row)[name].to_numpy() for name in ("outcome", row.predictor))
        x = logit(risk.clip(1e-6, 1 - 1e-6))
        slope = sm.GLM(y, sm.add_constant(x), sm.families.Binomial()).fit()
        level = sm.GLM(y, np.ones(len(y)), sm.families.Binomial(), offset=x).fit()
        for name, fit in (("calibration_slope", slope), ("calibration_intercept", level)):
            found = [getattr(row, name + end) for end in ("", "_lower", "_upper")]
            assert found == pytest.approx([fit.params[-1], *fit.conf_int()[-1]], abs=1e-4)
        auroc, k, n = roc_auc_score(y, risk), y.sum(), len(y)
        assert (row.auroc, row.brier, row.expected_events) == pytest.approx(
            (auroc, brier_score_loss(y, risk), risk.sum())
        )
        variance = (
            auroc * (1 - auroc) * (1 + (n / 2 - 1) * ((1 - auroc) / (2 - auroc) + auroc / (1 + auroc))) / k / (n - k)
        )
        ends = expit(logit(auroc) + np.array([-1.96, 1.96]) * np.sqrt(variance) / auroc / (1 - auroc))
        assert [row.auroc_lower, row.auroc_upper] == pytest.approx(ends, abs=1e-5)
        exact = stats.chi2.ppf([0.025, 0.975], [2 * k, 2 * k + 2]) / 2 / risk.sum()
        assert [row.observed_to_expected_lower, row.observed_to_expected_upper] == pytest.approx(exact, rel=0.01)


def test_differences_between_sites_equal_a_meta_analysis(built):
    sites = built.table("performance").query("predictor == 'risk' and population == 'site' and n_events >= 10")
    error = (sites.calibration_slope_upper - sites.calibration_slope) / 1.959964
    peer = combine_effects(sites.calibration_slope.to_numpy(), error.to_numpy() ** 2, method_re="dl")
    found = built.table("site_differences").query("predictor == 'risk'").set_index("measure")
    slope = found.loc["calibration_slope"]
    assert [slope.q, slope.i_squared, slope.between_site_sd**2, slope.common_value] == pytest.approx(
        [peer.q, peer.i2, peer.tau2, peer.mean_effect_fe]
    )
    assert found.is_beyond_chance.all()


def test_predictor_pairs_equal_a_jackknife_by_hand(built, later):
    sets = built.table("prediction_sets").query("rule == 'label'")
    sets = sets.assign(has_both=sets.includes_0 & sets.includes_1)
    by_site, deaths = later.groupby("site_id"), later.groupby("site_id").outcome.sum()
    measures = {
        "auroc": (lambda name: by_site.apply(lambda s: roc_auc_score(s.outcome, s[name])), deaths),
        "brier": (lambda name: by_site.apply(lambda s: brier_score_loss(s.outcome, s[name])), by_site.size()),
        "coverage_1": (
            lambda name: sets[(sets.predictor == name) & (sets.outcome == 1)].groupby("site_id").is_covered.mean(),
            deaths,
        ),
        "share_both": (lambda name: sets[sets.predictor == name].groupby("site_id").has_both.mean(), by_site.size()),
    }
    found = (
        built.table("predictor_pairs")
        .query("predictor == 'risk' and (rule == 'label' or rule.isna())")
        .set_index("measure")
    )
    for measure, (at_sites, weights) in measures.items():
        gains = at_sites("risk") - at_sites("old")
        without = [np.average(gains.drop(site), weights=weights.drop(site)) for site in gains.index]
        mean, margin = np.average(gains, weights=weights), stats.t.ppf(0.975, 11) * np.sqrt(11 * np.var(without))
        assert found.loc[measure, ["difference", "lower", "upper"]].tolist() == pytest.approx(
            [mean, mean - margin, mean + margin], abs=1e-6
        )
    assert found.lower["auroc"] > 0


def test_nothing_speaks_of_deaths(built, tmp_path, capsys):
    assert {*NAMES} < set(built.table("applied_sets").prediction_set)
    html = (built.folder / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"<[^>]*>", " ", html[html.index("<body>") : html.index("<script")])
    assert "re&#39;admission &lt;b&gt; cases" in page
    said = [
        built.table(name)
        .filter(["message", "detail", "subject", "reason", "guarantee", "needs", "description"])
        .to_csv()
        for name in ("findings", "monitor_findings", "recommendation", "rules")
    ]
    for text in (page, coverage_summary(built.warehouse), *said):
        assert re.findall(r"(?i).{0,30}(?:death|surviv|\bdied|mortal).{0,30}", text) == []

    file = str(tmp_path / "c.json")
    assert main(["export", str(built.folder), "--name", "c", "--version", "1", "--out", file]) == 0
    assert main(["score", file, str(built.folder / "new.parquet"), "--out", str(tmp_path / "sets.csv")]) == 0
    assert set(pd.read_csv(tmp_path / "sets.csv").prediction_set) == set(built.table("applied_sets").prediction_set)


@pytest.fixture(scope="module")
def exact(built):
    return publishable(marts.read(marts.Place(built.warehouse)).tables, 0)


@pytest.fixture(scope="module")
def truth(exact, later):
    counts = Outsider(as_read(exact), is_exact=True).small_counts()
    assert counts["deaths", ("site", "h11")] == later.outcome[later.site_id == "h11"].sum()
    assert len(counts) > 200
    return counts


def test_no_small_count_is_recovered_from_the_csv_files_or_the_page(built, truth):
    html = (built.folder / "report.html").read_text(encoding="utf-8")
    drawn = json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', html, re.DOTALL)[1])["tables"]
    for tables in (
        exported(built.folder / "csv"),
        {name: pd.DataFrame(t["rows"], columns=t["columns"]) for name, t in drawn.items()},
    ):
        outsider = Outsider(tables)
        assert outsider.small_counts() == {}
        assert all(outsider.ranges[name][0] <= count <= outsider.ranges[name][1] for name, count in truth.items())


DEATHS = ("deaths", ("site", "h11"))
# Each leak leaves some columns unrounded, in the rows where that shows no small count by itself.
LEAKS = {
    "a rate gives its denominator": ({"coverage_by_site": ("site_id == 'h11'", ["coverage_1"])}, DEATHS),
    "a ratio gives its numerator": (
        {"site_performance": ("site_id == 'h11'", ["observed_to_expected", "expected_events"])},
        DEATHS,
    ),
    "the total less the other sites": (
        {"coverage_by_site": ("n_events > 10", ["n_events"]), "rule_summary": ("n > 0", ["n_events"])},
        DEATHS,
    ),
    "no survivor is missed": (
        {
            "coverage_by_site": (
                "rule == 'pooled' and predictor == 'risk' and coverage_0 == 1",
                ["coverage", "coverage_0"],
            )
        },
        None,
    ),
    "across rules": (
        {
            "coverage_by_site": ("n_events > 10 and rule == 'label'", ["coverage_1"]),
            "rule_summary": ("rule == 'pooled'", ["patient_coverage_1"]),
        },
        DEATHS,
    ),
    "across predictors": (
        {
            "site_performance": ("n_events > 10 and predictor == 'old'", ["n_events"]),
            "rule_summary": ("predictor == 'risk'", ["n_events"]),
        },
        DEATHS,
    ),
    "across groups": ({"coverage_by_group": ("n > 10", ["n"])}, ("n", ("ward", "nan"))),
    "across months": (
        {"monitor": ("n_labelled > 10", ["n_labelled"]), "monitor_by_month": ("n_labelled > 10", ["n_labelled"])},
        None,
    ),
}


@pytest.mark.parametrize("leak", LEAKS)
def test_planted_leaks_are_recovered(built, exact, truth, leak):
    tables, (planted, wanted) = exported(built.folder / "csv"), LEAKS[leak]
    for name, (where, columns) in planted.items():
        rows = (
            exact[name]
            .astype(dict.fromkeys(exact[name].filter(regex="^(n|n_events|n_labelled|coverage_0)$"), float))
            .query(where)
            .index
        )
        tables[name] = tables[name].astype(dict.fromkeys(columns, object))
        tables[name].loc[rows, columns] = exact[name].loc[rows, columns]
    recovered = Outsider(tables).small_counts()
    assert recovered
    assert recovered.items() <= truth.items()
    assert wanted is None or wanted in recovered


def test_large_sites_and_the_whole_show_their_coverage_of_events(built):
    tables, sites = exported(built.folder / "csv"), built.table("coverage_by_site")
    both = tables["coverage_by_site"].merge(sites, on=["predictor", "rule", "site_id"], suffixes=("", "_exact"))
    assert both.coverage_1_exact.between(both.coverage_1_at_least, both.coverage_1_at_most).all()
    assert (both.coverage_1_at_most - both.coverage_1_at_least)[both.n_events_exact > 30].max() <= 0.5
    whole = tables["rule_summary"]
    assert (whole.patient_coverage_1_at_most - whole.patient_coverage_1_at_least).max() < 0.02


def test_one_hospital_is_fitted_on_its_earlier_stays(tmp_path, stays, capsys):
    one = stays[stays.site_id == "h01"].drop(columns=["is_later", "risk", "old"])
    one.to_csv(tmp_path / "one.csv", index=False)
    command = [
        "run",
        str(tmp_path / "one.csv"),
        "--stay-id",
        "stay_id",
        "--admitted-at",
        "admitted",
        "--out",
        str(tmp_path / "out"),
    ]
    assert (
        main_in_process([*command, "--test-from", "2025-01-01", "--var", "predictors=[lr]", "--var", "intervals=false"])
        == 0
    )
    assert "The test stays are those admitted from 2025-01-01" in " ".join(capsys.readouterr().out.split())
    tables = marts.read(marts.Place(tmp_path / "out")).tables
    assert set(tables["coverage_by_site"].n) == {(one.admitted >= "2025-01-01").sum()}


@pytest.mark.validate
def test_intervals_cover_and_differences_between_sites_are_sized(tmp_path):
    """1,000 simulated sites whose `risk` is right. `off` is too low or high at each, by a factor with an SD of 0.2."""
    rng, site = np.random.default_rng(0), np.repeat(np.arange(1000), 400)
    risk = expit(rng.normal(-2.6, 1.2, (2, len(site))))
    outcome, factors = rng.random(risk.shape) < risk, rng.gamma(25, 1 / 25, 1000)
    stays = pd.DataFrame(
        {"site_id": site, "outcome": outcome[0], "risk": risk[0], "off": (risk[0] / factors[site]).clip(max=1)}
    )
    built = Project(
        tmp_path, {"risk_columns": ["risk", "off"], "assignments": 2}, stays=stays.assign(stay_id=stays.index)
    )
    built.build("--select", "+sitecover__site_differences")
    sites = built.table("performance").query("predictor == 'risk' and population == 'site'")
    truths = {
        "auroc": roc_auc_score(outcome[1], risk[1]),
        "observed_to_expected": 1,
        "calibration_intercept": 0,
        "calibration_slope": 1,
    }
    covered = {
        name: ((sites[f"{name}_lower"] <= truth) & (truth <= sites[f"{name}_upper"])).mean()
        for name, truth in truths.items()
    }
    found = built.table("site_differences").set_index(["predictor", "measure"])
    print(covered, found.between_site_sd)
    assert min(covered.values()) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 1000)
    assert not found.is_beyond_chance["risk"].any()
    assert found.is_beyond_chance["off", "observed_to_expected"]
    assert found.between_site_sd["off", "observed_to_expected"] == pytest.approx(factors.std(), abs=0.02)
