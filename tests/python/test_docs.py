"""The manual names what the product has."""

import re

from harness import ROOT

PAGES = [ROOT / "README.md", ROOT / "dbt_project" / "README.md", *(ROOT / "docs").glob("*.md")]


def test_the_variables_page_lists_exactly_the_variables():
    source = (ROOT / "macros" / "settings" / "variables.sql").read_text().split("endmacro")[0]
    listed = re.findall(r"`sitecover_(\w+)`", (ROOT / "docs" / "variables.md").read_text())
    assert set(listed) == set(re.findall(r'^\s+"(\w+)": \[', source, re.MULTILINE))


def test_links_and_tables_exist():
    models = {path.stem for folder in ("models", "python_models") for path in (ROOT / folder).rglob("*sitecover__*")}
    for page in PAGES:
        text = page.read_text()
        assert set(re.findall(r"\w*sitecover__\w+", text)) <= models, page.name
        assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (page.parent / link).exists()] == []
