"""One round of counts: the table that leaves a hospital, and what the coordinator makes of it."""

import csv
import io
import json
import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import ceil

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
import reference
from harness import DATA, FIXTURES, Project, needs_data, query
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import network
from scipy.optimize import linprog
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from sitecover import InputError, InputWarning
from sitecover.calibrators import Calibrator, document
from sitecover.cli import main
from sitecover.cli.network import share_file, submissions
from sitecover.cli.network.results import results
from sitecover.cli.network.share_file import Line
from sitecover.network import bounds, standing

NAMES = ["=1+1", "007", "Mar 5", "NA", '<b>St. Luke\'s; -x, "é"', "1E5"]
GRID = np.array([0, *(float(f"{digits}e-{places}") for places in (5, 4, 3, 2) for digits in range(10, 100)), 1])


def audited_stays():
    stays, truth, _ = network([600] * 11 + [60], 3)
    renamed = {f"h0{number}": name for number, name in enumerate(NAMES)}
    lactate = np.where(stays.index % 3, truth, np.nan)
    return stays.assign(site_id=stays.site_id.replace(renamed), risk=expit(truth).round(4), lactate=lactate)


STAYS = audited_stays()


@pytest.fixture(scope="module")
def audit(tmp_path_factory):
    variables = {"risk_columns": ["risk"], "admitted_at": "admitted", "simulated": True, "assignments": 2}
    variables |= {"rules": ["new_site_label", "panel_label"], "study": "ICU 2026"}
    variables["freeze"] = {"name": "rows", "version": 1, "rule": "panel_label", "calibrate_on": "all_sites"}
    new = STAYS.assign(stay_id="n" + STAYS.stay_id, risk=STAYS.risk.mask(STAYS.site_id == "h09", STAYS.risk / 20))
    return Project(tmp_path_factory.mktemp("audit"), variables, stays=STAYS, new=new).build()


@pytest.fixture(scope="module")
def shared(audit):
    path = audit.folder / "share.csv"
    assert main(["share", str(audit.folder), "--study", "ICU 2026", "--out", str(path)]) == 0
    return path


@pytest.fixture(scope="module")
def combined(shared):
    assert main(["combine", str(shared), "--out", str(shared.parent / "network")]) == 0
    return shared.parent / "network"


@pytest.fixture(scope="module")
def publish(audit):
    """The model's own SQL, over other stays and at another alpha."""
    sql, db = re.sub(r'"main\w*"\.', "", audit.run.sql["sitecover__share"]), duckdb.connect()

    def publish(stays, alpha=0.1):
        db.register("int_sitecover__cohort", stays.rename(columns={"risk": "risk_1"}))
        db.execute("""create or replace view sitecover__sites as
            select distinct site_id, null::date as first_month, null::date as last_month from int_sitecover__cohort""")
        rows = db.sql(sql.replace("'0.1'", f"'{alpha}'")).select(*share_file.COLUMNS).fetchall()
        return [Line(*row) for row in rows]

    return publish


def combine(lines):
    sites = {}
    for line in lines:
        sites.setdefault(line.site_id, []).append(line)
    return results(submissions.Submissions(sites), 1)


def thresholds(found):
    return np.array([threshold.value for threshold in found.network.thresholds])


def simulate(rng, n_sites=20, n_events=50, n_others=450, spread=1.25, shift=0.3):
    """Sound risks with an AUROC of 0.81, but for each site's own shift in log odds."""
    outcome, site = np.tile([1] * n_events + [0] * n_others, n_sites), np.repeat(range(n_sites), n_events + n_others)
    middle = np.log(n_events / n_others) + spread**2 * (outcome - 0.5) + rng.normal(0, shift, n_sites)[site]
    return pd.DataFrame({"site_id": site.astype(str), "outcome": outcome, "risk": expit(rng.normal(middle, spread))})


