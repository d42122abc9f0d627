"""A frozen calibrator of a supplied risk as one `case` expression, which gives the monitor's results."""

import math
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from sitecover import InputError, outcome_names
from sitecover.calibrators import review
from sitecover.calibrators.contents import Contents, level_of
from sitecover.calibrators.risks import LEAST_RISK, log_odds
from sitecover.calibrators.sql_text import identifier, in_comment, literal, number

MARKER = "-- Written by `sitecover export`."
Group = tuple[str | None, bool, str | None]  # Its column, whether that is a measurement, and its level.
Span = tuple[float, float]  # The lowest and the highest risk, both included.


def expression(contents: Contents, gives: str = "set") -> str:
    header, settings = contents.header, contents.settings
    if contents.risk_column is None:
        raise InputError(
            f"{header['name']} version {header['version']} holds a fitted predictor, which one SQL expression cannot. "
            "Export it as .json, for `sitecover score`."
        )
    risk, (least, most), title = identifier(contents.risk_column), contents.scale.range, in_comment(header["name"])
    if gives == "flag" and not contents.flags:
        raise InputError(f"{header['name']} version {header['version']} has no flag. Name one in sitecover_freeze.")
    if gives == "risk" and not contents.pieces and contents.scale.is_fitted:
        raise InputError("Points claim no percentages. Freeze a version with sitecover_mend to get a risk from them.")
    is_by_site = {"risk": bool(contents.shifts), "flag": len(contents.flags) > 1}.get(gives)
    site = [contents.site_column] if is_by_site and contents.site_column else []
    columns = contents.inputs if gives in ("set", "tier") else [contents.risk_column, *site]
    quoted = [name for name in columns if identifier(name) != name]
    kind = {"set": "prediction set", "risk": "mended risk" if contents.pieces else "risk, unmended,"}.get(gives, gives)
    notes = [
        f"The {kind} of {title} version {header['version']}: rule {header['rule']}, "
        f"target {1 - header['alpha']:g}, with no local recalibration.",
        f"It reads {', '.join(map(in_comment, columns))}. The first is a number on the scale {contents.scale.name}.",
        *[f"Its promise is for each stay's {settings.get('score_by')} score."] * bool(settings.get("score_by")),
        *review.decision(settings),
        *["It was calibrated on simulated data."] * bool(header.get("is_simulated")),
        *["On Spark, set spark.sql.ansi.doubleQuotedIdentifiers, or no stay has a probability."] * bool(quoted),
    ]
    codes = contents.missing_numbers(contents.risk_column) if contents.scale.is_fitted else []
    is_coded = f" or {risk} in ({', '.join(map(number, codes))})" * bool(codes)
    nothing = "'no probability'" if gives == "set" else "null"
    return "\n".join(
        [
            MARKER,
            *(f"-- {note}" for note in notes),
            "case",
            # An engine that takes a quoted name for text must not give results.
            *(f"    when {identifier(name)} || '' = {literal(name)} then {nothing}" for name in quoted),
            f"    when {risk} is null or {risk} not between {least} and {most}{is_coded} then {nothing}",
            *(f"    {branch}" for branch in BRANCHES[gives](contents, risk)),
            "end\n",
        ]
    )


def _sets(contents: Contents, risk: str, names: list[str] | None = None) -> list[str]:
    both, absence, event, neither = map(literal, names or ["both labels", *outcome_names(contents.settings), "empty"])
    includes_0, includes_1 = (_includes(contents, label, risk) for label in (0, 1))
    return [
        f"when {includes_0} and {includes_1} then {both}",
        f"when {includes_0} then {absence}",
        f"when {includes_1} then {event}",
        f"else {neither}",
    ]


def _tiers(contents: Contents, risk: str) -> list[str]:
    return _sets(contents, risk, ["middle", "low", "high", "middle"])


def _flags(contents: Contents, risk: str) -> list[str]:
    def reaches(cutoff: float) -> str:
        return (
            "(" + (" and ".join(_within(contents, risk, (cutoff, 1.0))) or "1 = 1") + ")" if cutoff <= 1 else "(1 = 0)"
        )

    own = [(site_id, cutoff) for site_id, cutoff in contents.flags.items() if site_id is not None]
    return [
        *(f"when {_at(contents, site_id)} then {reaches(cutoff)}" for site_id, cutoff in own),
        f"else {reaches(contents.flags[None])}",
    ]


