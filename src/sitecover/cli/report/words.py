"""Figures and outcomes as the report and the console write them."""

from collections.abc import Callable
from math import ceil, floor
from typing import Any

from sitecover import outcome_names
from sitecover.cli.report.rounding import HIDDEN

DASH = "\u2013"
OUTDATED = "An earlier release built these tables, and judged no site on one outcome alone. Build again."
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


def _format(value: Any, text: Callable[[], str]) -> str:
    return DASH if value is None else "too few" if value == HIDDEN else text()
