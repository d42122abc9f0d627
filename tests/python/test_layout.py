"""The folders show the design."""

import re

from harness import ROOT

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


def test_the_folders_of_models_form_one_line():
    """A model reads only its own stage and earlier ones, also through a macro or a Python model."""
    files = {path.stem: path for path in [*(ROOT / "models").rglob("*.sql"), *(ROOT / "python_models").glob("*.py")]}
    source = "".join(path.read_text() for path in (ROOT / "macros").rglob("*.sql"))
    # The registry names every rule's macros, and calls none of them.
    texts = dict(re.findall(r"{% macro (?!rule_(?!thresholds|intervals))(\w+)\((.*?){% endmacro", source, re.DOTALL))
    texts |= {name: path.read_text() for name, path in files.items()}
    stage = {
        name: STAGES.index("".join(path.relative_to(ROOT).parent.parts[1:2]))
        for name, path in files.items()
        if path.suffix == ".sql"
    }
    for name in stage:
        seen, pending = set(), {name}
        while pending:
            text = texts[pending.pop()]
            found = set(re.findall(r'(?:(?<!")sitecover\.|ref\(")(\w+)', text)) & texts.keys()
            pending |= found - seen - stage.keys()
            seen |= found
        assert [other for other in seen if stage.get(other, 0) > stage[name]] == [], name


def test_the_library_knows_nothing_of_the_command():
    for room in ("library", "calibrators"):
        assert [
            path.name
            for path in (ROOT / "src" / "sitecover" / room).rglob("*.py")
            if "sitecover.cli" in path.read_text()
        ] == []
