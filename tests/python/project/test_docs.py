"""The manual names what the product has."""

import re

from check_table import catalogue, check_table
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


def test_the_catalogue_is_the_manuals_table_and_every_check_is_used():
    assert check_table() in (ROOT / "docs" / "checks.md").read_text(), "Run `make format`."
    paths = [path for folder in ("macros", "models", "tests/generic") for path in (ROOT / folder).rglob("*.sql")]
    source = "".join(path.read_text() for path in paths if path.stem != "catalogue")
    assert [code for code in catalogue() if f'"{code.removeprefix("gate_")}"' not in source] == []