@st.composite
def networks(draw):
    """Of any sizes, with ties, risks on the grid's edges and beside them, and 0 and 1."""
    rng, n_sites = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 24))
    sizes = rng.integers(11, draw(st.sampled_from([14, 60, 400])), 2 * n_sites)
    site, outcome = np.divmod(np.repeat(range(2 * n_sites), sizes), 2)
    risk = expit(rng.normal(2 * outcome - 3 + rng.normal(size=n_sites)[site], draw(st.sampled_from([0.1, 1.5, 6]))))
    edges = GRID[np.searchsorted(GRID, risk)]
    risk = draw(st.sampled_from([risk, risk.round(1), risk.round(2), edges, np.nextafter(edges, 0)]))
    stays = pd.DataFrame({"site_id": site.astype(str), "outcome": outcome, "risk": risk})
    return stays, draw(st.sampled_from([0.01, 0.05, 0.1, 0.18, 0.5]))


@given(networks())
def test_the_table_holds_the_buckets_of_the_methods_ranks_and_no_others(publish, case):
    stays, alpha = case
    found = set()
    for line in publish(stays, alpha):
        ranks = range(line.first_rank, line.last_rank + 1, 11) if line.part == "ranks" else ["own"]
        found |= {(line.site_id, line.among == "events", line.n, rank, line.risk_from, line.risk_to) for rank in ranks}
    expected = set()
    for (site_id, outcome), rows in stays.groupby(["site_id", "outcome"]):
        risks, n = sorted(rows.risk, reverse=not outcome), len(rows)
        own = int(n * Fraction(str(alpha))) + 1
        for name, rank in [("own", own), *((r, r) for r in range(11, n - 9) if (r - own) % 11 == 0)]:
            place = np.searchsorted(GRID[:-1], risks[rank - 1], "right")
            expected.add((site_id, outcome == 1, n, name, GRID[place - 1], GRID[place]))
    assert found == expected


@settings(max_examples=80)
@given(networks())
def test_every_set_from_counts_contains_the_set_from_the_rows_and_every_bound_holds(publish, case):
    stays, alpha = case
    found = combine(publish(stays, alpha))
    for label, threshold in enumerate(found.network.thresholds):
        rows = stays[stays.outcome == label]
        if threshold.n == len(rows):
            assert threshold.value >= reference.quantile(reference.true_scores(rows), alpha)
        else:
            own = [np.sort(reference.true_scores(site)) for _, site in rows.groupby("site_id")]
            own = [scores[ceil(len(scores) * (1 - Fraction(str(alpha)))) - 1] for scores in own]
            assert threshold.value >= reference.quantile(own, 0.1)
    sets = reference.candidate_scores(stays) <= thresholds(found)
    least, most = found.answers["answers"].bounds
    assert least - 1e-12 <= (sets[:, 0] == sets[:, 1]).mean() <= most + 1e-12
    for site in found.sites:
        rows = stays[stays.site_id == site.site_id]
        assert site.auroc.at_least - 1e-12 <= roc_auc_score(rows.outcome, rows.risk) <= site.auroc.at_most + 1e-12
        least, most = bounds.expected_events(*found.network.whole_sites[site.site_id])
        assert least - 1e-9 <= rows.risk.sum() <= most + 1e-9
        for label, coverage in site.coverage.items():
            covered = sets[rows.index[rows.outcome == label], label].mean()
            assert coverage.bounds.at_least - 1e-12 <= covered <= coverage.bounds.at_most + 1e-12
            assert coverage.is_at_target == (covered >= 1 - alpha - 1e-12)


@pytest.mark.slow
def test_twenty_sites_of_fifty_deaths_cost_little_and_keep_the_promise(publish):
    """Simulated. Each network's cut-offs meet 50 new sites."""
    rng, figures = np.random.default_rng(27), []
    for _ in range(60):
        stays, new = simulate(rng), simulate(rng, 50)
        from_counts = thresholds(combine(publish(stays)))
        from_rows = np.array([reference.new_site_label_threshold(stays, stays, label, 0.1) for label in (0, 1)])
        assert (from_counts >= from_rows).all()
        for sets in (reference.candidate_scores(new) <= found for found in (from_counts, from_rows)):
            covered = pd.Series(sets[new.index, new.outcome]).groupby([new.site_id, new.outcome]).mean().unstack()
            figures.append([sets.all(axis=1).mean(), (covered >= 0.9).all(axis=1).mean()])
    (both, at_target), (both_from_rows, at_target_from_rows) = np.reshape(figures, (-1, 2, 2)).mean(axis=0)
    print(f"Two labels {both:.3f} and {both_from_rows:.3f}; at target {at_target:.3f} and {at_target_from_rows:.3f}")
    assert both <= both_from_rows + 0.03
    assert at_target >= at_target_from_rows >= 0.8


