"""The decisions as plain text: in full, or with as much as fits one screen."""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict, replace

import pandas as pd

from sitecover.report import decision
from sitecover.report.alarms import State, state
from sitecover.report.decision import Decision
from sitecover.report.marts import Marts
from sitecover.report.privacy import publishable
from sitecover.report.privacy.tables import TABLES
from sitecover.report.rounding import SMALL_COUNT
from sitecover.report.rows import as_rows
from sitecover.report.story import Story
from sitecover.report.words import (
    BESIDE_ALARMS,
    INCOMPLETE,
    OUTDATED,
    ROUTINE,
    finding_text,
    merged,
    model_name,
    outcome_title,
    subject,
)

WIDTH = 120
FULL, FAULTS, OUTLINE, ONE_LINE = range(4)
LINES_FOR_REMARKS = 8
SEVERITIES = {"error": "Failed", "warn": "Warning", "note": "Note"}


def in_full(built: Marts) -> str:
    lines = [*_cautions(built), *_alarms(built), *_blocks(decisions(built), FULL), *_cohort(built)]
    warnings = _warnings(built.tables.get("findings"))
    return "\n".join([*lines, *[""] * bool(warnings), *warnings]).strip()


def remarks(built: Marts, logged: Sequence[str], notes: Sequence[str]) -> list[str]:
    """What the build said, and the notes on the file, with routine findings last."""
    findings = built.tables.get("findings")
    rows = [] if findings is None else as_rows({"": findings.query("status == 'fail' and severity != 'note'")})[""]
    places = {line: place for place, line in enumerate(logged)}
    rows = sorted((row for row in rows if finding_text(row) in places), key=lambda row: places[finding_text(row)])
    others = [line for line in logged if line not in set(map(finding_text, rows))]
    first, last = (
        [finding_text(row) for row in merged(rows) if (row["code"] in ROUTINE) == is_routine]
        for is_routine in (False, True)
    )
    return [*(f"Finding: {line}" for line in (*first, *others)), *notes, *(f"Finding: {line}" for line in last)]


def on_one_screen(built: Marts, remarks: Sequence[str], n_lines: int, alarms: Sequence[str] = ()) -> str:
    """Detail gives way until the decisions fit, with some room for the `remarks`. What is left out is counted."""
    head, decided = [*_cautions(built), *alarms], _without_repeats(decisions(built))
    rest = [*(_wrapped(remark) for remark in remarks), *([line] for line in _cohort(built))]
    room = n_lines - len(head) - min(LINES_FOR_REMARKS, sum(map(len, rest)))
    fits = (lines for detail in (FULL, FAULTS, OUTLINE, ONE_LINE) if len(lines := _blocks(decided, detail)) <= room)
    shown = next(fits, None)
    if shown is None:
        shown = [*_blocks(decided, ONE_LINE)[: room - 2], f"and {len(decided) - room + 2} more decisions", ""]
    lines = [*head, *shown]
    if len(lines) + sum(map(len, rest)) > n_lines:
        while rest and len(lines) + len(rest[0]) < n_lines:
            lines += rest.pop(0)
        rest = [[f"and {len(rest)} more: `sitecover show` gives every finding, and `sitecover inspect` every note."]]
    return "\n".join([*lines, *(line for remark in rest for line in remark)]).strip()


def with_advice(built: Marts, found: State) -> State:
    """Its sizes are the report's, so that it can still be sent on."""
    if not found.alarms:
        return found
    tables = publishable(built.tables, SMALL_COUNT, [table for table in TABLES if table.is_monitoring])
    story = Story(as_rows(tables), found, built.settings)
    told = (f"{story.size(asdict(alarm))} {story.advice(asdict(alarm))}".strip() for alarm in found.alarms)
    return replace(found, alarms=[replace(alarm, advice=text) for alarm, text in zip(found.alarms, told, strict=True)])


def in_brief(built: Marts, n_lines: int) -> str:
    """The story of the report's first page."""
    told = with_advice(built, state(built)).as_text().splitlines()[1:] if "alarms" in built.tables else []
    told = told if len(told) <= 4 else [*told[:2], f"and {len(told) - 3} more: see `sitecover alarms`.", told[-1]]
    alarms = [line for text in told for line in _wrapped(text)]
    findings = built.tables.get("findings", pd.DataFrame(columns=["status", "severity", "code"]))
    warnings = findings.query("status == 'fail' and severity != 'note'").sort_values(
        "code", key=lambda codes: codes.isin(ROUTINE), kind="stable"
    )
    return on_one_screen(built, _finding_texts(warnings), n_lines, [*alarms, *[""] * bool(alarms)])


def one_in_full(one: Decision) -> str:
    return "\n".join(_block(one, FULL))


