"""Scales, mending, flags, usefulness and fairness, for good and bad scores in one simulated network."""

import sqlite3
from contextlib import closing, nullcontext
from math import ceil

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import ward_reference as reference
from harness import DATA, FIXTURES, Project, needs_data, query
from networks import network
from quick_dbt import main_in_process
from recovery import Outsider, exported
from scipy.special import expit, logit
from sklearn.isotonic import IsotonicRegression
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss, roc_auc_score

from sitecover import InputError, InputWarning
from sitecover.calibrators import Calibrator
from sitecover.cli import main
from sitecover.library.sources import physionet2012
from sitecover.report.text.console import coverage_summary

SCALES = {"percent": "percent", "survival": "survival", "points": "points", "coma": "low_points"}
SCALES |= {"backwards": "points", "bent": "points", "constant": "points"}
TARGETS = [("flag_rate", 0.08), ("sensitivity", 0.9)]
WARD = {"name": "ward", "version": 1}


def simulated(sizes, seed):
    stays, truth, rng = network(sizes, seed)
    group, is_high = rng.choice(["A", "B", "C"], len(stays), p=[0.6, 0.25, 0.15]), stays.site_id.isin(["h01", "h04"])
    points = np.clip(np.round(2 * (truth + 5 + 0.8 * is_high)), 0, 24)
    noise = expit(np.random.default_rng(seed + 100).normal(logit(stays.outcome.mean()) - 0.1, 0.5, len(stays)))
    # Its values change just short of 8% of the stays, and of 10% of the deaths, so that cut-offs jump between folds.
    edges = [np.quantile(truth[stays.outcome == 1], 0.098), *np.quantile(truth, [0.7, 0.9202, 0.98])]
    return stays.assign(
        ethnicity=group,
        sound=expit(truth).round(5),
        percent=(100 * expit(truth).round(5)).round(3),
        survival=(1 - expit(truth).round(5)).round(5),
        high=expit(truth + 0.9 * is_high),
        biased=expit(truth - 0.8 * (group == "B")),
        blunt=expit(-2.2 + 0.3 * (truth + 2.7 + rng.normal(0, 1.8, len(stays))) / 2),
        points=points,
        coma=np.clip(np.round(7 - 2 * truth), 3, 15),
        backwards=24 - points,
        bent=np.round(np.exp(np.clip(truth + 5, 0, 4.4))),
        constant=3,
        blind=np.where(group == "C", noise, expit(truth)),
        lost=np.where(stays.site_id == "h03", noise, expit(truth + 0.5)),
        tied=np.array([0.02, 0.08, 0.2, 1 / 3, 0.6])[np.searchsorted(edges, truth)],
    )


STAYS = simulated([2000] * 6 + [90], 7)
SCORES = list(STAYS.columns[5:])
# Since the study, points have risen at h00 and mean nothing at h02. h07 is new.
NEW = simulated([3000] * 8, 8).assign(stay_id=lambda new: "n" + new.stay_id)
NEW.loc[NEW.site_id == "h00", "points"] += 3
NEW.loc[NEW.site_id == "h02", "points"] = np.random.default_rng(0).permutation(NEW.points[NEW.site_id == "h02"])
NEW.loc[::500, "points"] = -1


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    variables = {
        "risk_columns": SCORES,
        "risk_scales": SCALES,
        "groups": ["ethnicity"],
        "rules": ["label", "panel_label"],
    }
    variables |= {
        "mend": True,
        "flag_rate": 0.08,
        "flag_sensitivity": [0.9],
        "flag_at": [0.3, 9],
        "missing_codes": [-1],
    }
    variables |= {"admitted_at": "admitted", "simulated": True, "apply": WARD, "new_stays": "new"}
    variables["freeze"] = WARD | {"predictor": "points", "rule": "label", "flag": {"flag_rate": 0.08, "scope": "site"}}
    return Project(tmp_path_factory.mktemp("ward"), variables, is_as_shipped=True, stays=STAYS, new=NEW).build()


@pytest.fixture(scope="module")
def stays(built):
    return STAYS.merge(built.query("select stay_id, fold from int_sitecover__cohort"))