def test_a_large_site_that_others_cut_offs_would_fail_raises_the_floor(publish):
    rng = np.random.default_rng(0)
    large = simulate(rng, 1, 3000, 3000).assign(site_id="large", risk=lambda stays: stays.risk / 50)
    stays = pd.concat([simulate(rng), large], ignore_index=True)
    found = combine(publish(stays))
    assert found.network.thresholds[1].n == 4000
    assert thresholds(found)[1] >= reference.new_site_label_threshold(stays, stays, 1, 0.1)
    assert (found.decision, found.answers["every_site"].failing) == ("not_supported", ("large",))


def confined_counts(lines, alpha):
    """By linear programming: the ranges of risk, for one outcome or both, whose count must be from 1 to 10."""
    edges = sorted({0, 1, *(edge for line in lines if line.n for edge in (line.risk_from, line.risk_to))})
    width, rows, limits = len(edges) - 1, [], []

    def cells(among, start, end):
        return np.repeat([name in among for name in ("events", "others")], width) * np.tile(
            [start <= low < end for low in edges[:-1]], 2
        )

    for line in (line for line in lines if line.n):
        own = int(line.n * Fraction(str(alpha))) + 1
        is_rising, whole = line.among == "events", 1.0 * cells([line.among], 0, 1)
        before = 1.0 * cells([line.among], *((0, line.risk_from) if is_rising else (line.risk_to, 1)))
        rows += [whole, -whole, before, -before - cells([line.among], line.risk_from, line.risk_to)]
        limits += [line.n, -line.n, (line.first_rank or own) - 1, -(line.last_rank or own)]
    for line in (line for line in lines if not line.n):
        rows, limits = [*rows, 1.0 * cells([line.among], 0, 1)], [*limits, 10]
    found = []
    for among in (["events"], ["others"], ["events", "others"]):
        for start, end in combinations(edges, 2):
            count = 1.0 * cells(among, start, end)
            if -linprog(-count, rows, limits).fun < 10.5 and linprog(count, rows, limits).fun > 0.5:
                found.append((among, start, end))
    return found


@pytest.mark.parametrize(
    ("n_events", "n_others", "alpha"),
    [(4, 40, 0.1), (11, 11, 0.1), (21, 12, 0.05), (24, 23, 0.1), (50, 9, 0.1), (33, 22, 0.5), (22, 35, 0.01)],
)
def test_no_count_is_confined_to_1_to_10(publish, n_events, n_others, alpha):
    stays = simulate(np.random.default_rng(n_events), 1, n_events, n_others)
    for risk in (stays.risk, stays.risk.round(1)):
        assert confined_counts(publish(stays.assign(risk=risk), alpha), alpha) == []


def test_the_recovery_finds_what_a_second_alpha_gives_away(publish):
    stays = simulate(np.random.default_rng(0), 1, 50, 5)
    second = [
        replace(line, first_rank=line.first_rank or 3, last_rank=line.last_rank or 3) for line in publish(stays, 0.05)
    ]
    assert confined_counts([*publish(stays), *second], 0.1) != []


@pytest.mark.parametrize(
    ("change", "decision", "faults"),
    [
        (lambda stays, rng: stays.risk, "supported", ""),
        (lambda stays, rng: rng.permutation(stays.risk), "not_supported", "ranks every_site"),
        (lambda stays, rng: 1 - stays.risk, "not_supported", "ranks every_site percentages answers"),
        (lambda stays, rng: np.full(len(stays), 0.1), "not_enough_evidence", "answers"),
        (lambda stays, rng: stays.risk**0.3, "supported_with_limits", "percentages"),
        (lambda stays, rng: expit(rng.normal(11 * stays.outcome - 7.7, 3.3)), "supported_with_limits", ""),
        (
            lambda stays, rng: stays.risk.mask(stays.site_id == "3", stays.risk / 30),
            "not_enough_evidence",
            "every_site percentages",
        ),
    ],
    ids=["sound", "random", "reversed", "constant", "too high", "leaky", "low at a site"],
)
def test_only_a_sound_score_is_supported(publish, change, decision, faults):
    rng = np.random.default_rng(5)
    stays = simulate(rng)
    found = combine(publish(stays.assign(risk=change(stays, rng))))
    assert (found.decision, [name for name, one in found.answers.items() if one.answer == "no"]) == (
        decision,
        faults.split(),
    )
    assert {found.answers[name].answer for name in ("every_group", "scores_events", "keeps_events")} == {"unknown"}


