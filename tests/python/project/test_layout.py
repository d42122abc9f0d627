"""The folders show the design."""

import ast
import re

from grains import GRAINS
from harness import ROOT

from sitecover import _moved

STAGES = [
    "",
    "sources",
    "records",
    "cohort",
    "design",
    "prediction",
    "calibration",
    "coverage",
    "marts",
    "paper",
    "examples",
    "monitor",
]
JOBS = ["", "library", "calibrators", "network", "files", "dbt_runs", "warehouses", "report", "cli"]


def test_the_folders_of_models_form_one_line():
    """A model reads only its own stage and earlier ones, also through a Python model."""
    files = {path.stem: path for path in [*(ROOT / "models").rglob("*.sql"), *(ROOT / "python_models").glob("*.py")]}
    stage = {
        name: STAGES.index("".join(path.relative_to(ROOT).parent.parts[1:2]))
        for name, path in files.items()
        if path.suffix == ".sql"
    }
    for name in stage:
        seen, pending = set(), {name}
        while pending:
            found = set(re.findall(r'ref\("(\w+)', files[pending.pop()].read_text())) & files.keys()
            pending |= found - seen - stage.keys()
            seen |= found
        assert [other for other in seen if stage.get(other, 0) > stage[name]] == [], name


def test_a_model_shows_what_it_refs():
    """A macro refs only the relations that the user's variables choose, or the records that a model names."""
    source = "".join(path.read_text() for path in (ROOT / "macros").rglob("*.sql"))
    bodies = dict(re.findall(r"{% macro (\w+)\((.*?){% endmacro", source, re.DOTALL))
    with_refs = {name for name, body in bodies.items() if re.search(r"\bref\(", body)}
    assert with_refs == {"relation_setting", "given_stays", "records", "predictor_scales"}


def test_the_folders_of_tests_are_those_of_the_source():
    tests = ROOT / "tests" / "python"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    homes = (ROOT, ROOT / "src" / "sitecover")
    assert {str(folder) for folder in folders if not any((home / folder).is_dir() for home in homes)} == {"project"}


def test_no_import_runs_back_up():
    """A module imports only from its own folder and earlier ones, and by today's paths. Loose modules come first."""
    source = ROOT / "src" / "sitecover"
    for path in source.rglob("*.py"):
        own = JOBS.index("".join(path.relative_to(source).parent.parts[:1]))
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), path
                for name in (f"{getattr(node, 'module', '')}.{alias.name}".strip(".") for alias in node.names):
                    assert not name.startswith(tuple(f"sitecover.{job}" for job in JOBS[own + 1 :])), (path, name)
                    assert _moved.new_path(name) is None, (path, name)


def test_every_public_table_has_a_grain():
    assert set(GRAINS) == {
        path.stem for folder in ("models", "python_models") for path in (ROOT / folder).rglob("sitecover__*")
    }