@pytest.fixture(scope="module")
def said(built):
    """What `sitecover show` says of each score."""
    blocks = [" ".join(block.split()) for block in coverage_summary(built.warehouse).split("\n\n")]
    return {block.partition(",")[0]: block for block in blocks if ", at a target" in block}


def rows(built, table, predictor):
    return built.query(f"from sitecover__{table} where predictor = '{predictor}' order by all")


def worse(stays, name):
    """A score as a number that rises with risk."""
    return stays[name] * (-1 if SCALES.get(name) in ("survival", "low_points") else 1)


def test_each_score_fails_its_own_questions(built):
    faults = built.query("from sitecover__evidence where answer = 'no'").groupby("predictor").question.agg(set)
    assert {"sound", "percent", "survival"}.isdisjoint(faults.index)
    assert (
        {"fair", "percentages"} <= faults["biased"] and "percentages" in faults["high"] and "useful" in faults["blunt"]
    )
    assert "ranks" in faults["backwards"] and "ranks" in faults["constant"]
    assert [name for name, found in faults.items() if "fair" in found] == ["biased"]
    assert not any("percentages" in faults.get(name, ()) for name in SCALES)
    assert set(built.table("recommendation").rule) == {"label"} and set(built.table("cutoffs").cell) == {"all"}


def test_what_people_are_told(said):
    assert (
        said["biased"]
        .split(" no ")[1]
        .startswith(
            "Is it as right for each patient group as for the rest? Beside what the score expects, ethnicity: B has"
        )
    )
    assert "ethnicity: A has" not in said["biased"]
    assert "Mending helps" in said["high"] and "Show only the mended ones." in said["high"]
    assert "Use the score without it" in said["sound"]
    assert "try --risk backwards=low_points" in said["backwards"] and "high risk is" not in said["backwards"]
    assert "Flagging at 30% gains next to nothing" in said["blunt"] and "ranks better" in said["blunt"]
    assert (
        "Points claim none" in said["points"]
        and "high risk is from" in said["points"]
        and "high risk is up to" in said["coma"]
    )


def test_noise_in_one_group_is_named_though_it_is_right_on_average(built, said):
    own = STAYS[STAYS.ethnicity == "C"]
    assert roc_auc_score(own.outcome, own.blind) < 0.55 and own.blind.sum() == pytest.approx(
        own.outcome.sum(), rel=0.15
    )
    groups = built.query("from sitecover__fairness where measure = 'observed_to_expected'").set_index("predictor")
    assert groups.loc["blind"].query("is_weak and is_miscalibrated").group_value.tolist() == ["C"]
    assert not groups.loc[["sound", "high", "biased", "points"]].is_weak.any()
    answers = rows(built, "evidence", "blind").set_index("question").answer
    assert answers[["every_group", "percentages", "fair"]].tolist() == ["no", "no", "unknown"]
    assert "Do not choose among the patients in ethnicity: C by this score." in said["blind"]


def test_no_shift_or_cutoff_is_said_to_mend_noise_at_one_site(built, said):
    sites = rows(built, "mending", "lost").dropna(subset="site_id").set_index("site_id")
    assert sites.observed_to_expected_mended["h03"] == pytest.approx(1, abs=0.1)
    assert sites.query("is_still_wrong").index.tolist() == ["h03"]
    assert "Show only the mended ones, and none for h03." in said["lost"] and "at those sites" not in said["lost"]


def test_a_tied_cutoff_does_what_is_printed_beside_it(built, stays, said):
    row = rows(built, "flag_cutoffs", "tied").query("target == 'flag_rate' and scope == 'network'")
    whole, is_flagged = row[row.site_id.isna()].iloc[0], STAYS.tied >= 0.333333
    by_fold = {reference.cutoff(stays.tied[stays.fold != k].to_numpy(), None, "flag_rate", 0.08, "") for k in range(10)}
    assert by_fold == {1 / 3, 0.6} and row.is_recounted.all()
    assert [whole.n_flagged, whole.n_caught] == [is_flagged.sum(), STAYS.outcome[is_flagged].sum()]
    assert whole.n_tied == (STAYS.tied == 1 / 3).sum()
    assert row.dropna(subset="site_id").n_flagged.tolist() == is_flagged.groupby(STAYS.site_id).sum().tolist()
    assert "To flag 8% over all sites: from 33.3333%, which flags 80 of 1,000" in said["tied"]


