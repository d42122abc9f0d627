"""The dbt package's files, and the facts that Python takes from its macros so as not to say them again."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import yaml


def root() -> Path:
    """Inside the installed wheel, or the checkout."""
    bundled = Path(__file__).parent / "dbt_package"
    return bundled if bundled.is_dir() else Path(__file__).parents[2]


@cache
def constant(file: str, macro: str) -> Any:
    """What a macro returns that takes no argument and calls no other."""
    source, returned = (root() / "macros" / file).read_text(encoding="utf-8"), list[Any]()
    (body,) = re.findall(rf"{{% macro {macro}\(\) %}}(.*?){{% endmacro %}}", source, re.DOTALL)
    jinja2.Template(body).render({"return": returned.append})
    return returned[0]


def defaults() -> dict[str, Any]:
    """Of every variable, without its prefix."""
    return {name: spec[0] for name, spec in constant("settings/variables.sql", "variables").items()}


def python_rules() -> list[str]:
    return yaml.safe_load((root() / "dbt_project.yml").read_text(encoding="utf-8"))["vars"]["_sitecover_python_rules"]


def scales() -> dict[str, dict[str, Any]]:
    return constant("input/risks.sql", "scales")


def questions() -> dict[str, dict[str, Any]]:
    """Of the decision, in order, each with its limits."""
    return constant("decision/questions.sql", "questions")


def decisions() -> dict[str, str]:
    """From the best to the worst, each with what to do."""
    return constant("decision/questions.sql", "decisions")


def allowed_by(question: str, answer: str) -> str:
    """The best decision that this answer allows."""
    return questions()[question].get(f"if_{answer}", "supported")
