"""The report in headless Chromium."""

import io
import re
import shutil
from contextlib import contextmanager
from unicodedata import normalize

import duckdb
import numpy as np
import pandas as pd
import pytest
from browser import ADVICE, find
from harness import FIXTURES, Project, simulated_stays
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader
from scipy.special import expit
from sklearn.metrics import precision_recall_curve, roc_curve

from sitecover.cli import main
from sitecover.report.privacy.tables import TABLES
from sitecover.report.text.console import coverage_summary

MARKUP = "</script><img src=x onerror=alert(1)><b>{{ 7*7 }}"
CHROMIUM = find()
CHARTS = {
    "benefit",
    "fairness",
    "distribution",
    "discrimination",
    "sites",
    "states",
    "missingness",
    "composition",
    "intervals",
    "waterfall",
    "pairs",
    "deaths",
    "performance",
    "curve",
    "monitor",
    "monitor_deaths",
    "monitor_ratio",
    "monitor_auroc",
    "monitor_zones",
}

pytestmark = pytest.mark.skipif(not CHROMIUM, reason=ADVICE)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    stays = simulated_stays(6, 900)[:-893]  # The last site has seven stays.
    stays.loc[(stays.site_id == "h00") & (stays.index % 5 == 0), "outcome"] = 1
    stays = stays.assign(
        site_id=stays.site_id.replace("h00", MARKUP),
        other=stays.risk**2,
        admitted=pd.Timestamp("2025-01-01") + pd.to_timedelta(stays.index % 90, "D"),
    )
    variables = {
        "risk_columns": ["risk", "other"],
        "rules": ["pooled", "missingness", "risk_3", "label"],
        "groups": ["ward"],
        "alphas": [0.1, 0.2],
        "intervals": True,
        "admitted_at": "admitted",
        "freeze": {"name": "c", "version": 1, "predictor": "risk", "rule": "pooled"},
        "apply": {"name": "c", "version": 1},
        "new_stays": "new",
        "outcome_at": "admitted",
    }
    new = stays.assign(
        stay_id="n" + stays.stay_id, risk=stays.risk.mask(stays.site_id.isin(["h01", "h02"]), 1 - stays.risk)
    )
    built = Project(tmp_path_factory.mktemp("report"), variables, stays=stays, new=new).build()
    built.build("--select", "tag:sitecover_monitor", local_recalibration=True)
    assert main(["report", "--csv", str(built.folder)]) == 0
    return built


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        unused = ["background-networking", "component-update", "gpu", "software-rasterizer"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[f"--disable-{part}" for part in unused])


@contextmanager
def opened(browser, path, width=1280):
    page, problems = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: problems.append("a script ran") or dialog.dismiss())
    page.on(
        "request",
        lambda request: request.url == path.as_uri() or request.url.startswith("data:") or problems.append(request.url),
    )
    page.goto(path.as_uri())
    yield page
    page.close()
    assert problems == []


@pytest.fixture(scope="module")
def open_pages(built, browser):
    path = built.folder / "report.html"
    with opened(browser, path) as page, opened(browser, path, 390) as phone:
        yield page, phone


def lent(page):
    """Drawing it takes seconds, so tests share one page, and their choices are undone."""
    read = "all => all.map(({value, open}) => ({value, open}))"
    state = page.eval_on_selector_all("select, details", read)
    yield page
    if page.eval_on_selector_all("select, details", read) != state:
        undo = "(all, state) => all.forEach((one, place) => Object.assign(one, state[place])) || update()"
        page.eval_on_selector_all("select, details", undo, state)


@pytest.fixture
def page(open_pages):
    yield from lent(open_pages[0])


@pytest.fixture
def phone(open_pages):
    yield from lent(open_pages[1])


def drawn(page):
    return set(
        page.eval_on_selector_all(".chart:has(svg .trace, svg image)", "charts => charts.map(c => c.id.slice(6))")
    )


def test_charts_are_drawn_and_markup_stays_text(page):
    assert [page.input_value(f"#{name}") for name in ("predictor", "rule")] == ["risk", "pooled"]
    assert "deployed as c version 1" in page.locator(".answer:visible").inner_text()
    assert "Nothing can be promised for a new hospital" in page.locator(".about-rule:visible").inner_text()
    assert page.locator(".group-table:visible tbody td:first-child").all_inner_texts() == [f"ward: {w}" for w in "abc"]
    page.select_option("#rule", "missingness")
    assert drawn(page) == CHARTS
    assert MARKUP in page.locator(".answer:visible").inner_text()
    assert MARKUP[:15] in page.locator("#chart-sites").text_content()
    assert page.locator("img").count() == 0


