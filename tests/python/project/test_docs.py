"""The manual names what the product has."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from check_table import catalogue, check_table
from command_table import PAGE as COMMANDS
from command_table import command_page
from harness import DATA, ROOT, Project, needs_data

PAGES = [ROOT / "README.md", ROOT / "dbt_project" / "README.md", *(ROOT / "docs").rglob("*.md")]


def test_the_variables_page_lists_exactly_the_variables():
    source = (ROOT / "macros" / "settings" / "variables.sql").read_text().split("endmacro")[0]
    listed = re.findall(r"`sitecover_([a-z]\w+)`", (ROOT / "docs" / "reference" / "variables.md").read_text())
    assert set(listed) == set(re.findall(r'^\s+"(\w+)": \[', source, re.MULTILINE))


def test_links_and_tables_exist():
    models = {path.stem for folder in ("models", "python_models") for path in (ROOT / folder).rglob("*sitecover__*")}
    for page in PAGES:
        text = page.read_text()
        assert set(re.findall(r"\w*sitecover__\w+", text)) <= models, page.name
        assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (page.parent / link).exists()] == []


def test_each_link_to_a_heading_finds_it_and_no_user_page_runs_pytest():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text()):
            headings = re.findall(r"^#+ (.*)", (page.parent / path if path else page).read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], page.name
        assert "pytest" not in page.read_text() or page.parent.name in ("validation", "contributing")


def test_the_reference_of_commands_is_the_parsers():
    assert command_page() == COMMANDS.read_text(), "Run `make format`."


@needs_data
@pytest.mark.slow
def test_the_guide_prints_what_it_says(tmp_path):
    page = (ROOT / "docs" / "guides" / "real_score.md").read_text()
    for path in (DATA / "physionet2012").glob("Outcomes-[ab].txt"):
        shutil.copy(path, tmp_path)
    steps = re.findall(r"```sh\n(.*?)```\n```\n(.*?)```", page, re.DOTALL)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "echo STEP\n".join(commands for commands, _ in steps)
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0 and len(steps) == 4, done.stdout + done.stderr
    for (_, shown), printed in zip(steps, done.stdout.split("STEP\n"), strict=True):
        assert [line for line in shown.splitlines() if line.strip() != "..." and line not in printed] == []


def test_the_catalogue_is_the_manuals_table_and_every_check_is_used():
    assert check_table() in (ROOT / "docs" / "reference" / "checks.md").read_text(), "Run `make format`."
    paths = [path for folder in ("macros", "models", "tests/generic") for path in (ROOT / folder).rglob("*.sql")]
    source = "".join(path.read_text() for path in paths if path.stem != "catalogue")
    assert [code for code in catalogue() if f'"{code.removeprefix("gate_")}"' not in source] == []


@pytest.mark.slow
def test_the_worked_example_is_what_a_build_gives(tmp_path):
    page = (ROOT / "docs" / "start" / "example.md").read_text()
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