def test_the_tiers_of_the_printed_pair_are_counted_and_judged(built, said):
    pair, answer = (
        rows(built, "cutoffs", "tied").iloc[0],
        rows(built, "evidence", "tied").query("question == 'answers'"),
    )
    low, high = (STAYS.tied < pair.rule_out_below).mean(), (STAYS.tied > pair.rule_in_above).mean()
    assert [pair.n_low / pair.n, pair.n_high / pair.n] == pytest.approx([low, high])
    assert answer.upper.item() == pytest.approx(max(answer.estimate.item(), 1 - low - high))
    assert f"This very pair makes {1000 * low:.0f} low risk and {1000 * high:.0f} high risk." in said["tied"]
    assert "This very pair" not in said["sound"]


@pytest.mark.parametrize("table", ["performance", "coverage_by_site", "decision_curve"])
def test_percent_and_survival_are_the_probability(built, table):
    sound = rows(built, table, "sound").drop(columns=["predictor", "score"], errors="ignore")
    for name in ("percent", "survival"):
        found = rows(built, table, name)[sound.columns]
        found = found[found.threshold != 0.09].reset_index(drop=True) if "threshold" in found else found  # 9 is 9% too.
        pd.testing.assert_frame_equal(found, sound, atol=1e-9)


@pytest.mark.parametrize("name", SCALES)
def test_the_auroc_is_the_raw_scores(built, name):
    found = rows(built, "performance", name).query("population == 'all'").auroc.item()
    assert found == pytest.approx(roc_auc_score(STAYS.outcome, worse(STAYS, name)), abs=1e-12)


@pytest.mark.parametrize("name", ["points", "coma", "percent", "survival"])
def test_cutoffs_in_the_scores_own_units_give_its_tiers(built, name):
    cutoffs = rows(built, "cutoffs", name).iloc[0]
    sets = built.query(
        f"from sitecover__prediction_sets where predictor = '{name}' and rule = 'label' and assignment = 1"
    )
    sets, sign = sets[["stay_id", "tier"]].merge(STAYS), np.sign(worse(STAYS, name).sum())
    scores = worse(sets, name)
    expected = np.select(
        [scores < sign * cutoffs.rule_out_score, scores > sign * cutoffs.rule_in_score], ["low", "high"], "middle"
    )
    assert sets.tier.tolist() == expected.tolist() and len({*expected}) == 3


def test_the_risk_table_has_the_deaths_at_each_value_and_the_fitted_line(built):
    found, expected = rows(built, "risk_table", "points"), STAYS.groupby("points").outcome.agg(["size", "sum"])
    assert found[["score", "n", "n_events"]].to_numpy().tolist() == expected.reset_index().to_numpy().tolist()
    assert found.risk.tolist() == pytest.approx(
        expit(reference.line(STAYS.points, STAYS.outcome)(found.score)).tolist(), abs=1e-6
    )


def test_mending_is_the_line_and_shrunken_shifts_judged_by_fold(built, stays):
    found = rows(built, "mending", "high")
    sites, whole = found.dropna(subset="site_id"), found[found.site_id.isna()].iloc[0]
    x = logit(stays.high)
    shift, error, new_site = reference.shifts(reference.line(x, stays.outcome)(x), stays.outcome, stays.site_id)
    assert sites["shift"].tolist() == pytest.approx(shift.tolist(), abs=0.003)
    assert (sites.shift_upper - sites["shift"]).tolist() == pytest.approx((1.96 * error).tolist(), abs=0.003)
    assert [whole.shift_lower, whole.shift_upper] == pytest.approx(new_site, abs=0.003)

    mended = pd.concat(
        [reference.mended(part, stays[stays.fold != fold], "high") for fold, part in stays.groupby("fold")]
    ).sort_index()
    assert [whole.log_loss, whole.log_loss_mended] == pytest.approx(
        [log_loss(stays.outcome, risk) for risk in (stays.high, mended)], abs=1e-4
    )
    observed = stays.outcome.groupby(stays.site_id).sum()
    assert sites.observed_to_expected_mended.tolist() == pytest.approx(
        (observed / mended.groupby(stays.site_id).sum()).tolist(), abs=0.005
    )