@pytest.mark.parametrize(("predictor", "rule", "alpha"), [("risk", "missingness", "0.1"), ("other", "risk_3", "0.2")])
def test_the_chooser_shows_the_marts_figures(built, page, predictor, rule, alpha):
    where = f"where predictor = '{predictor}' and rule = '{rule}' and alpha = {alpha}"
    sites = built.query(f"from sitecover__coverage_by_site {where}").set_index("site_id")
    summary = built.query(f"from sitecover__rule_summary {where}").iloc[0]
    for name, value in [("predictor", predictor), ("rule", rule), ("alpha", alpha)]:
        page.select_option(f"#{name}", value)
    answer = page.locator(".answer:visible").inner_text()
    assert f"{sites.filter(like='verdict').eq('under').any(axis=1).sum()} of 6 sites" in answer
    deaths = page.locator(".shortfalls:visible tbody tr").first.inner_text().split("\t")[1]
    assert float(deaths.rstrip("%")) == pytest.approx(100 * summary.patient_coverage_1, abs=1)
    cells = page.locator(".rule-table:visible tr.chosen td").all_inner_texts()
    expected = [100 * summary[name] for name in ("patient_coverage", "selected_gap", "panel_gap", "b", "noise_floor")]
    assert cells[0] == rule
    assert float(cells[1].rstrip("%")) == pytest.approx(expected[0], abs=0.6)  # It is shown as a whole number.
    assert [float(cell) for cell in cells[2:6]] == pytest.approx(expected[1:], abs=0.3)

    page.locator(".answer:visible + details summary").click()
    rows = [row.split("\t") for row in page.locator(".rule-site-table:visible tbody tr").all_inner_texts()]
    shown = {row[0]: float(row[9].rstrip("%")) / 100 for row in rows}
    doubt = 10 / 900 + 1e-6  # The misses are a small count's midpoint plus a rounded one, rounded again.
    assert shown == pytest.approx(sites.coverage.drop("h05").to_dict(), abs=doubt + 0.005)
    plotted = page.evaluate(
        "document.getElementById('chart-sites').data.filter(t => t.xaxis == 'x3' && t.marker).flatMap(t => t.x)"
    )
    advised = built.query(
        "from sitecover__coverage_by_site semi join sitecover__recommendation using (predictor, rule, alpha) "
        f"where predictor = '{predictor}' and alpha = {alpha}"
    ).set_index("site_id")
    assert sorted(plotted) == pytest.approx(sorted(advised.coverage[list(shown)]), abs=doubt)
    steps = page.evaluate("document.getElementById('chart-waterfall').data[0].y")
    assert (steps[0], steps[4]) == pytest.approx((100 * summary.delta_pooled, 100 * summary.delta_b), abs=0.3)


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_first_printed_page_is_enough_for_a_decision_from_any_window(page, phone, paper):
    prints = []
    for window in (page, phone):
        sheets = PdfReader(io.BytesIO(window.pdf(format=paper))).pages
        prints.append(["".join(normalize("NFKC", sheet.extract_text()).split()) for sheet in sheets])
    first, second = prints[0][:2]
    for words in (
        *("live alarms", "Live alarm at", "2025-01 to 2025-03", "Outcome: death", "Low risk is under"),
        *("which this decision does not describe", "no validation for clinical use", "What to do next"),
    ):
        assert words.replace(" ", "") in first
    assert second.startswith("Onehospital")
    assert prints[0] == prints[1]


def test_the_first_page_fits_a_screen_and_is_for_a_committee(page):
    assert page.eval_on_selector("#first-page", "first => first.getBoundingClientRect().bottom + scrollY") <= 800
    assert not re.search(r"(?i)deploy|pooled|_label|\blabel|AUROC", page.inner_text("#first-page"))
    before_appendix = page.inner_text("body").replace(page.inner_text("#appendix"), "")
    assert re.findall(r"--\w+|sitecover_\w+|dbt", before_appendix) == ["--suppress"]
    assert (
        page.locator("#contents a").count() == page.locator("section[id]:not(#appendix, #appendix *) > h2").count() + 1
    )


