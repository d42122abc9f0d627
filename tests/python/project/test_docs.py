"""The manual names what the product has."""

import re

import pandas as pd
import pytest
from check_table import catalogue, check_table
from harness import ROOT, Project

PAGES = [ROOT / "README.md", ROOT / "dbt_project" / "README.md", *(ROOT / "docs").glob("*.md")]


def test_the_variables_page_lists_exactly_the_variables():
    source = (ROOT / "macros" / "settings" / "variables.sql").read_text().split("endmacro")[0]
    listed = re.findall(r"`sitecover_([a-z]\w+)`", (ROOT / "docs" / "variables.md").read_text())
    assert set(listed) == set(re.findall(r'^\s+"(\w+)": \[', source, re.MULTILINE))


def test_links_and_tables_exist():
    models = {path.stem for folder in ("models", "python_models") for path in (ROOT / folder).rglob("*sitecover__*")}
    for page in PAGES:
        text = page.read_text()
        assert set(re.findall(r"\w*sitecover__\w+", text)) <= models, page.name
        assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (page.parent / link).exists()] == []


def test_the_catalogue_is_the_manuals_table_and_every_check_is_used():
    assert check_table() in (ROOT / "docs" / "checks.md").read_text(), "Run `make format`."
    paths = [path for folder in ("macros", "models", "tests/generic") for path in (ROOT / folder).rglob("*.sql")]
    source = "".join(path.read_text() for path in paths if path.stem != "catalogue")
    assert [code for code in catalogue() if f'"{code.removeprefix("gate_")}"' not in source] == []


@pytest.mark.slow
def test_the_worked_example_is_what_a_build_gives(tmp_path):
    page = (ROOT / "docs" / "example.md").read_text()
    new = re.findall(r"^\| (\w) \| (\w+) \| (\d+)% \| ([\w ]+) \| (\w+) \| (\w+) \|", page, re.MULTILINE)
    rows = [(name, site, int(risk) / 100, int(outcome == "death")) for name, site, risk, _, outcome, _ in new]
    for outcome, risks in re.findall(r"Nine who (\w+) \| (.*) \|", page):
        for site in ("past", "other"):
            rows += [
                (site + outcome + risk, site, int(risk) / 100, int(outcome == "died"))
                for risk in re.findall(r"\d+", risks)
            ]
    roles = pd.DataFrame(
        {"site_id": ["other", "past", "North", "South"], "role": ["select", "calibrate", "test", "test"]}
    )
    built = Project(
        tmp_path,
        {"risk_columns": ["risk"], "rules": ["label"], "alphas": [0.2], "roles": "roles"},
        stays=pd.DataFrame(rows, columns=["stay_id", "site_id", "risk", "outcome"]),
        roles=roles.assign(assignment=1),
    ).build()
    sets = built.query("from sitecover__prediction_sets order by stay_id")
    names = [["empty", "survival", "death", "both labels"][place] for place in sets.includes_0 + 2 * sets.includes_1]
    assert names == [row[3] for row in new] and len(new) == 10
    assert built.table("cutoffs")[["rule_out_below", "rule_in_above"]].iloc[0].tolist() == pytest.approx([0.12, 0.3])
    for site in built.table("coverage_by_site").itertuples():
        assert f"| {site.site_id} | {site.coverage * site.n:.0f} of {site.n} | {site.coverage:.0%} |" in page