def test_a_bent_score_is_mended_in_steps_and_a_useless_one_not_at_all(built):
    steps = built.query("from int_sitecover__mending_maps where predictor = 'bent' and held = -1 order by part")
    assert set(steps.method) == {"venn_abers"}
    expected = [reference.venn_abers(STAYS.bent, STAYS.outcome, value) for value in np.unique(STAYS.bent)]
    assert expit(steps.intercept).tolist() == pytest.approx(expected)
    refused = built.query("from sitecover__findings where code = 'unmended' and status = 'fail'")
    assert set(refused.subject) == {"predictor backwards", "predictor constant"}
    assert "sitecover_mending" in built.run.having("warn")


@pytest.mark.parametrize("name", ["high", "points", "coma"])
@pytest.mark.parametrize(("target", "value"), TARGETS)
def test_flags_meet_their_definitions_on_stays_that_did_not_set_them(built, stays, name, target, value):
    found = (
        rows(built, "flag_cutoffs", name)
        .query("target == @target")
        .fillna({"site_id": "all"})
        .set_index(["scope", "site_id"])
    )
    stays, sign = stays.assign(score=worse(stays, name)), np.sign(worse(stays, name).sum())
    large = stays[stays.site_id != "h06"].groupby("site_id")

    def cutoff(given, scope):
        return reference.cutoff(given.score.to_numpy(), given.outcome.to_numpy(), target, value, scope)

    def for_new_site(site_id):
        lent = sorted(
            (cutoff(own, "new_site") for other, own in large if other != site_id), reverse=target == "sensitivity"
        )
        return lent[ceil((len(lent) + 1) * 0.8) - 1]

    def in_use(scope, site_id, given):
        if scope == "network":
            return cutoff(given, scope)
        has_own = scope == "site" and site_id in large.groups
        return cutoff(given[given.site_id == site_id], scope) if has_own else for_new_site(site_id)

    def is_apart(own, held_out, kept):
        moved = min(abs((own.score >= kept).sum() - held_out.sum()), (own.score == kept).sum() or len(own))
        return moved > 1.96 * np.sqrt(len(own) * held_out.var(ddof=0))

    for (scope, site_id), row in found.iterrows():
        assert sign * row.flag_score == pytest.approx(in_use(scope, site_id, stays), abs=1e-9), (scope, site_id)
        own = stays[stays.site_id == site_id]
        if len(own):
            cutoffs = own.fold.map({fold: in_use(scope, site_id, stays[stays.fold != fold]) for fold in range(10)})
            caught = own.outcome[own.score >= (in_use(scope, site_id, stays) if row.is_recounted else cutoffs)]
            if scope == "site":
                assert row.is_recounted == is_apart(own, own.score >= cutoffs, in_use(scope, site_id, stays))
            assert [row.n, row.n_flagged, row.n_caught] == [len(own), len(caught), caught.sum()], (scope, site_id)
    held_out = stays.score >= stays.fold.map({k: cutoff(stays[stays.fold != k], "network") for k in range(10)})
    assert set(found.is_recounted["network"]) == {is_apart(stays, held_out, cutoff(stays, "network"))}
    assert name != "high" or not found.is_recounted.any()
    assert found.set_by["site", "h06"] == "new_site" and len(found) == 3 * 8


def test_a_named_cutoff_is_in_the_scores_own_units(built):
    named = built.query("from sitecover__flag_cutoffs where target = 'flag_at' and site_id is null").set_index(
        ["predictor", "target_value"]
    )
    assert (
        named.n_flagged["points", 9] == (STAYS.points >= 9).sum()
        and named.n_flagged["coma", 9] == (STAYS.coma <= 9).sum()
    )
    assert (
        named.n_flagged["percent", 9] == (STAYS.percent >= 9).sum()
        and named.n_flagged["high", 0.3] == (STAYS.high >= 0.3).sum()
    )
    assert ("high", 9) not in named.index