def test_the_first_page_agrees_with_the_warehouse_and_no_rule_changes_it(built, page):
    zones = (
        built.query("""
        from sitecover__zones semi join sitecover__recommendation using (predictor, rule, alpha)
        where site_id is null and predictor = 'risk' and alpha = 0.1
    """)
        .groupby("tier")[["n", "n_events"]]
        .sum()
        .loc[["low", "middle", "high"]]
    )
    rows = [row.split("\t") for row in page.locator(".tiers:visible tbody tr").all_inner_texts()]
    assert [int(row[1]) for row in rows] == pytest.approx(list(1000 * zones.n / zones.n.sum()), abs=2)
    harm = float(re.search(r"([\d.]+)%$", rows[0][2])[1])
    assert 0 <= harm - 100 * zones.n_events["low"] / zones.n["low"] < 0.5
    above = "[...document.querySelectorAll('section:not(#appendix)')].map(section => section.innerText)"
    before, drawing = page.evaluate(above), page.query_selector("#chart-sites svg")
    page.select_option("#rule", "risk_3")
    assert page.evaluate(above) == before
    assert drawing.evaluate("svg => svg.isConnected")


def test_a_hospital_gets_its_own_summary_and_a_ratio_its_bounds(built, page):
    truth = built.query("from sitecover__performance where predictor = 'risk' and population = 'site' and n > 10")
    for site in truth.itertuples():
        page.select_option("#place", site.site_id)
        text = " ".join(page.inner_text(".place:visible").split())
        ends = re.search(r"In the study, on admissions from 2025-01 .*? deaths were ([\d.]+)\u2013([\d.]+) times", text)
        assert float(ends[1]) <= site.observed_to_expected <= float(ends[2])
        assert ("were too low" in text) == (site.site_id == MARKUP)
        assert ("Stop using the score there" in text) == (site.site_id in ("h01", "h02"))


def test_a_phone_needs_no_sideways_scroll_and_tables_stay_open(phone):
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    assert phone.locator(".checklist:visible td:last-child").first.bounding_box()["width"] > 300
    assert phone.locator(".chart:not([aria-label])").count() == 0
    phone.locator(".answer:visible + details summary").click()
    expect(phone.locator(".answer + details:not([open])")).to_have_count(0)
    phone.select_option("#rule", "risk_3")
    assert phone.locator(".rule-site-table:visible").count() == 1


def test_the_curves_and_their_marks_are_the_scores_own(built, page):
    stays = built.query("from stays")
    cutoffs = built.query("from sitecover__cutoffs where predictor = 'risk' and alpha = 0.1").iloc[0]
    roc, precise, *marks = page.evaluate("document.getElementById('chart-discrimination').data")
    lines = page.evaluate("document.getElementById('chart-distribution').layout.shapes.map(line => line.x0)")
    alarms, recall, _ = roc_curve(stays.outcome, stays.risk)
    assert roc["y"] == pytest.approx(np.interp(roc["x"], alarms, recall), abs=0.01)
    precision, recall, _ = precision_recall_curve(stays.outcome, stays.risk)
    assert precise["y"] == pytest.approx(np.interp(precise["x"], recall[::-1], precision[::-1]), abs=0.04)
    assert expit(lines) == pytest.approx([cutoffs.rule_out_below, cutoffs.rule_in_above], rel=0.1)
    summary = built.query(
        f"from sitecover__rule_summary where predictor = 'risk' and alpha = 0.1 and rule = '{cutoffs.rule}'"
    )
    assert marks[0]["y"] == pytest.approx(summary.patient_coverage_1.tolist(), abs=0.01)


def test_no_chart_has_one_x_value_and_no_two_sites_look_alike(page):
    page.select_option("#rule", "missingness")
    charts = page.eval_on_selector_all(".js-plotly-plot", "charts => charts.map(c => [c.id, c.data])")
    for name, traces in charts:
        for axis in {trace.get("xaxis") for trace in traces if "x" in trace}:
            assert len({x for trace in traces if trace.get("xaxis") == axis for x in trace["x"]} - {None}) > 1, name
    looks = [
        (trace["line"]["color"], trace["marker"]["symbol"][0])
        for trace in dict(charts)["chart-monitor"]
        if "marker" in trace
    ]
    assert len(set(looks)) == len(looks) >= 3


