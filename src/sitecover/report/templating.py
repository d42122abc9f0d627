"""The templates of the report and of the decision's sentences."""

from functools import cache
from types import SimpleNamespace
from typing import Any

import jinja2
from jinja2.runtime import Context

from sitecover import package, scale_name
from sitecover.report import words
from sitecover.report.rounding import HIDDEN
from sitecover.report.rows import Rows


@cache
def environment() -> jinja2.Environment:
    """All but plain text is escaped."""
    found = jinja2.Environment(
        loader=jinja2.PackageLoader("sitecover.report"),
        autoescape=lambda name: not (name or "").endswith(".txt"),
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    found.filters |= words.FILTERS | {"by_coverage": by_coverage, "count": count}
    found.globals |= {
        "limits": package.questions(),
        "actions": package.decisions(),
        "verdicts": words.VERDICTS,
        "scales": package.scales(),
        "scale_name": scale_name,
        "checks": package.constant("checks/catalogue.sql", "catalogue"),
        "routine": words.ROUTINE,
        "beside_alarms": words.BESIDE_ALARMS,
        "usable": words.USABLE_RISK,
    }
    found.tests["short"] = words.is_short
    return found


def sentences(name: str, settings: dict[str, Any], **figures: Any) -> Any:
    """A template's macros, which speak of the outcomes in the words of these settings."""
    return environment().get_template(name).make_module({"w": outcomes(settings), "settings": settings} | figures)


def outcomes(settings: dict[str, Any]) -> SimpleNamespace:
    return SimpleNamespace(**words.outcome_words(settings))


@jinja2.pass_context
def count(context: Context, value: float | str | None) -> str:
    return f"\u2264{context['limit']}" if value == HIDDEN else words.number(value)


def by_coverage(rows: Rows, name: str = "coverage") -> Rows:
    """Those that fall short come first, and then the lowest by their upper bounds."""
    return sorted(
        rows, key=lambda row: (not words.is_short(row), 2 if (most := row[f"{name}_at_most"]) is None else most)
    )