@pytest.mark.parametrize("threshold", [0.02, 0.3])
def test_the_decision_curve_equals_its_definition(built, threshold):
    row, r = rows(built, "decision_curve", "high").query("threshold == @threshold").iloc[0], threshold / (1 - threshold)
    stays = STAYS.assign(
        up=(STAYS.high >= threshold) * np.where(STAYS.outcome, 1, -r),
        down=(STAYS.high < threshold) * np.where(STAYS.outcome, -1 / r, 1),
    )
    for name, statistic in {
        "net_benefit": lambda part: part.up.mean(),
        "gain_over_none": lambda part: part.up.sum() / part.outcome.sum(),
        "gain_over_all": lambda part: part.down.sum() / (1 - part.outcome).sum(),
    }.items():
        assert [row[name + end] for end in ("", "_lower", "_upper")] == pytest.approx(
            reference.jackknife(stays, statistic), abs=1e-4
        )
    assert row.net_benefit_flagging_all == pytest.approx(np.where(STAYS.outcome, 1, -r).mean())


def test_fairness_equals_its_definition(built, stays):
    def cutoffs(site_id, fold):
        given = stays[(stays.site_id == site_id) & (stays.fold != fold)]
        return reference.cutoff(given.biased.to_numpy(), None, "flag_rate", 0.08, "site")

    small = (
        rows(built, "flag_cutoffs", "biased")
        .query("target == 'flag_rate' and scope == 'site' and site_id == 'h06'")
        .flag_from.item()
    )
    used = stays.groupby(["site_id", "fold"]).biased.transform(
        lambda part: small if part.name[0] == "h06" else cutoffs(*part.name)
    )
    stays = stays.assign(one=1, flagged=1 * (stays.biased >= used), caught=stays.outcome * (stays.biased >= used))
    found = rows(built, "fairness", "biased").query("group_value == 'B'").set_index("measure")
    for measure, columns in {
        "observed_to_expected": ("outcome", "biased"),
        "flag_rate": ("flagged", "one"),
        "sensitivity": ("caught", "outcome"),
        "ppv": ("caught", "flagged"),
    }.items():
        used_sites = stays[
            stays.groupby("site_id")[columns[1]]
            .transform(lambda m: min(m[stays.ethnicity == "B"].sum(), m[stays.ethnicity != "B"].sum()) > 0)
            .astype(bool)
        ]
        counted, among = (used_sites.groupby(used_sites.ethnicity == "B")[name].sum() for name in columns)
        uncounted = np.nan if measure == "observed_to_expected" else (among - counted).min()
        assert found.loc[measure, ["n_counted", "n_uncounted"]].tolist() == pytest.approx(
            [counted.min(), uncounted], nan_ok=True
        )
        expected = reference.jackknife(
            used_sites, lambda part, columns=columns: reference.log_ratio(part, stays.ethnicity == "B", *columns)
        )
        assert found.loc[measure, ["ratio", "lower", "upper"]].tolist() == pytest.approx(np.exp(expected), rel=1e-3), (
            measure
        )


@pytest.fixture(scope="module")
def applied(built):
    return NEW[["stay_id"]].merge(built.query("from sitecover__applied_sets"))


def export(built, path, *options):
    assert main(["export", str(built.folder), "--name", "ward", "--version", "1", "--out", str(path), *options]) == 0
    return path


def test_the_frozen_mending_and_flag_are_the_studys(built, applied):
    mapped = reference.line(STAYS.points, STAYS.outcome)
    shift, _, _ = reference.shifts(mapped(STAYS.points), STAYS.outcome, STAYS.site_id)
    points = NEW.points.where(NEW.points >= 0)
    np.testing.assert_allclose(applied.mended_risk, expit(mapped(points) + NEW.site_id.map(shift).fillna(0)), atol=1e-5)
    cutoffs = (
        rows(built, "flag_cutoffs", "points")
        .query("target == 'flag_rate' and scope == 'site'")
        .fillna({"site_id": "h07"})
    )
    expected = (
        (points >= NEW.site_id.map(cutoffs.set_index("site_id").flag_score)).astype("boolean").mask(points.isna())
    )
    assert applied.is_flagged.astype("boolean").equals(expected)