def test_monitoring_says_what_made_its_sets_though_the_study_had_other_settings(page):
    text = page.inner_text("#monitor")
    assert "calibrator c, version 1: predictor risk, rule pooled." in text
    assert "Local recalibration is on. From 2025-01" in text  # Known sites start from their study stays.
    assert "sitecover_local_recalibration" not in page.text_content("#limits")


@pytest.mark.slow
def test_the_least_input_still_gives_a_report(browser, tmp_path):
    """Two sites, and no column that is ever missing: so no measurement, and no rule that needs one."""
    stays = simulated_stays(2, 1500)[["stay_id", "site_id", "outcome", "risk", "age"]]
    Project(tmp_path, {"risk_columns": ["risk"], "intervals": True}, stays=stays).build()
    assert main(["report", str(tmp_path), "--csv"]) == 0
    with opened(browser, tmp_path / "report.html") as page:
        assert page.input_value("#rule") == "label"
        assert "No measurement was selected" in page.inner_text("#appendix")
        page.select_option("#rule", "pooled")
        assert drawn(page) == {
            "benefit",
            "distribution",
            "discrimination",
            "sites",
            "missingness",
            "composition",
            "performance",
            "curve",
        }
        assert "no eligible measurement" not in page.text_content("body")
        assert "Selected gap" not in page.text_content(".rule-table")
        page.select_option("#rule", "new_site_label")
        assert "it needs 9 other sites or more" in page.locator(".why:visible").inner_text()


def test_no_stay_and_no_small_count_leaves(built):
    texts = [
        path.read_text(encoding="utf-8") for path in [built.folder / "report.html", *(built.folder / "csv").iterdir()]
    ]
    assert not any(re.search(r"s00\d{4}", text) for text in texts)
    for path in (built.folder / "csv").iterdir():
        table = pd.read_csv(path, encoding="utf-8-sig")
        for name in {"n", "n_events", "n_missing", "n_removed", "n_stays", "n_pending", "n_labelled"} & set(table):
            assert not pd.to_numeric(table[name], errors="coerce").between(1, 10).any(), (path.name, name)


def test_the_released_csv_files_keep_their_columns(built):
    found = {f"{path.name} {name}" for path in (built.folder / "csv").iterdir() for name in pd.read_csv(path)}
    released = {line for path in FIXTURES.glob("csv_*.txt") for line in path.read_text().splitlines()}
    assert sorted(released - found) == []


def test_another_schema_with_tables_absent_and_many_sites(built, browser, tmp_path):
    """A user's own warehouse: only the core marts, with the sites copied to make 504."""
    with duckdb.connect(tmp_path / "own.duckdb") as db:
        db.execute(f"attach '{built.warehouse}' as built (read_only); create schema audit")
        db.execute(
            "create table audit.sitecover__settings as select * replace (true as is_simulated) from built.sitecover__settings"
        )
        for name in ("cohort_flow", "rule_summary", "finished"):
            db.execute(f"create table audit.sitecover__{name} as from built.sitecover__{name}")
        for name in ("sites", "coverage_by_site", "missingness_by_site"):
            db.execute(
                f"create table audit.sitecover__{name} as select t.* replace (site_id || range as site_id) from built.sitecover__{name} t, range(84)"
            )
    assert main(["report", str(tmp_path / "own.duckdb"), "--schema", "main"]) == 1
    assert main(["report", str(tmp_path / "own.duckdb"), "--schema", "audit", "--suppress", "0"]) == 0
    with opened(browser, tmp_path / "report.html") as page:
        text = page.inner_text("body")
        assert text.startswith("Simulated data")
        assert "This needs sitecover__rule_intervals, which was not built" in text
        assert drawn(page) == {"sites", "missingness", "composition", "waterfall"}
        assert page.locator("#chart-sites .x3y .point").count() == 504
        assert page.locator("#chart-sites").bounding_box()["height"] < 500