def paragraphs(text: str) -> str:
    return "\n".join(line for paragraph in decision.lines(text) for line in _wrapped(paragraph))


def _wrapped(text: str, indent: str = "", later: str = "  ") -> list[str]:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent=later, break_on_hyphens=False)


def decisions(built: Marts, limit: int = 0) -> list[Decision]:
    """By default from exact figures. The alpha nearest 0.1 is first. Tables that may not belong together give none."""
    if built.problem:
        return []
    tables = publishable(built.tables, limit, [table for table in TABLES if table.is_in_decision])
    found = decision.decisions(as_rows(tables), built, limit)
    return sorted(found, key=lambda one: (abs(one.alpha - 0.1), one.alpha))


def _without_repeats(decisions: list[Decision]) -> list[Decision]:
    """A predictor's other alphas matter only where their decision differs."""
    first: dict[tuple[str, str], Decision] = {}
    for one in decisions:
        first.setdefault((one.predictor, one.code), one)
    return list(first.values())


def _blocks(decisions: list[Decision], detail: int) -> list[str]:
    lines = [line for one in decisions for line in (*_block(one, detail), *[""] * (detail < OUTLINE))]
    return lines + [""] * (detail >= OUTLINE)


def _block(one: Decision, detail: int) -> list[str]:
    faults = [check for check in one.checks if check.fault]
    name = f"{one.predictor}, at a target of {100 * (1 - one.alpha):g}%: {one.title.upper()}."
    named = "; ".join(check.fault for check in faults)
    if detail == ONE_LINE:
        return [
            textwrap.shorten(
                " ".join(_wrapped(f"{name} {named}{'. ' * bool(named)}{one.rivals}")), WIDTH, placeholder=" ..."
            )
        ]
    lines = _wrapped(f"{name} {one.action} {one.rivals}")
    if detail == OUTLINE:
        lines += _wrapped(named and f"Why: {named}.", "  ")
    for check in one.checks if detail == FULL else faults if detail == FAULTS else []:
        lines += _wrapped(f"{check.question} {check.figures} {check.remedy}", f"  {check.answer:8}", " " * 10)
    if one.is_usable:
        lines += _wrapped(f"{one.cutoffs} {one.zones * (detail < OUTLINE)}", "  ")
        lines += [line for flag in one.flags * (detail < OUTLINE) for line in _wrapped(flag, "  ", "    ")]
    return lines + _wrapped(one.about_rule * (detail == FULL), "  ")


def _cautions(built: Marts) -> list[str]:
    problems = (built.problem, "is_within_margin" in built.lacking and OUTDATED)
    lines = ["Simulated data: these are not patients."] * bool(built.build["is_simulated"])
    lines = _wrapped(" ".join([*lines, _subject(built) if model_name(built.settings) else ""]))
    return lines + [line for problem in problems if problem for line in _wrapped(f"Warning: {problem}")]


def _subject(built: Marts) -> str:
    return subject(model_name(built.settings), outcome_title(built.settings))


def _alarms(built: Marts) -> list[str]:
    findings, found = built.tables.get("monitor_findings"), state(built)
    if findings is None:
        return []
    alarms = _warnings(findings[findings["check_name"].str.endswith("alarm")])
    others = _warnings(findings[findings["check_name"].isin(BESIDE_ALARMS)])
    alarms = _wrapped(INCOMPLETE * (not found.is_whole)) + alarms
    return [*(alarms or ["No live alarm."] * bool(found.last_month)), *others, *_wrapped(found.extent), ""]


def _cohort(built: Marts) -> list[str]:
    if "cohort_flow" not in built.tables:
        return []
    steps = built.tables["cohort_flow"].sort_values("step_number").to_dict("records")
    reasons = "; ".join(f"{step['n_removed']:,} for {step['step']!r}" for step in steps if step["n_removed"])
    text = (
        f"{steps[-1]['n_stays']:,} of {steps[0]['n_stays']:,} stays are in the cohort. Left out: {reasons or 'none'}."
    )
    test_from = built.settings.get("test_from")
    text += f" The test stays are those admitted from {test_from}." * bool(test_from)
    text = text if model_name(built.settings) else f"{text} {_subject(built)}"
    return _wrapped(f"{text} This is no validation for clinical use.")


def _warnings(findings: pd.DataFrame | None) -> list[str]:
    return [] if findings is None else finding_lines(findings.query("status == 'fail' and severity != 'note'"))


def finding_lines(findings: pd.DataFrame) -> list[str]:
    return [line for text in _finding_texts(findings) for line in _wrapped(text)]


def _finding_texts(findings: pd.DataFrame) -> list[str]:
    return [f"{SEVERITIES[row['severity']]}: {finding_text(row)}" for row in merged(as_rows({"": findings})[""])]
