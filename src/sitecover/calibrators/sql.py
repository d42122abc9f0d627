"""A frozen calibrator of a supplied risk as one `case` expression, which gives the monitor's sets."""

import math

import numpy as np
import pyarrow as pa

from sitecover import InputError, outcome_names
from sitecover.calibrators import review
from sitecover.calibrators.contents import Contents, level_of
from sitecover.calibrators.risks import LEAST_RISK
from sitecover.calibrators.sql_text import identifier, in_comment, literal, number

MARKER = "-- Written by `sitecover export`."
Group = tuple[str | None, bool, str | None]  # Its column, whether that is a measurement, and its level.
Span = tuple[float, float]  # The lowest and the highest risk, both included.


def expression(contents: Contents) -> str:
    header, settings = contents.header, contents.settings
    if contents.risk_column is None:
        raise InputError(
            f"{header['name']} version {header['version']} holds a fitted predictor, which one SQL expression cannot. "
            "Export it as .json, for `sitecover score`."
        )
    risk = identifier(contents.risk_column)
    columns = contents.inputs
    quoted = [name for name in columns if identifier(name) != name]
    includes_0, includes_1 = (_includes(contents, label, risk) for label in (0, 1))
    absence, event = map(literal, outcome_names(settings))
    notes = [
        f"The prediction set of {in_comment(header['name'])} version {header['version']}: rule {header['rule']}, "
        f"target {1 - header['alpha']:g}, with no local recalibration.",
        f"It reads {', '.join(map(in_comment, columns))}. The first is a number from 0 to 1.",
        *[f"Its promise is for each stay's {settings.get('score_by')} score."] * bool(settings.get("score_by")),
        *review.decision(settings),
        *["It was calibrated on simulated data."] * bool(header.get("is_simulated")),
        *["On Spark, set spark.sql.ansi.doubleQuotedIdentifiers, or no stay has a probability."] * bool(quoted),
    ]
    return "\n".join(
        [
            MARKER,
            *(f"-- {note}" for note in notes),
            "case",
            # An engine that takes a quoted name for text must not give sets.
            *(f"    when {identifier(name)} || '' = {literal(name)} then 'no probability'" for name in quoted),
            f"    when {risk} is null or {risk} not between 0 and 1 then 'no probability'",
            f"    when {includes_0} and {includes_1} then 'both labels'",
            f"    when {includes_0} then {absence}",
            f"    when {includes_1} then {event}",
            "    else 'empty'",
            "end\n",
        ]
    )


def _includes(contents: Contents, label: int, risk: str) -> str:
    """A label is in the set if it meets the threshold of any of the stay's groups."""
    starts = [0.0, *contents.band_cuts]
    ends = [*(math.nextafter(cut, -1) for cut in contents.band_cuts), 1.0]
    spans: dict[Group, list[Span]] = {}
    for cell in sorted(contents.cells, key=lambda cell: (cell.get("group_number", 0), cell["risk_band"])):
        if cell["label"] != label:
            continue
        low, high = contents.risks_met(label, cell["threshold"])
        low, high = max(low, starts[cell["risk_band"] - 1]), min(high, ends[cell["risk_band"] - 1])
        if low <= high:
            found = spans.setdefault((cell.get("column_name"), cell["is_measurement"], cell.get("level")), [])
            is_joined = found and math.nextafter(found[-1][1], 2) >= low
            found.append((found.pop()[0] if is_joined else low, high))
    terms = [
        " and ".join([*_membership(contents, group), *_within(contents, risk, span)]) or "1 = 1"
        for group, found in spans.items()
        for span in found
    ]
    return "(\n        " + "\n        or ".join(terms) + "\n    )" if len(terms) > 1 else [*terms, "1 = 0"][0]


def _within(contents: Contents, risk: str, span: Span) -> list[str]:
    """A four-byte risk beside an end may stand for a decimal on its other side, and is then named."""
    low, high = span
    low = max(low, LEAST_RISK) if low and not contents.as_risks(pa.array([low]))[0] else low
    high = high or (0.0 if contents.as_risks(pa.array([LEAST_RISK / 2]))[0] else math.nextafter(LEAST_RISK, 0))
    terms = []
    for end, sign, side in [(low, ">=", 1)] * (low > 0) + [(high, "<=", -1)] * (high < 1):
        term, stored = f"{risk} {sign} {number(end)}", float(np.float32(end))
        is_in, is_meant_in = (side * (value - end) >= 0 for value in (stored, *contents.as_risks(pa.array([stored]))))
        exception = f"or {risk} =" if is_meant_in else f"and {risk} <>"
        terms.append(term if is_in == is_meant_in else f"({term} {exception} {number(stored)})")
    return terms


def _membership(contents: Contents, group: Group) -> list[str]:
    name, is_measurement, level = group
    if name is None:
        return []
    if is_measurement:
        is_missing = _is_missing(contents, name, contents.is_category[name])
        return [is_missing if level == "missing" else f"not {is_missing}"]
    known = contents.levels()[name]
    if level is not None:
        return [_has_level(contents, name, level)]
    return [f"not coalesce({' or '.join(_has_level(contents, name, level) for level in sorted(known))}, 1 = 0)"]


def _is_missing(contents: Contents, name: str, is_text: bool) -> str:
    column = identifier(name)
    if is_text:
        codes = ", ".join(literal(str(code)) for code in ["", *contents.missing_codes(name)])
        return f"(coalesce(trim({column}), '') in ({codes}))"
    numbers = [code for code in contents.missing_numbers(name) if abs(code) < 1e38]
    listed = ", ".join(map(number, dict.fromkeys([*numbers, *(float(np.float32(code)) for code in numbers)])))
    return f"({column} is null or {column} not between -1e308 and 1e308{f' or {column} in ({listed})' * bool(listed)})"


def _has_level(contents: Contents, name: str, level: str) -> str:
    column, known, cuts = identifier(name), contents.levels()[name], contents.cuts(name)
    is_words = contents.is_words(name, known)
    if not is_words and known & {"true", "false"}:
        return f"{column} = {level}" if level else f"{column} is null"
    is_missing = _is_missing(contents, name, is_words)
    if not level:
        return is_missing
    if not cuts:
        return f"trim({column}) = {literal(level)}" if is_words else f"{column} = {number(float(level))}"
    edges = [-math.inf, *cuts, math.inf]
    place = next(place for place, edge in enumerate(edges) if level_of(edge, cuts, known) == level)
    bounds = []
    for is_start, edge in zip((True, False), edges[place : place + 2], strict=True):
        if math.isfinite(edge):
            stored = float(np.float32(edge)) if abs(edge) < 1e38 else edge
            has_reached = f"{column} >= {number(edge)}" + f" or {column} = {number(stored)}" * (stored < edge)
            bounds.append(f"({has_reached})" if is_start else f"not ({has_reached})")
    return f"({' and '.join([f'not {is_missing}', *bounds])})"
