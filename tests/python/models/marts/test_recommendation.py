"""The decision and its cut-offs, for good scores and bad ones in simulated networks."""

import io
import re
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
import pytest
from harness import Project, query
from networks import network, sound_scores
from quick_dbt import main_in_process
from scipy.special import expit
from scipy.stats import binomtest, norm

from sitecover.cli import main
from sitecover.report import marts
from sitecover.report.privacy import publishable
from sitecover.report.text import brief
from sitecover.report.text.console import coverage_summary

SCORES = ["good", "low", "opposite", "tied", "leaky"]
ADVICE = ["--select", "+sitecover__recommendation"]
LATER = {"admitted_at": "admitted", "test_from": "2025-01-01", "rules": ["label", "new_site_label"]}


def faults(warehouse):
    """Each predictor's decision, and the questions that it fails."""
    found = query(
        warehouse,
        """select predictor, decision, coalesce(string_agg(question, ' ' order by place) filter (answer = 'no'), '')
        from sitecover__recommendation join sitecover__evidence using (predictor) group by all""",
    )
    return {predictor: (decision, questions) for predictor, decision, questions in found.to_numpy()}


def one_line(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def stays():
    stays, truth, rng = network([1500] * 12, 1)
    risk, site = expit(truth), stays.site_id.str[1:].astype(int)
    return stays.drop(columns="admitted").assign(
        good=risk.round(3),
        low=risk / 1.8,
        opposite=np.select([site < 3, site < 9], [(2 * risk).clip(max=0.99), risk / 2], risk),
        tied=stays.outcome.groupby(np.digitize(truth, [-2.4, -0.8, 0.8])).transform("mean").round(3),
        leaky=expit(3.3 * rng.normal(3.3 * stays.outcome - 1.65) - 2.1),
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory, stays):
    """The warehouse of five scores, and what the command printed."""
    folder = tmp_path_factory.mktemp("scores")
    stays.to_parquet(folder / "stays.parquet")
    options = [f"--risk={name}" for name in SCORES] + ["--stay-id=stay_id", "--var=rules=[label, new_site_label]"]
    options += ["--var=freeze={name: c, version: 1, rule: new_site_label, predictor: good}", "--var=assignments=3"]
    with redirect_stdout(io.StringIO()) as printed:
        assert main_in_process(["run", str(folder / "stays.parquet"), *options, "--out", str(folder / "out")]) == 0
    return folder / "out" / "warehouse.duckdb", printed.getvalue()


@pytest.fixture(scope="module")
def read(run):
    return marts.read(marts.Place(run[0]))


@pytest.fixture(scope="module")
def shown(run):
    return coverage_summary(run[0])


def test_each_bad_score_is_limited_for_its_own_reason(run):
    assert faults(run[0]) == {
        "good": ("supported", ""),
        "low": ("supported_with_limits", "percentages"),
        "opposite": ("supported_with_limits", "percentages"),
        "tied": ("supported_with_limits", "answers"),
        "leaky": ("supported_with_limits", "believable"),
    }
    wrong = query(run[0], "from sitecover__site_performance where predictor = 'opposite' and is_miscalibrated")
    assert set(wrong.site_id) == {f"h0{number}" for number in range(9)}


def test_only_the_good_score_reads_deploy(run, shown):
    advice = query(run[0], "from sitecover__recommendation")
    assert advice.predictor[advice.reason.str.contains("Deploy")].tolist() == ["good"]
    for text in (run[1], shown):
        assert re.findall(r"(\w+), at a target.*Deploy", text) == ["good"]
    assert (run[0].parent / "report.html").read_text().count("Deploy ") == 1


def test_the_console_leads_with_five_decisions_on_one_screen(run, shown):
    lines = run[1].splitlines()
    assert lines[0] == "good, at a target of 90%: SUPPORTED. Deploy new_site_label, and monitor it."
    assert len(lines) <= 40
    assert max(len(line) for line in lines if not line.startswith("The report is")) <= 120
    assert "wrong at h00; h01; h02; h03; h04; and 4 more." in one_line(shown)
    assert "Show people its tiers, and no percentage. --mend can" in one_line(shown)
    assert "its percentages are wrong" in run[1] or "Show people its tiers" in one_line(run[1])


def test_show_does_not_call_a_note_a_failure():
    failing = {"status": "fail", "n_affected": 1, "n_checked": 2, "unit": "cells", "message": "are thin.", "detail": ""}
    findings = pd.DataFrame([failing | {"subject": kind, "severity": kind} for kind in ("error", "warn", "note")])
    assert brief._warnings(findings) == [
        "Failed: error: 1 of 2 cells are thin.",
        "Warning: warn: 1 of 2 cells are thin.",
    ]


@pytest.mark.parametrize("n_lines", [36, 24, 18, 13])
def test_what_does_not_fit_is_counted(read, n_lines):
    lines = brief.on_one_screen(read, ["A long note. " * 15] * 30, n_lines).splitlines()
    assert len(lines) <= n_lines
    n_named, rest = sum("at a target" in line for line in lines), re.search(r"and (\d) more decisions", str(lines))
    assert n_named + int(rest[1] if rest else 0) == 5
    assert sum(line.startswith("A long") for line in lines) + int(lines[-1].split()[1]) == 31


def test_cutoffs_give_the_frozen_sets_with_ties(run, stays):
    cutoffs = query(run[0], "from sitecover__cutoffs where predictor = 'good'").iloc[0]
    q_0, q_1 = query(
        run[0],
        "select max(threshold) as q from int_sitecover__calibrator_store where part = 'threshold' group by label order by label",
    ).q
    assert (stays.good == q_0).any()
    assert (1 - stays.good == q_1).any()
    edges = [np.nextafter(edge, way) for edge in (cutoffs.rule_out_below, q_0) for way in (0, edge, 1)]
    risks = np.array([*stays.good, *edges])
    assert ((risks < cutoffs.rule_out_below) == ~(1 - risks <= q_1)).all()
    assert ((risks > cutoffs.rule_in_above) == ~(risks <= q_0)).all()


def test_people_read_cutoffs_rounded_toward_caution(run, read):
    exact, shown = read.tables["cutoffs"], publishable(read.tables, 10)["cutoffs"]
    ends = exact[["rule_out_below", "rule_in_above"]]
    assert exact.predictor[exact.rule_out_below > exact.rule_in_above].tolist() == [
        "leaky"
    ]  # Its sets between are empty.
    assert (shown.rule_out_below / ends.min(axis=1)).between(0.9, 1 + 1e-9).all()
    assert (shown.rule_in_above / ends.max(axis=1)).between(1 - 1e-9, 1.1).all()
    good = shown.set_index("predictor").loc["good"]
    assert f"under {100 * good.rule_out_below:g}%, and high risk is over {100 * good.rule_in_above:g}%" in run[1]


def test_zones_count_each_patient_once(run):
    sets = query(run[0], "from sitecover__prediction_sets where rule = 'label' and predictor = 'opposite'")
    sets["zone"] = np.array(["empty", "ruled_out", "ruled_in", "uncertain"])[sets.includes_0 + 2 * sets.includes_1]
    sets["n"] = 1 / sets.groupby("stay_id").zone.transform("size")
    sets["n_events"] = sets.n * sets.outcome
    zones = query(run[0], "from sitecover__zones where rule = 'label' and predictor = 'opposite' and n > 0")
    for keys, found in ((["zone"], zones[zones.site_id.isna()]), (["site_id", "zone"], zones.dropna())):
        expected = sets.groupby(keys)[["n", "n_events"]].sum()
        pd.testing.assert_frame_equal(
            found.set_index(keys).sort_index()[["n", "n_events"]], expected, check_dtype=False, check_index_type=False
        )


def delong(outcome, first, second):
    """From every pair of a death and a survivor, as DeLong, DeLong and Clarke-Pearson define it."""
    pairs = [(risk[outcome == 1, None], risk[outcome == 0]) for risk in (first, second)]
    wins = [(death > survivor).astype(np.int8) - (death < survivor) for death, survivor in pairs]
    by_death, by_survivor = ((wins[0] - wins[1]).mean(axis=axis, dtype=float) / 2 for axis in (1, 0))
    return by_death.mean(), by_death.var(ddof=1) / len(by_death) + by_survivor.var(ddof=1) / len(by_survivor)


def test_paired_differences_equal_delongs(run, stays):
    tested = stays[stays.site_id.isin(query(run[0], "from sitecover__coverage_by_site").site_id)]
    y, good, tied = (tested[name].to_numpy() for name in ("outcome", "good", "tied"))
    errors = (good - y) ** 2 - (tied - y) ** 2
    expected = {"auroc": delong(y, good, tied), "brier": (errors.mean(), errors.var(ddof=1) / len(y))}
    pairs = query(run[0], "from sitecover__predictor_pairs where predictor = 'good' and other_predictor = 'tied'")
    for measure, (difference, variance) in expected.items():
        found = pairs.set_index("measure").loc[measure, ["paired_lower", "paired_difference", "paired_upper"]]
        assert found.tolist() == pytest.approx(difference + np.array([-1, 0, 1]) * norm.ppf(0.975) * variance**0.5)


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("decision"))