def test_a_site_with_noise_or_a_leak_is_named_and_limits_the_decision(publish):
    rng = np.random.default_rng(6)
    stays = simulate(rng)
    noise, leak = stays.risk.sample(frac=1, random_state=0).to_numpy(), expit(rng.normal(9 * stays.outcome - 6))
    for name, risk in {"may_be_weak": noise, "may_leak": leak}.items():
        found = combine(publish(stays.assign(risk=stays.risk.mask(stays.site_id == "3", risk))))
        assert [site.site_id for site in found.sites if getattr(site, name)] == ["3"]
        assert found.decision == "supported_with_limits"


def test_a_rejected_calibrator_warns_whoever_uses_it(publish, tmp_path, capsys):
    """It is imported beside an audit's private tables, which must outlive that."""
    stays = simulate(np.random.default_rng(0), 3)
    share_file.write(publish(stays.assign(risk=1 - stays.risk)), tmp_path / "reversed.csv")
    assert main(["combine", str(tmp_path / "reversed.csv"), "--out", str(tmp_path)]) == 0
    assert "ow risk" not in capsys.readouterr().out
    with pytest.warns(InputWarning, match="was not_supported"):
        Calibrator(tmp_path / "calibrator.json").predict({"risk": 0.5})
    assert (
        main(["export", str(tmp_path), "--name", "ICU 2026", "--version", "1", "--out", str(tmp_path / "c.sql")]) == 0
    )
    assert "was not_supported" in (tmp_path / "c.sql").read_text()
    with duckdb.connect(tmp_path / "audit.duckdb") as db:
        db.execute("create schema main_sitecover_private; create table main_sitecover_private.kept as select 1")
    assert main(["import", str(tmp_path / "calibrator.json"), str(tmp_path / "audit.duckdb")]) == 0
    assert "was not_supported" in capsys.readouterr().out
    assert len(query(tmp_path / "audit.duckdb", "from kept")) == 1


def test_the_file_is_the_table_and_states_no_small_count_id_or_formula(audit, shared):
    table = audit.table("share")
    rows = pd.read_csv(shared, dtype={"site_id": str}, keep_default_na=False, na_values=[""])
    assert sorted(rows.checksum) == sorted(table.checksum)
    assert set(rows.period) == {"from 2024-01 to 2025-12"}
    assert rows[["n", "first_rank", "last_rank"]].min().min() >= 11
    assert rows.query("site_id == 'h11' and among == 'events'").part.tolist() == ["withheld"]
    assert {"'=1+1", "'007", "'Mar 5", "'NA", "'1E5"} < set(rows.site_id)
    assert {line.site_id for line in share_file.read(shared)} == set(STAYS.site_id)


@given(st.text(st.sampled_from("a1 '\";,=-@\t\n{é"), min_size=1).filter(str.strip))
def test_any_name_comes_back_and_starts_no_formula(shared, name):
    line, path = replace(share_file.read(shared)[0], site_id=name), shared.with_name("named.csv")
    share_file.write([line], path)
    assert share_file.read(path) == [line]
    cell = list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))[1][7]
    assert not re.search(r"(^|[;\t\n])[\s\"]*[-=+@]", cell)