def test_score_and_the_sql_export_agree_with_the_warehouse(built, applied, tmp_path, capsys):
    NEW.to_csv(tmp_path / "new.csv", index=False)
    assert (
        main(
            [
                "score",
                str(export(built, tmp_path / "c.json")),
                str(tmp_path / "new.csv"),
                "--out",
                str(tmp_path / "sets.csv"),
            ]
        )
        == 0
    )
    assert "3,000 of 24,000 stays are from no site of the study" in capsys.readouterr().out
    found = pd.read_csv(tmp_path / "sets.csv", dtype={"is_flagged": "boolean"})
    names = {"set": "prediction_set", "tier": "tier", "risk": "mended_risk", "flag": "is_flagged"}
    pd.testing.assert_frame_equal(found[[*names.values()]], applied[[*names.values()]], check_dtype=False, rtol=1e-9)
    with duckdb.connect() as duck, closing(sqlite3.connect(":memory:")) as lite:
        duck.register("new", NEW.reset_index())
        NEW.to_sql("new", lite)
        for gives, name in names.items():
            text = export(built, tmp_path / f"{gives}.sql", "--gives", gives).read_text()
            for db in (duck, lite):
                values = pd.Series(
                    [value for (value,) in db.execute(f'select {text} from new order by "index"').fetchall()]
                )
                pd.testing.assert_series_equal(
                    values.astype(found[name].dtype), found[name], check_names=False, rtol=1e-9
                )


def test_points_on_another_scale_are_refused(built, tmp_path):
    calibrator = Calibrator(export(built, tmp_path / "c.json"))
    with pytest.raises(InputError, match="far outside the study's"):
        calibrator.predict_all(pa.Table.from_pandas(STAYS.assign(points=100 + 10 * STAYS.points)))
    with pytest.warns(InputWarning, match="under a twentieth of the study's high scores"):
        calibrator.predict_all(pa.Table.from_pandas(STAYS.assign(points=STAYS.points / 100)))
    checked = built.query("from sitecover__monitor_findings where code = 'mostly_far_values' and subject = 'points'")
    assert checked.n_checked.item() == (NEW.points >= 0).sum()


def test_the_monitor_follows_the_flag_and_the_mended_risks(built, applied):
    alarms = (
        built.query("from sitecover__alarms where is_live and site_id is not null").groupby("sign").site_id.agg(set)
    )
    assert alarms["many flags"] == {"h00"} and alarms["few catches"] == {"h02"}
    new = NEW.assign(is_flagged=applied.is_flagged).dropna()
    found = built.query(
        "select group_value, sum(n_flagged) a, sum(n_caught) b from sitecover__monitor_flags where group_column is not null group by 1 order by 1"
    )
    assert (
        found[["a", "b"]].to_numpy().tolist()
        == new[new.is_flagged.astype(bool)].groupby("ethnicity").outcome.agg(["size", "sum"]).to_numpy().tolist()
    )
    expected = built.query(
        "select sum(expected_events) as total from sitecover__monitor_performance where site_id is null"
    ).total.item()
    assert expected == pytest.approx(applied.mended_risk.sum())


def test_the_report_shows_them(built):
    assert main(["report", str(built.folder), "--csv"]) == 0
    page = (built.folder / "report.html").read_text()
    assert all(
        f'class="{name} dense"' in page
        for name in ("mending-table", "risk-table", "fairness-table", "cutoff-results", "monitor-flags")
    )
    assert "annot say" not in page.split("<script")[0] and "uled in" not in page.split("<script")[0]
    for name in ("flag_cutoffs", "mending", "risk_table", "monitor_flags"):
        counts = (
            pd.read_csv(built.folder / "csv" / f"{name}.csv")
            .filter(regex="^n(_events)?$")
            .apply(pd.to_numeric, errors="coerce")
            .stack()
            .dropna()
        )
        assert (counts > 10).all() and (counts % 5 == 0).all()

    tables = exported(built.folder / "csv")
    tables = {name: tables[name] for name in ("performance", "flag_cutoffs", "mending", "risk_table", "monitor_flags")}
    assert Outsider(tables).small_counts() == {}
    values, deaths = tables["risk_table"].query("predictor == 'points'"), STAYS.groupby("points").outcome
    leaky = values.assign(n=values.score.map(deaths.size()), mortality=values.score.map(deaths.mean()))
    recovered = Outsider({"risk_table": leaky.drop(columns=["mortality_at_least"])}).small_counts()
    assert recovered["deaths", ("points", 1)] == deaths.sum()[1]