def test_a_score_that_fades_is_not_supported_and_its_gate_stops_a_freeze(user):
    stays, truth, _ = network([2500] * 10, 2)
    user.put("stays", stays.assign(good=expit(truth), fades=expit(truth - 1.2 * (stays.admitted >= "2025"))))
    freeze = {"name": "c", "version": 1, "rule": "new_site_label", "predictor": "fades"}
    settings = LATER | {"risk_columns": ["good", "fades"], "freeze": freeze}
    stopped = user.dbt("build", **settings, gates={"decision": "supported_with_limits"})
    assert stopped.having("fail") == {"sitecover_gate_decision"}
    assert stopped.statuses["int_sitecover__calibrator_store"] == "skipped"
    assert "(fades is not_supported under new_site_label)" in stopped.output
    assert faults(user.warehouse) == {
        "good": ("supported", ""),
        "fades": ("not_supported", "covers_events every_site percentages"),
    }
    said = coverage_summary(user.warehouse).split("good, at")[0]
    assert "NOT SUPPORTED. Do not deploy" in said
    assert not re.search("Low risk|Use it|Show people|new hospital", said)

    sites = user.query("from sitecover__coverage_by_site")
    for suffix, n in {"": sites.n, "_1": sites.n_events, "_0": sites.n - sites.n_events}.items():
        covered = (n * sites[f"coverage{suffix}"]).round().astype(int)
        is_shown = [binomtest(k, size, 0.85, "greater").pvalue <= 0.05 for k, size in zip(covered, n, strict=True)]
        assert sites[f"is_within_margin{suffix}"].tolist() == is_shown
    assert sites.is_within_margin_1.nunique() == 2

    # The decision on a good score clears its advised rule, and no other rule or score.
    again, gates = (
        ["build", "--select", "int_sitecover__gate_findings+"],
        {"decision": "supported", "predictor": "good"},
    )
    good = freeze | {"predictor": "good"}
    assert not user.dbt(*again, **settings | {"freeze": good | {"rule": "label"}}, gates=gates).success
    assert not user.dbt(*again, **settings, gates=gates).success
    assert user.dbt(*again, **settings | {"freeze": good}, gates=gates).success
    assert user.table("calibrators").predictor.tolist() == ["good"]