def test_a_file_that_a_spreadsheet_saved_or_a_client_exported_still_reads(audit, shared, tmp_path):
    rows = pd.read_csv(shared, keep_default_na=False, na_values=[""]).sample(frac=1, random_state=0)
    saved = [
        rows.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
        rows.assign(approved="yes").to_csv(index=False, sep="\t", float_format="%.17g").encode("utf-16"),
        pd.Series(shared.read_text("utf-8-sig").splitlines()).to_csv(index=False, header=False, sep=";").encode(),
        audit.table("share").to_csv(index=False).encode(),
    ]
    book = openpyxl.Workbook()
    for row in [list(rows), *rows.astype(object).where(rows.notna(), None).to_numpy().tolist()]:
        book.active.append(row)
    book.save(sheet := io.BytesIO())
    for content in [*saved, sheet.getvalue()]:
        (tmp_path / "saved").write_bytes(content)
        assert set(share_file.read(tmp_path / "saved")) == set(share_file.read(shared))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"study": "ICU 2027"}, "another study: 'ICU 2027'"),
        ({"settings": "{}"}, "another study"),
        ({"score": "v2"}, "another score: 'v2'"),
        ({"settings": '{"simulated": true, "score_by": "max"}'}, r"another score: 'risk' \(score_by max\)"),
        ({"outcome": "readmitted"}, "another outcome"),
        ({"settings": '{"simulated": true, "event": ["0"]}'}, "another outcome"),
        ({"alpha": 0.05}, "another alpha: 0.05"),
        ({"site_id": "H07 "}, "has the site 'H07 ', which .*share.csv has sent already"),
        ({"site_id": "new"}, "the counts of 'h07'"),
        ({"format": "sitecover share 3"}, "format 3, which needs a newer"),
        ({"study": ""}, "names no study"),
    ],
)
def test_a_file_that_does_not_belong_is_refused_by_name(shared, tmp_path, change, cause):
    lines = [replace(line, **change) for line in share_file.read(shared) if line.site_id == "h07"]
    share_file.write(lines, tmp_path / "other.csv")
    with pytest.raises(InputError, match=f"other.csv .*{cause}"):
        submissions.read([shared, tmp_path / "other.csv"])


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda lines: lines[:-1], "is damaged: rows were lost"),
        (lambda lines: [*lines[:-1], lines[-2]], "is damaged: rows were lost"),
        (lambda lines: [*lines[:-1], lines[-1][:40]], "is damaged: line .* is cut short"),
        (
            lambda lines: [*lines[:2], lines[2].replace(",ranks,", ",ranks,1"), *lines[3:]],
            "is damaged: line 3 was changed",
        ),
        (lambda lines: lines[1:], "is damaged: its header"),
        (lambda lines: ["site_id,risk", "a,0.1"], "is not a file from"),
    ],
)
def test_a_damaged_file_is_refused_by_name(shared, tmp_path, capsys, damage, cause):
    (tmp_path / "bad.csv").write_text("\n".join(damage(shared.read_text("utf-8-sig").splitlines())))
    assert main(["combine", str(tmp_path / "bad.csv"), "--out", str(tmp_path / "out")]) == 1
    assert re.search(f"bad.csv {cause}", capsys.readouterr().err)
    assert not (tmp_path / "out").exists()


def test_nothing_of_the_users_is_replaced(audit, shared, combined, capsys):
    (own := audit.folder / "own.csv").write_text("a,b")
    assert main(["combine", str(shared), "--out", str(audit.folder)]) == 1
    assert main(["share", str(audit.folder), "--study", "x", "--out", str(own)]) == 1
    assert main(["combine", str(shared), "--out", str(combined)]) == 0
    assert "1 of the 12 sites has under 11 deaths" in " ".join(capsys.readouterr().out.split())


def test_the_report_keeps_names_as_text_and_the_tables_the_audits_names(audit, combined):
    page = (combined / "report.html").read_text()
    assert "&lt;b&gt;St. Luke&#39;s" in page and "<b>St." not in page and "Simulated data" in page
    evidence = query(combined / "warehouse.duckdb", "from sitecover__evidence order by place")
    assert evidence.question.tolist() == audit.query("from sitecover__evidence order by place").question.tolist()
    sites = query(combined / "warehouse.duckdb", "from sitecover__coverage_by_site where n is not null")
    assert len(sites.merge(audit.table("sites"), on=["site_id", "n", "n_events"])) == 11