def test_the_monitor_warns_of_points_that_became_fractions(built):
    built.put("new", NEW.assign(points=NEW.points / 100))
    built.build("--select", "int_sitecover__new_findings")
    warned = built.query("from int_sitecover__new_findings where code = 'shrunken_values' and subject = 'points'")
    assert warned.n_affected.item() == len(NEW)


@pytest.fixture(scope="module")
def one_score(tmp_path_factory):
    """The command on low points, tested on later stays, with cut-offs that may depend on a group."""
    folder = tmp_path_factory.mktemp("coma")
    stays = STAYS.assign(ward=STAYS.index % 2)[
        ["stay_id", "site_id", "admitted", "outcome", "ethnicity", "ward", "coma"]
    ]
    stays.rename(columns={"coma": "coma scale"}).to_csv(folder / "stays.csv", index=False)
    options = [
        "--risk=Coma_Scale=low_points",
        "--stay-id=stay_id",
        "--admitted-at=admitted",
        "--test-from=2025-01-01",
        "--flag-at=9",
    ]
    options += ["--group=ethnicity", "--group=ward", "--adjust-for=ward", "--var=rules=[label, panel_label]"]
    assert main_in_process(["run", str(folder / "stays.csv"), *options, "--out", str(folder / "out")]) == 0
    return folder / "out"


def test_later_stays_judge_a_flag_and_only_named_groups_shape_cutoffs(one_score):
    warehouse, later = one_score / "warehouse.duckdb", STAYS[STAYS.admitted >= "2025"]
    for row in query(
        warehouse, "from sitecover__flag_cutoffs where site_id is null and flag_from is not null"
    ).itertuples():
        assert (row.n, row.n_flagged) == (len(later), (later.coma <= row.flag_score).sum())
    cells = query(warehouse, "from sitecover__thresholds where rule = 'panel_label'").cell
    assert cells.str.contains("ward").all() and len(cells) == 4
    assert (
        "45 CFR 92.210"
        in query(warehouse, "from sitecover__findings where code = 'group_cutoffs' and status = 'fail'").message.item()
    )


def test_points_are_shared_and_combined(one_score, tmp_path, capsys):
    assert main(["share", str(one_score), "--study", "coma", "--out", str(tmp_path / "share.csv")]) == 0
    assert main(["combine", str(tmp_path / "share.csv"), "--out", str(tmp_path)]) == 0
    assert "Points claim none" in capsys.readouterr().out
    cutoffs = query(tmp_path / "warehouse.duckdb", "from sitecover__cutoffs").iloc[0]
    with (
        pytest.warns(InputWarning)
        if "not_" in query(tmp_path / "warehouse.duckdb", "from sitecover__recommendation").decision[0]
        else nullcontext()
    ):
        sets = Calibrator(tmp_path / "calibrator.json").predict_all(pa.table({"coma scale": STAYS.coma})).to_pandas()
    assert (sets.includes_1 == (STAYS.coma <= cutoffs.rule_out_score)).all() and not sets.includes_1.all()
    assert (sets.includes_0 == (STAYS.coma >= cutoffs.rule_in_score)).all() and not sets.includes_0.all()
    with pytest.raises(InputError, match="far outside the study's"):
        Calibrator(tmp_path / "calibrator.json").predict_all(pa.table({"coma scale": 100 * STAYS.coma}))
    assert min(sets.includes_1[STAYS.outcome == 1].mean(), sets.includes_0[STAYS.outcome == 0].mean()) >= 0.9


def test_a_scale_is_never_guessed_and_a_whole_name_wins(tmp_path, capsys):
    STAYS[:200].rename(columns={"points": "a=points"}).to_csv(tmp_path / "stays.csv", index=False)
    assert (
        main_in_process(["run", str(tmp_path / "stays.csv"), "--risk", "coma=pionts", "--out", str(tmp_path / "out")])
        == 1
    )
    assert "Did you mean points?" in capsys.readouterr().err
    assert (
        main_in_process(["run", str(tmp_path / "stays.csv"), "--risk", "a=points", "--out", str(tmp_path / "out")]) == 1
    )
    assert "give --risk a=points=points, or --risk a=points=low_points" in capsys.readouterr().err