def test_show_dates_its_alarms_and_prints_from_a_partial_build(built, tmp_path, capsys):
    partial = shutil.copy(built.warehouse, tmp_path)
    with duckdb.connect(partial) as db:
        db.execute("drop table sitecover__rule_summary; drop table sitecover__cohort_flow")
    assert main(["show", partial]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for words in (
        "Has `dbt build` finished?",
        "Stays admitted after 2025-03 have not been monitored",
        "Coverage by site",
    ):
        assert words in printed
    assert main(["report", partial]) == 1


def altered(built, folder, sql, limit=0):
    """The report of a copy of the warehouse that `sql` has changed."""
    with duckdb.connect(shutil.copy(built.warehouse, folder)) as db:
        db.execute(sql)
    assert main(["report", str(folder / built.warehouse.name), "--csv", "--suppress", str(limit)]) == 0
    return folder / "report.html"


@pytest.mark.parametrize("limit", [0, 10])
def test_what_an_earlier_release_lacks_is_unknown_for_the_right_reason(built, browser, tmp_path, limit):
    drops = [
        f"alter table sitecover__{table.mart} drop column {column}"
        for table in TABLES
        for column in table.added_columns
        if table.switch != "scored_at"  # This build has no log of scores.
    ]
    as_table = "create table found as from sitecover__findings; drop view sitecover__findings"
    drops = [as_table, "alter table found rename to sitecover__findings", *drops]
    with opened(browser, altered(built, tmp_path, "; ".join(drops), limit)) as page:
        assert "An earlier release built these tables" in page.inner_text("header")
        survivors = page.locator(".shortfalls:visible tbody tr").nth(1).inner_text().split("\t")
        assert [cell.strip() for cell in survivors[1:3]] == ["\u2013", "Not checked."]
        assert "Deploy " not in page.inner_text("body")
        assert "no admission dates" not in page.inner_text("#first-page")
        assert "Not judged" in page.locator("#chart-sites").text_content()
    assert "Warning: An earlier release" in coverage_summary(tmp_path / built.warehouse.name)
    assert pd.read_csv(tmp_path / "csv" / "rule_summary.csv").filter(like="patient_coverage_0").isna().all(axis=None)


def test_another_odds_factor_keeps_its_lowest_site_and_is_not_passed_off_as_shown(built, browser, tmp_path):
    report = altered(
        built,
        tmp_path,
        """
        insert into sitecover__rule_summary select * replace (2 as odds_factor) from sitecover__rule_summary;
        insert into sitecover__coverage_by_site
        select * replace (2 as odds_factor, if(site_id = 'h03', 0.25, 0.9) as coverage) from sitecover__coverage_by_site;
        update sitecover__calibrators set odds_factor = 2
        """,
    )
    summary = pd.read_csv(tmp_path / "csv" / "rule_summary.csv").query("odds_factor == 2")
    assert set(zip(summary.worst_site_id, summary.worst_site_coverage, strict=True)) == {("h03", 0.25)}
    assert set(pd.read_csv(tmp_path / "csv" / "coverage_by_site.csv").odds_factor) == {1}
    with opened(browser, report) as page:
        assert "odds factor of 2.0, which these figures do not describe" in page.inner_text(".answer:visible")
        assert "deployed" not in page.inner_text(".advice:visible table")


@pytest.fixture(scope="module")
def doubtful(built, browser, tmp_path_factory):
    """The folder and page of a warehouse with two low sites, whose calibrator's thresholds are from all sites."""
    folder = tmp_path_factory.mktemp("doubtful")
    sql = """
        update sitecover__coverage_by_site set verdict = 'over', verdict_0 = 'over', verdict_1 = 'consistent',
            is_within_margin_1 = false, coverage = 0.95, coverage_1 = 0.92, detectable_shortfall_1 = 0.234;
        update sitecover__coverage_by_site set coverage = 0.99, coverage_1 = 0.8 where site_id = 'h03';
        update sitecover__coverage_by_site set coverage_1 = 0.85, verdict_1 = 'too_few' where site_id = 'h04';
        update sitecover__calibrators set calibrate_on = 'all_sites'
    """
    with opened(browser, altered(built, folder, sql)) as page:
        yield folder, page


def test_low_death_coverage_shows_though_chance_could_explain_it(built, doubtful):
    folder, page = doubtful
    deaths = " ".join(page.locator(".shortfalls:visible tbody tr").first.inner_text().split())
    assert "None shown. Low: h03, 80.0%." in deaths
    first, second = coverage_summary(folder / built.warehouse.name).split("worst first\n")[1].splitlines()[1:3]
    assert re.match(r"h03 .* 0\.800 .* 0\.990 +unproven +0\.234", first)
    assert re.match(r"h04 .* too few deaths", second)


def test_thresholds_from_all_sites_are_not_passed_off_as_the_studys(doubtful):
    assert "these figures test the study's" in doubtful[1].inner_text(".answer:visible")