def _risks(contents: Contents, risk: str) -> list[str]:
    def when(span: Span, value: float) -> str:
        return f"when {' and '.join(_within(contents, risk, span)) or '1 = 1'} then {number(value)}"

    scale, most = contents.scale, float(log_odds(1))
    line = f"({number(scale.intercept)} + {number(scale.slope)} * {risk})"
    if not contents.pieces:
        return [f"else {line}"]
    if slope := contents.pieces[0]["slope"]:
        odds = line if scale.is_fitted else f"ln({line} / (1 - {line}))"
        clipped = f"case {when((0, 1e-6), -most)} {when((1 - 1e-6, 1), most)} else {odds} end"
        terms = [f"{number(contents.pieces[0]['intercept'])} + {number(slope)} * {clipped}"]
    else:
        terms = [_case([when((piece["low"], 1), piece["intercept"]) for piece in reversed(contents.pieces)])]
    if shifts := [f"when {_at(contents, site_id)} then {number(shift)}" for site_id, shift in contents.shifts.items()]:
        terms.append(_case([*shifts, "else 0"]))
    return [f"else 1 / (1 + exp(-({' + '.join(terms)})))"]


def _case(branches: list[str]) -> str:
    return "\n        ".join(["case", *branches]) + "\n    end"


BRANCHES: dict[str, Callable[[Contents, str], list[str]]] = {
    "set": _sets,
    "tier": _tiers,
    "risk": _risks,
    "flag": _flags,
}


def _at(contents: Contents, site_id: str) -> str:
    """A site's number may be stored as a float."""
    if contents.site_column is None:
        return "1 = 1"
    spellings = [site_id, *[f"{site_id}.0"] * site_id.isdecimal()]
    return f"{identifier(contents.site_column)} || '' in ({', '.join(map(literal, spellings))})"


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
    """Conditions on the score as it is stored.

    A four-byte value beside an end may stand for a decimal on its other side, and is then named.
    """

    def meant(score: float) -> float:
        return float(contents.scale.risks(contents.as_scores(pa.array([score])))[0])

    terms = []
    for end, side in [(span[0], 1)] * (span[0] > 0) + [(span[1], -1)] * (span[1] < 1):
        score, way = _last_score(contents, end, side), side if contents.scale.slope > 0 else -side
        term, stored = f"{risk} {'>=' if way > 0 else '<='} {number(score)}", float(np.float32(score))
        is_stored = contents.scale.range[0] <= stored <= contents.scale.range[
            1
        ] and stored not in contents.missing_numbers(contents.header["predictor"])
        is_in = way * (stored - score) >= 0
        is_meant_in = side * (meant(stored) - end) >= 0 if is_stored else is_in
        exception = f"or {risk} =" if is_meant_in else f"and {risk} <>"
        terms.append(term if is_in == is_meant_in else f"({term} {exception} {number(stored)})")
    return terms


def _last_score(contents: Contents, end: float, side: int) -> float:
    """The outermost score whose risk is at or over `end`, or with a `side` of -1 at or under it."""
    scale = contents.scale
    if scale.name == "probability":
        is_zeroed = contents.header["format_version"] >= 3 and end < LEAST_RISK
        return end if not is_zeroed else LEAST_RISK if side > 0 else math.nextafter(LEAST_RISK, 0)
    outside, inside = map(float, scale.range[:: side if scale.slope > 0 else -side])
    while (middle := (outside + inside) / 2) not in (outside, inside):
        outside, inside = (outside, middle) if side * (scale.risks(np.array(middle)) - end) >= 0 else (middle, inside)
    # The shortest decimal that is as good, such as 9 for 8.99999999999.
    rounded = (round(inside, digits) for digits in range(13))
    return next((score for score in rounded if scale.risks(np.array(score)) == scale.risks(np.array(inside))), inside)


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
    listed = ", ".join(number(code) for code in contents.missing_numbers(name) if abs(code) < 1e38)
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