def test_small_sites_fail_together_or_show_too_little(user):
    stays, truth, rng = network([460] * 8, 3)
    is_later = stays.admitted >= "2025"
    # `near` misses about 13% of later deaths, whatever the sampling.
    deaths = truth[stays.outcome == 1]
    shift = np.quantile(deaths[~is_later[stays.outcome == 1]], 0.1) - np.quantile(
        deaths[is_later[stays.outcome == 1]], 0.13
    )
    scores = {
        "fades": expit(truth - 0.9 * is_later),
        "near": expit(truth + shift * is_later),
        "noise": rng.random(len(truth)),
    }
    user.put("stays", stays.assign(**scores))
    user.build(*ADVICE, **LATER, risk_columns=list(scores))
    assert {name: found[0] for name, found in faults(user.warehouse).items()} == {
        "fades": "not_supported",
        "near": "not_enough_evidence",
        "noise": "not_supported",
    }
    short = user.query("from sitecover__evidence where predictor = 'near' and question = 'covers_events'").iloc[0]
    # With that many more deaths, at the coverage that was seen, the question is settled about four times in five.
    n, seen = int(short.n + short.n_needed), min(short.estimate, 0.9)
    line, side = (0.85, "greater") if seen > 0.85 else (0.9, "less")
    power = np.mean([binomtest(k, n, line, side).pvalue <= 0.05 for k in rng.binomial(n, seen, 300)])
    assert 0.7 < power < 0.9


