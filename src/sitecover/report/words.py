"""Figures and outcomes as the report and the console write them."""

import re
from collections.abc import Callable, Iterable
from itertools import groupby
from math import ceil, floor
from operator import itemgetter
from typing import Any

from sitecover import outcome_names
from sitecover.report.rounding import HIDDEN

DASH = "\u2013"
OUTDATED = "An earlier release built these tables, which lack a decision and some of its checks. Build again."
INCOMPLETE = (
    "The last build of the monitor failed or was partial, so an alarm may be missing here. Build it again, whole."
)
# These checks fail often, and seldom change a decision.
ROUTINE = (
    "never_recorded",
    "no_deaths",
    "small_calibration_cell",
    "no_measurement",
    "one_selection_site",
    "new_site",
    "unused_column",
)
# The monitor's checks that are shown beside its alarms.
BESIDE_ALARMS = ("short_groups", "unmonitored", "feed", "doubtful_records")
# A verdict, for people. `within` is coverage that is shown to be within the margin.
VERDICTS = {"under": "under", "within": "within", "consistent": "unproven", "over": "over", "too_few": "too few"}
# A share is written as bounds when rounding leaves them further apart than this.
MAX_SPREAD = 0.05
# Nobody can use a cut-off that is nearer than this to 0 or 1.
USABLE_RISK = 0.0001
WITHHELD = "withheld"
INSTRUCTION = re.compile(r"(?<![\w-])--[a-z]|sitecover_|\bdbt\b")


def outcome_words(settings: dict[str, Any]) -> dict[str, str]:
    """By the word that each replaces, as in the `worded` macro."""
    absence, event = outcome_names(settings)
    words = {"survival": absence, "survivors": f"patients without {event}", "death": event, "deaths": f"{event} cases"}
    if [absence, event] == ["survival", "death"]:
        words = {word: word for word in words}
    return words | {word.capitalize(): text[:1].upper() + text[1:] for word, text in words.items()}


def model_name(settings: dict[str, Any]) -> str | None:
    return (settings.get("model") or {}).get("name")


def outcome_title(settings: dict[str, Any]) -> str:
    """In words, and by the column or table that holds it."""
    hours = settings.get("event_within_hours")
    source = settings.get("events") or settings["outcome"]
    source = (source if isinstance(source, str) else source[-1]).removeprefix("given_")
    kinds = settings.get("event") if settings.get("events") else None
    source = f"{' or '.join(map(str, kinds if isinstance(kinds, list) else [kinds]))} in {source}" if kinds else source
    return (
        outcome_names(settings)[1]
        + (f" within {hours:g} hours" if hours else "")
        + f" ({source})" * (source != "outcome")
    )


def subject(model: str | None, outcome: str) -> str:
    return f"Model: {model}. Outcome: {outcome}." if model else f"Outcome: {outcome}."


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
    if (least, most) == (0, 100):
        return WITHHELD
    return (
        f"\u2265{least}%"
        if least and most == 100
        else f"\u2264{most}%"
        if most < 100 and not least
        else f"{least}{DASH}{most}%"
    )


def harm(row: dict[str, Any], name: str) -> str:
    """A share that is rounded up, so that it never reads as less than it is."""
    least, most = row[f"{name}_at_least"], row[f"{name}_at_most"]
    if least is None or row[name] == HIDDEN or most - least > MAX_SPREAD:
        return share(row, name)
    return "up to " * (most - least >= 0.002) + percent(ceil(1000 * most - 1e-3) / 1000)


def ratio(row: dict[str, Any], name: str = "observed_to_expected") -> str:
    """One figure if rounding leaves little doubt of it, and otherwise its bounds."""
    least, most = row.get(f"{name}_at_least"), row.get(f"{name}_at_most")
    if not isinstance(least, float) or not isinstance(most, float) or most - least <= MAX_SPREAD:
        return number(row[name], 2)
    digits = 1 if most - least > 0.2 else 2
    ends = floor(10**digits * least + 1e-4), ceil(10**digits * most - 1e-4)
    return DASH.join(number(end / 10**digits, digits) for end in ends)


def verdict(row: dict[str, Any], suffix: str) -> str:
    """Where few were missed, `unproven` may stand for a pass that privacy hides."""
    value = row[f"verdict{suffix}"]
    if row[f"is_within_margin{suffix}"] and value in ("consistent", "too_few"):
        return VERDICTS["within"]
    is_hidden = HIDDEN in (row[f"coverage{one}"] for one in ([suffix] if suffix else ["", "_0", "_1"]))
    return WITHHELD if is_hidden and value == "consistent" else VERDICTS.get(value, DASH)


def without_instructions(text: str) -> str:
    """For a committee, which builds nothing: without the sentences that name an option or a variable."""
    return type(text)(
        " ".join(part for part in re.split(r"(?<=[.?])\s+(?=[A-Z(-])", text.strip()) if not INSTRUCTION.search(part))
    )


def one_line(text: str) -> str:
    """Whatever a template's layout, or a site's name."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in " ".join(text.split()))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def by_place(rows: Iterable[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    found: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        found.setdefault(place_name(row), []).append(row)
    return found


def merged(findings: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Three findings or more that say the same of different columns become one. Details that differ are kept apart,
    unless the check is routine."""
    alike: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for row in findings:
        alike.setdefault((row["message"], row.get("code") in ROUTINE or row["detail"]), []).append(row)
    found = []
    for rows in alike.values():
        subjects = ", ".join(row["subject"] for row in rows)
        detail = rows[0]["detail"] if len({row["detail"] for row in rows}) == 1 else None
        found += rows if len(rows) < 3 else [rows[0] | {"subject": subjects, "detail": detail, "is_merged": True}]
    return found


def finding_text(row: dict[str, Any]) -> str:
    counted = "some" if row.get("is_merged") else f"{row['n_affected']} of {row['n_checked']}"
    return f"{row['subject']}: {counted} {row['unit']} {row['message']}" + f" ({row['detail']})" * bool(row["detail"])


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
        return "all sites together" if "since" in row else "All patients"
    return f"{row['group_column']}: {'not recorded' if row['group_value'] is None else row['group_value']}"


def names(rows: list[dict[str, Any]], most: int) -> str:
    """The first few of some sites or groups."""
    rest = [f"and {len(rows) - most} more"] * (len(rows) > most)
    return "; ".join([*map(place_name, rows[:most]), *rest])


def _format(value: Any, text: Callable[[], str]) -> str:
    return DASH if value is None else WITHHELD if value == HIDDEN else value if isinstance(value, str) else text()


FILTERS: dict[str, Callable[..., Any]] = {
    f.__name__: f
    for f in (
        percent,
        exact_percent,
        points,
        number,
        share,
        between,
        harm,
        ratio,
        verdict,
        without_instructions,
        sentence,
        by_place,
        merged,
        per_thousand,
        risk,
        in_units,
        longest_run,
        place_name,
        names,
    )
}
