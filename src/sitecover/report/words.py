"""Figures and outcomes as the report and the console write them."""

from collections.abc import Callable
from itertools import groupby
from math import ceil, floor
from operator import itemgetter
from typing import Any

from sitecover import outcome_names
from sitecover.report.rounding import HIDDEN

DASH = "\u2013"
OUTDATED = "An earlier release built these tables, which lack a decision and some of its checks. Build again."
# A verdict, for people. `within` is coverage that is shown to be within the margin.
VERDICTS = {"under": "under", "within": "within", "consistent": "unproven", "over": "over", "too_few": "too few"}
# A share is written as bounds when rounding leaves them further apart than this.
MAX_SPREAD = 0.05


def outcome_words(settings: dict[str, Any]) -> dict[str, str]:
    """By the word that each replaces, as in the `worded` macro."""
    absence, event = outcome_names(settings)
    words = {"survival": absence, "survivors": f"{absence} cases", "death": event, "deaths": f"{event} cases"}
    if [absence, event] == ["survival", "death"]:
        words = {word: word for word in words}
    return words | {word.capitalize(): text[:1].upper() + text[1:] for word, text in words.items()}


def percent(value: Any, digits: int = 1) -> str:
    return _format(value, lambda: f"{100 * value:.{digits}f}%")


def exact_percent(value: float) -> str:
    """Of a setting, with the digits that it was given."""
    return f"{100 * value:g}%"


def points(value: Any, sign: str = "", digits: int = 1) -> str:
    return _format(value, lambda: f"{100 * value:{sign}z.{digits}f}")


def number(value: Any, digits: int = 0, sign: str = "") -> str:
    return _format(value, lambda: f"{value:{sign}z,.{digits}f}")


def share(row: dict[str, Any], name: str) -> str:
    """One figure if rounding leaves little doubt of it, and otherwise its bounds."""
    value, least, most = row[name], row[f"{name}_at_least"], row[f"{name}_at_most"]
    if least is None:
        return DASH
    if value != HIDDEN and most - least <= MAX_SPREAD:
        return percent(value, int(most - least < 0.002))
    least, most = floor(100 * least + 1e-6), ceil(100 * most - 1e-6)
    return (
        f"\u2265{least}%"
        if least and most == 100
        else f"\u2264{most}%"
        if most < 100 and not least
        else f"{least}{DASH}{most}%"
    )


def between(bounds: tuple[float, float], unit: str = "%") -> str:
    """Bounds rounded outward: in percent, or with no `unit` to two decimals."""
    least, most = floor(100 * bounds[0] + 1e-6), ceil(100 * min(bounds[1], 99) - 1e-6)
    ends = dict.fromkeys(f"{end}{unit}" if unit else f"{end / 100:.2f}" for end in (least, most))
    return " to ".join(ends) if bounds[1] < 99 else f"{next(iter(ends))} or more"


def per_thousand(row: dict[str, Any], name: str) -> str:
    """A share as patients in a thousand, with bounds where rounding leaves doubt."""
    value, least, most = row[name], 1000 * row[f"{name}_at_least"], 1000 * row[f"{name}_at_most"]
    if value != HIDDEN and most - least <= max(3, 50 * value):
        return "under 1" if 0 < value < 0.0005 else number(1000 * value)
    return f"{floor(least):,} to {ceil(most):,}" if least >= 1 else f"at most {ceil(most):,}"


def risk(value: float) -> str:
    """With every digit that it has, since a cut-off was rounded toward caution."""
    return f"{100 * value:.10f}".rstrip("0").rstrip(".") + "%"


def in_units(risk_: float, score: float | None, scale: str) -> str:
    """A cut-off as people read it."""
    if score is None or scale in ("probability", "percent"):
        return risk(risk_)
    return f"a survival of {score:.10g}" if scale == "survival" else f"{score:.10g} point{'s' * (score != 1)}"


def longest_run(rows: list[dict[str, Any]], name: str) -> list[dict[str, Any]]:
    """Of neighbours in which a column is true."""
    return max((list(run) for holds, run in groupby(rows, itemgetter(name)) if holds), key=len, default=[])


def is_short(row: dict[str, Any]) -> bool:
    return "under" in (row["verdict"], row.get("verdict_0"), row.get("verdict_1"))


def place_name(row: Any) -> str:
    row = row if isinstance(row, dict) else vars(row)
    if row.get("site_id") is not None:
        return row["site_id"]
    if row.get("group_column") is None:
        return "All patients"
    return f"{row['group_column']}: {'not recorded' if row['group_value'] is None else row['group_value']}"


def names(rows: list[dict[str, Any]], most: int) -> str:
    """The first few of some sites or groups."""
    rest = [f"and {len(rows) - most} more"] * (len(rows) > most)
    return "; ".join([*map(place_name, rows[:most]), *rest])


def _format(value: Any, text: Callable[[], str]) -> str:
    return DASH if value is None else "too few" if value == HIDDEN else value if isinstance(value, str) else text()


FILTERS: dict[str, Callable[..., str]] = {
    f.__name__: f
    for f in (
        percent,
        exact_percent,
        points,
        number,
        share,
        between,
        per_thousand,
        risk,
        in_units,
        longest_run,
        place_name,
        names,
    )
}