def test_one_hospital_is_advised_the_panel_rule_and_hears_nothing_of_others(user):
    stays, truth, rng = network([20000], 4)
    age = rng.integers(18, 95, len(stays))
    risk = expit(0.8 * truth - 0.7 + (age - 56) / 30)
    user.put("stays", stays.assign(age=age, score=risk, outcome=rng.random(len(risk)) < risk))
    user.build(risk_columns=["score"], groups=[{"age": [45, 65]}], rules=["label", "panel_label"], adjust_for="age")
    advice = user.table("recommendation").iloc[0]
    assert (advice.decision, advice.rule) == ("supported", "panel_label")
    young = user.table("coverage_by_group").query("group_value == 'under 45'").set_index("rule").coverage_1
    said = one_line(coverage_summary(user.warehouse))
    assert f"from {young.label:.1%} to {young.panel_label:.1%} for age: under 45" in said
    assert (
        f"{advice.share_both:.1%} of patients in the middle tier, against {advice.share_both_label:.1%} under label"
        in said
    )
    assert main(["report", str(user.folder)]) == 0
    first_page = (user.folder / "report.html").read_text().split('id="first-page"')[1].split("</section>")[0]
    assert not re.search("new hospital|other sites|every site", said + first_page)

    sets = user.query(
        "from sitecover__prediction_sets join stays using (stay_id) where rule = 'panel_label' and assignment = 1"
    )
    cells = "age = " + pd.cut(sets.age, [0, 44, 64, 99], labels=["under 45", "45 to under 65", "65 and over"]).astype(
        str
    )
    cutoffs = user.table("cutoffs").set_index("cell").loc[cells].reset_index()
    assert (sets.includes_1 == (sets.score >= cutoffs.rule_out_below)).all()
    assert (sets.includes_0 == (sets.score <= cutoffs.rule_in_above)).all()


def test_first_stays_are_kept_and_few_sites_compare_by_patient(user):
    """Survivors come back, and the dead do not."""
    visits, patients = [], np.arange(9000)
    for visit in range(6):
        stays, truth, rng = network([len(patients)], 10 + visit)
        blurred = expit(0.7 * (truth + 2.7 + rng.normal(0, 0.5 + patients % 3 / 2)) - 2.6)
        stays = stays.assign(patient=patients, site_id=patients % 3, v1=blurred, v2=expit(truth))
        visits.append(stays.assign(stay_id=f"{5 - visit}" + stays.stay_id, admitted=pd.Timestamp(2024, 1, 1, visit)))
        patients = patients[(stays.outcome == 0) & (rng.random(len(stays)) < 0.5)]
    user.put("stays", pd.concat(visits))
    settings = {"risk_columns": ["v1", "v2"], "patient_id": "patient", "admitted_at": "admitted", "rules": ["label"]}
    user.build("--select", "+sitecover__predictor_pairs", **settings)
    assert set(user.table("stays").query("exclusion.isna()").stay_id) == set(visits[0].stay_id)
    pair = user.table("predictor_pairs").query("predictor == 'v2' and measure == 'auroc'").iloc[0]
    assert pair.lower < 0 < pair.paired_lower

    user.build("--select", "+sitecover__sites", **settings, keep_stay="random")
    assert user.table("sites").n_events.sum() > 1.15 * visits[0].outcome.sum()


def test_deaths_with_no_score_are_a_limit(user):
    stays, _, rng = network([1000] * 10, 5)
    (score,) = sound_scores(stays.outcome, stays.outcome.mean(), 1, rng).values()
    is_unscored = (stays.outcome == 1) & (stays.index % 3 == 0)
    user.put(
        "stays",
        stays.assign(
            score=np.where(is_unscored, np.nan, score), site_id=stays.site_id.mask(is_unscored & (stays.index % 2 == 0))
        ),
    )
    user.build(*ADVICE, risk_columns=["score"], rules=["new_site_label"])
    assert f"predictor score: {is_unscored.sum()} of {stays.outcome.sum()} events" in user.run.output
    assert user.table("recommendation").decision[0] == "supported_with_limits"
    evidence = user.table("evidence").set_index("question")
    n_covered = evidence.estimate["covers_events"] * (stays.outcome.sum() - is_unscored.sum())
    assert evidence.answer["scores_events"] == "no"
    assert evidence.coverage_1_of_all["scores_events"] == pytest.approx(n_covered / stays.outcome.sum())