def test_few_sites_get_label_and_no_promise_for_a_new_hospital(shared, tmp_path, capsys):
    share_file.write([line for line in share_file.read(shared) if line.site_id in NAMES], tmp_path / "six.csv")
    assert main(["combine", str(tmp_path / "six.csv"), "--out", str(tmp_path)]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "takes 10 sites with 11 deaths and 11 survivors or more, and this network has 6" in said
    assert "probability of 71% or more" in said
    assert query(tmp_path / "warehouse.duckdb", "from sitecover__cutoffs").rule.tolist() == ["label"]


@pytest.fixture(scope="module")
def monitored(audit, combined):
    """The network's calibrator, and the audit's own with and without its stays."""
    path = audit.folder / "without.json"
    assert (
        main(["export", str(audit.folder), "--name", "rows", "--version", "1", "--no-stays", "--out", str(path)]) == 0
    )
    assert "stay" not in json.loads(path.read_text())["parts"]
    document.write([row | {"name": "counts by site"} for row in document.read(path)], path, with_ids=False)
    for file in (path, combined / "calibrator.json"):
        assert main(["import", str(file), str(audit.folder)]) == 0
    applied = [{"name": name, "version": 1} for name in ("rows", "counts by site", "ICU 2026")]
    return audit.build("--select", "tag:sitecover_monitor", apply=applied, new_stays="new")


def test_the_cut_offs_score_sql_and_monitor_give_the_same_sets(monitored, combined):
    sets = monitored.query("from sitecover__applied_sets where name = 'ICU 2026' order by stay_id")
    scored = Calibrator(combined / "calibrator.json").predict_all(duckdb.from_df(sets[["risk"]]).to_arrow_table())
    assert scored["prediction_set"].to_pylist() == sets.prediction_set.tolist()
    assert (
        main(["export", str(combined), "--name", "ICU 2026", "--version", "1", "--out", str(combined / "c.sql")]) == 0
    )
    from_sql = duckdb.from_df(sets).query("sets", f"select {(combined / 'c.sql').read_text()} from sets").fetchall()
    assert [found for (found,) in from_sql] == sets.prediction_set.tolist()
    cutoffs = query(combined / "warehouse.duckdb", "from sitecover__cutoffs").iloc[0]
    assert (sets.includes_1 == (sets.risk >= cutoffs.rule_out_below)).all()
    assert (sets.includes_0 == (sets.risk <= cutoffs.rule_in_above)).all()
    assert sets.prediction_set.nunique() == 3


def test_the_monitor_works_from_aggregates_and_says_what_it_loses(monitored):
    for table in ("int_sitecover__monitor_studies", "sitecover__alarms"):
        whole, without = (
            monitored.query(f"select * exclude (name) from {table} where name = '{name}' order by all")
            for name in ("rows", "counts by site")
        )
        if "n_judged_events" in whole:  # What became of under 11 deaths is withheld, and left out of the total.
            is_few = whole.n_judged_events < 11
            assert 0 < whole.n_judged_events[is_few].sum() < 11 and without.n_judged_events[is_few].isna().all()
            for name in ("n_judged_events", "n_judged_missed"):
                whole.loc[whole.site_id == "", name] -= whole[name][is_few].sum()
                whole[name], without[name] = whole[name].mask(is_few), without[name].mask(is_few)
        pd.testing.assert_frame_equal(whole, without, rtol=1e-12)
    alarms = monitored.query("from sitecover__alarms where name = 'ICU 2026' and site_id is not null")
    assert set(alarms.site_id) == {"h09"} and {"risk", "event_coverage"} <= set(alarms.kind)
    said = monitored.query("from sitecover__monitor_findings where code in ('no_study_stays', 'from_counts')")
    assert dict(zip(said.subject, said.code, strict=True)) == {
        "counts by site version 1": "no_study_stays",
        "ICU 2026 version 1": "from_counts",
    }


def test_a_hospital_with_no_death_can_send_counts(tmp_path):
    """Or a file that withholds its deaths would show that there are from 1 to 10."""
    survivors = STAYS[(STAYS.outcome == 0) & (STAYS.site_id == "h11")]
    built = Project(tmp_path, {"risk_columns": ["risk"], "study": "s"}, stays=survivors)
    built.build("--select", "+sitecover__share", "+int_sitecover__design_findings")
    assert built.query("from sitecover__share where among = 'events'").part.tolist() == ["withheld"]


def test_a_file_of_format_1_still_combines():
    """The fixture is simulated, and never regenerated. Of its 141 deaths, label misses 13, and 13 could be at 0."""
    found = results(submissions.read([FIXTURES / "share_format_1.csv"]), 1)
    assert found.cutoffs() == pytest.approx((0.047, 0.26))
    assert found.answers["covers_events"].bounds.at_least == pytest.approx(1 - 13 / 141)


@needs_data
def test_the_eicu_demo_by_hospital_says_that_most_have_too_few_deaths(publish, tmp_path, capsys):
    stays, apache = (pd.read_csv(DATA / "eicu_demo" / f"{name}.csv.gz") for name in ("patient", "apachepatientresult"))
    stays = stays.merge(apache.query("apacheversion == 'IVa' and predictedhospitalmortality >= 0"))
    stays = stays.dropna(subset="hospitaldischargestatus")
    stays = pd.DataFrame({"site_id": stays.hospitalid.astype(str), "risk": stays.predictedhospitalmortality}).assign(
        outcome=(stays.hospitaldischargestatus == "Expired").astype(int)
    )
    lines = [replace(line, settings="{}") for line in publish(stays)]
    for site_id in set(stays.site_id):
        share_file.write([line for line in lines if line.site_id == site_id], tmp_path / f"{site_id}.csv")
    assert main(["combine", *map(str, tmp_path.glob("*.csv")), "--out", str(tmp_path / "out")]) == 0
    said, deaths = " ".join(capsys.readouterr().out.split()), stays.groupby("site_id").outcome.sum()
    assert deaths.max() < 11
    assert said.startswith(f"All {len(deaths)} sites have under 11 deaths")
    assert "NOT ENOUGH EVIDENCE" in said and "Low risk is" not in said


def test_the_hospitals_margin_and_delta_are_the_networks(publish, tmp_path, capsys):
    lines = publish(simulate(np.random.default_rng(5), 6, 200, 900))
    usual, own = combine(lines), [replace(line, settings='{"margin": 0.02, "new_site_delta": 0.4}') for line in lines]
    assert (usual.network.rule, usual.answers["covers_events"].threshold) == ("label", pytest.approx(0.85))
    found = combine(own)
    assert (found.network.rule, found.answers["covers_events"].threshold) == ("new_site_label", pytest.approx(0.88))
    assert found.network.thresholds[1].rank == 6  # ceil((6 + 1) * 0.8)
    share_file.write(own, tmp_path / "own.csv")
    assert main(["combine", str(tmp_path / "own.csv"), "--out", str(tmp_path)]) == 0
    assert "probability of 60% or more" in " ".join(capsys.readouterr().out.split())
    assert "within 2 points" in (tmp_path / "report.html").read_text()


def test_a_site_is_weak_under_the_audits_limit(publish):
    """At 40 deaths in 400 stays, the audit's limit is 0.6 for a network whose AUROC is 0.8."""
    stays = simulate(np.random.default_rng(1), 12, 40, 360)
    network = combine(publish(stays)).network
    assert standing._weak_under(network, *network.whole_sites["0"]) == 0.6


def test_a_file_says_how_its_stays_were_made_and_what_its_audit_warned_of(shared, tmp_path, capsys):
    lines = share_file.read(shared)
    settings = json.loads(lines[0].settings)
    assert (settings["made"]["keep_stay"], settings["made"]["event_at"]) == ("all", None)

    def sent(name, sites, warnings=(), **made):
        text = json.dumps(settings | {"made": settings["made"] | made, "warnings": list(warnings)})
        share_file.write([replace(line, settings=text) for line in lines if line.site_id in sites], tmp_path / name)
        return str(tmp_path / name)

    timed, out = sent("a.csv", ["h06"], event_at=True), ["--out", str(tmp_path / "out")]
    assert main(["combine", timed, sent("b.csv", ["h07"], event_at=False), *out]) == 1
    assert "b.csv was made without --event-at" in capsys.readouterr().err
    assert main(["combine", timed, sent("b.csv", ["h07"], ["leak"], event_at=True, keep_stay="first"), *out]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "The audit at h07 warned of leak." in said and "may not be comparable: keep_stay." in said