def test_the_stored_formats_of_points_still_open(tmp_path):
    """The fixtures are never regenerated. The line is -3 + points / 4, the map -1 + x / 2, and site a adds 1."""
    calibrator = Calibrator(FIXTURES / "calibrator_format_4.json")
    found = calibrator.predict_all(pa.table({"sofa": [2, 8, 8, 12], "site_id": ["a", "a", "b", "b"]})).to_pandas()
    assert found.tier.tolist() == ["low", "middle", "middle", "high"] and found.is_flagged.tolist() == [
        False,
        True,
        False,
        True,
    ]
    assert found.mended_risk.tolist() == pytest.approx(expit([-1.25, -0.5, -1.5, -1]))
    assert main(["combine", str(FIXTURES / "share_format_2.csv"), "--out", str(tmp_path)]) == 0
    assert query(tmp_path / "warehouse.duckdb", "from sitecover__cutoffs").rule_in_score.item() == 8.1


@needs_data
@pytest.mark.slow
def test_held_out_log_loss_on_real_scores(tmp_path):
    """PhysioNet's losses are from a NumPy prototype of the method, with other folds. eICU's is worked out here."""
    records = physionet2012.read(DATA / "physionet2012").to_pandas()
    units = records[records.parameter == "ICUType"].set_index("stay_id").value
    outcomes = pd.concat(pd.read_csv(DATA / "physionet2012" / f"Outcomes-{part}.txt") for part in "ab")
    icu = outcomes.assign(
        stay_id=outcomes.RecordID,
        site_id=outcomes.RecordID.astype(units.index.dtype).map(units),
        outcome=outcomes["In-hospital_death"],
    )
    results, patients = (
        pd.read_csv(DATA / "eicu_demo" / f"{name}.csv.gz") for name in ("apachepatientresult", "patient")
    )
    eicu = results.query("apacheversion == 'IVa' and predictedhospitalmortality >= 0").merge(
        patients, on="patientunitstayid"
    )
    eicu = eicu.drop_duplicates("uniquepid")
    eicu = eicu.assign(stay_id=eicu.patientunitstayid, site_id=eicu.hospitalid, outcome=eicu.hospitaldischargestatus)
    user = Project(tmp_path, {"risk_columns": ["score"], "mend": True, "missing_codes": [-1]})
    for stays, name, scale, method, loss in [
        (icu, "SAPS-I", "points", "logistic", 363.2),
        (icu, "SOFA", "points", "venn_abers", 368.3),
        (eicu, "predictedhospitalmortality", "probability", "logistic", None),
    ]:
        user.put("stays", stays[["stay_id", "site_id", "outcome"]].assign(score=stays[name]))
        user.build("--select", "+sitecover__mending", risk_scales={"score": scale})
        whole = user.query("from sitecover__mending where site_id is null").iloc[0]
        kept = user.query(
            "select kept.site_id, kept.outcome, fold, score from int_sitecover__screening as kept "
            "join stays on stays.stay_id::text = kept.stay_id where exclusion is null"
        )
        assert whole.method == method
        assert whole.between_site_sd == pytest.approx(spread_of(kept, scale, method), abs=0.01)
        if loss:
            assert 1000 * whole.log_loss_mended == pytest.approx(loss, abs=1)
        else:
            held = pd.concat(
                reference.mended(own, kept[kept.fold != fold], "score") for fold, own in kept.groupby("fold")
            )
            assert whole.log_loss_mended == pytest.approx(log_loss(kept.outcome, held.sort_index()), abs=1e-4)


def spread_of(stays, scale, method):
    """DerSimonian and Laird's, about scikit-learn's map. Venn-Abers is close to isotonic regression."""
    x = stays[["score"]] if scale == "points" else logit(stays[["score"]])
    if method == "logistic":
        risk = LogisticRegression(C=1e6).fit(x, stays.outcome).predict_proba(x)[:, 1]
    else:
        risk = IsotonicRegression().fit_transform(stays.score, stays.outcome)
    sums = pd.DataFrame({"u": stays.outcome - risk, "i": risk * (1 - risk)}).groupby(stays.site_id).sum()
    u, i = sums.u, sums.i
    return np.sqrt(((u**2 / i).sum() - u.sum() ** 2 / i.sum() - len(i) + 1) / (i.sum() - (i**2).sum() / i.sum()))
