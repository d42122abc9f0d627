"""The command line's options."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

import yaml

from sitecover import __version__, package, without_passwords
from sitecover.names import suggestion

SOURCES = ["demo", "physionet2012", "eicu", "gossis_eicu", "mimic_iv", "omop"]


class Parser(argparse.ArgumentParser):
    """Names the nearest option or choice to a mistyped one."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[argparse.Namespace, list[str]]:  # type: ignore[override]
        flags = [flag for action in self._actions for flag in action.option_strings]
        for word in (str(word).partition("=")[0] for word in args or ()):
            if self._subparsers or word == "--":
                break
            if word.startswith("--") and " " not in word and not any(flag.startswith(word) for flag in flags):
                self.error(f"there is no option {word}.{suggestion(word, flags)}")
        return super().parse_known_args(args, namespace)

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            self.error(f"{value!r} is not one of {', '.join(action.choices)}.{suggestion(value, action.choices)}")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {without_passwords(message)} See `{self.prog} --help`.\n")


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 0 or more")
    return int(text)


def _group(text: str) -> str | dict[str, list[float]]:
    name, equals, cuts = text.rpartition("=")
    if not equals:
        return text
    try:
        return {name: [float(cut) for cut in cuts.split(",")]}
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not COL or COL=CUTS, such as age=45,65") from None


def _reading_columns(text: str) -> dict[str, str]:
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", text)]
    columns = {role.strip(): name.strip() for role, _, name in pairs}
    if columns.keys() - {"time", "name", "value", "unit"} or not all(columns.values()):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form time=A,name=B,value=C,unit=D")
    return columns


def _hours(text: str) -> float:
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of hours, 0 or more")
    return int(text) if text.isdecimal() else float(text)


def _memory(text: str) -> str:
    if not re.fullmatch(r"[1-9]\d*(\.\d+)?[MG]B", text, re.ASCII | re.IGNORECASE):
        raise argparse.ArgumentTypeError(f"{text!r} is not an amount of memory, such as 2.5GB or 800MB")
    return text


def _variable(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    try:
        if equals:
            return name.strip().removeprefix("sitecover_"), yaml.safe_load(value)
    except yaml.YAMLError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE with a YAML value, such as 'alphas=[0.05, 0.1]'")


def parser() -> argparse.ArgumentParser:
    top = Parser(prog="sitecover", description="Does a mortality model's coverage hold at each site?")
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    many: dict[str, Any] = {"action": "append", "default": [], "metavar": "COL"}

    reading = Parser(add_help=False)
    add = reading.add_argument_group("reading a file").add_argument
    add("--missing", **many | {"metavar": "[COL=]VALUE"}, help="a code that means missing; repeatable")
    add("--not-missing", **many | {"metavar": "[COL=]VALUE"}, help="keep a word such as NA as a value; repeatable")
    add("--category", **many, help="keep a column as text though it looks numeric; repeatable")
    add("--encoding", help="such as cp1250; by default UTF-8, UTF-16 or Windows-1252")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where 1,234 could be either")
    add("--date-order", choices=["dmy", "mdy"], help="where 01/02/2024 could be either")
    add("--sheet", help="the sheet of a workbook")

    privacy = Parser(add_help=False)
    privacy.add_argument(
        "--suppress",
        type=_count,
        default=10,
        metavar="N",
        help="counts up to N leave as a range, and others rounded (10)",
    )

    study = Parser(add_help=False)
    add = study.add_argument_group("the stays").add_argument
    add("--site", metavar="COL", help="default: site_id")
    add("--site-name", metavar="NAME", help="all stays are from one site, with this name")
    add("--outcome", metavar="COL", help="default: outcome")
    add("--event", **many | {"metavar": "VALUE"}, help="an outcome value that is the event; repeatable")
    add("--non-event", **many | {"metavar": "VALUE"}, help='one that is its absence, or "" for blank; repeatable')
    add("--stay-id", metavar="COL", help="default: rows are numbered")
    add("--patient-id", metavar="COL", help="keep one stay a patient")
    add("--admitted-at", metavar="COL", help="when the stay began")
    add("--test-from", metavar="DATE", help="calibrate on earlier stays, and test those admitted from this date")
    scales = f"audit this score in place of fitting; SCALE is one of {', '.join(package.scales())}; repeatable"
    add("--risk", dest="risk_columns", **many | {"metavar": "COL[=SCALE]"}, help=scales)
    add("--exclude", **many, help="never use this column as a predictor; repeatable")
    grouping = many | {"dest": "groups", "type": _group, "metavar": "COL[=CUTS]"}
    add("--group", **grouping, help="patient groups, such as sex or age=45,65; repeatable")
    add("--connect", metavar="URL", help="read each FILE as a table of this database, such as postgres://user@host/db")
    add("--clinical-measurement", metavar="COL", help="the prespecified control, such as lactate")
    add("--min-site-stays", type=int, metavar="N", help="leave out smaller sites")
    add("--var", type=_variable, **many | {"metavar": "NAME=VALUE"}, help="any other variable; repeatable")

    add = study.add_argument_group("percentages and flags").add_argument
    add("--mend", action="store_true", default=None, help="mend the score's percentages, for the network and each site")
    numbers = many | {"type": float, "metavar": "N"}
    add("--flag-rate", **numbers, help="find the cut-off that flags this share of stays, such as 0.08; repeatable")
    add("--flag-sensitivity", **numbers, help="find the one that catches this share of events; repeatable")
    add("--flag-at", **numbers, help="name a cut-off, in the score's own units; repeatable")
    add("--adjust-for", **many, help="let cut-offs depend on this patient group; repeatable")

    add = study.add_argument_group("scores, events and readings as rows").add_argument
    hours: dict[str, Any] = {"type": _hours, "metavar": "N"}
    add("--scored-at", metavar="COL", help="the time of a score, in --scores or in stays with many rows each")
    add("--scores", type=Path, metavar="FILE", help="a log of scores kept apart from the stays")
    add("--score-by", choices=["first", "max", "last"], help="which of a stay's scores counts")
    add("--lead-hours", **hours, help="a score counts only this long before the event, or longer (0)")
    add("--events", type=Path, metavar="FILE", help="outcomes as rows: a stay with none did not have the event")
    add("--event-at", metavar="COL", help="when the event happened, in --events or the stays")
    add("--event-value", metavar="COL", help="a row of --events counts only where this is 1 or true")
    add("--outcome-at", metavar="COL", help="when the stay ended: no later record counts for it")
    add("--time-unit", choices=["minutes", "hours", "days"], help="of times that are numbers since admission (hours)")
    add("--event-within-hours", **hours, help="how long after admission an event still counts")
    add("--readings", type=Path, metavar="FILE", help="a long table of labs and vital signs")
    add(
        "--reading-columns",
        type=_reading_columns,
        metavar="time=A,name=B,value=C,unit=D",
        help="default: time, code, numeric_value and no unit",
    )
    add("--window-hours", **hours, help="readings count this long after admission (24); scores do if it is given")

    locating = Parser(add_help=False)
    add = locating.add_argument_group("finding the warehouse").add_argument
    add("--schema", help="the schema of the marts, if the warehouse has more than one build")
    add("--target", help="a target of the project's profile, as in dbt")
    add("--profiles-dir", type=Path, metavar="FOLDER", help="as in dbt")
    add("--connect", metavar="URL", help="an Ibis URL, in place of the profile")
    warehouse: dict[str, Any] = {
        "type": Path,
        "nargs": "?",
        "metavar": "DIR",
        "help": "a dbt project, or a DuckDB file",
    }

    parents = [study, reading, privacy]
    command = commands.add_parser("run", parents=parents, help="write a dbt project, build it, print the decision")
    add = command.add_argument
    add("path", type=Path, nargs="?", metavar="FILE", help="a row a stay; with --source, its folder or schema")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the project and its warehouse")
    add("--source", choices=SOURCES, help="a built-in cohort")
    add("--memory-limit", type=_memory, metavar="SIZE", help="for the SQL, such as 2.5GB; default: most of the RAM")
    add("--verbose", action="store_true", help="show dbt's output, which is also in DIR/logs")

    command = commands.add_parser(
        "inspect", parents=parents, help="show how `run` reads files and matches records, given the same options"
    )
    add = command.add_argument
    add("path", type=Path, metavar="FILE", help="a row a stay")
    add("--source", choices=["omop"], help="FILE is the folder or schema of these tables")
    add("--out", help=argparse.SUPPRESS)
    add("--verbose", action="store_true", help=argparse.SUPPRESS)

    command = commands.add_parser("report", parents=[privacy, locating], help="write the HTML report")
    add = command.add_argument
    add("path", **warehouse)
    add("--out", type=Path, metavar="FILE", help="default: report.html beside the warehouse")
    add("--csv", type=Path, nargs="?", const=True, metavar="FOLDER", help="also export the tables; default: DIR/csv")

    command = commands.add_parser("init", help="copy the starter dbt project")
    command.add_argument("path", type=Path, metavar="DIR", help="a new or empty folder")

    command = commands.add_parser(
        "show", parents=[locating], help="print the decision, its evidence, and coverage by site"
    )
    command.add_argument("path", **warehouse)
    command.add_argument("--brief", action="store_true", help="only what fits on one screen")

    command = commands.add_parser("alarms", parents=[locating], help="list the live alarms, and exit with 1 if any")
    command.add_argument("path", **warehouse)
    command.add_argument("--json", action="store_true", help="print one JSON object")

    command = commands.add_parser("overview", parents=[privacy], help="a line for each model; exits as `alarms` does")
    add = command.add_argument
    add("paths", **warehouse | {"nargs": "+"})
    add("--target", **many | {"metavar": "NAME"}, help="a target of each project's profile; repeatable")
    add("--profiles-dir", type=Path, metavar="FOLDER", help="as in dbt")
    add("--out", type=Path, metavar="FILE.html", help="also write them as one page")

    command = commands.add_parser("export", parents=[locating], help="write a frozen calibrator as JSON, or as SQL")
    add = command.add_argument
    add("path", **warehouse)
    add("--name", required=True, help="of the calibrator")
    add("--version", required=True, type=_count, metavar="N", help="of the calibrator")
    add("--out", required=True, type=Path, metavar="FILE", help="FILE.json, or FILE.sql for one case expression")
    add("--gives", choices=["set", "tier", "risk", "flag"], help="what a SQL expression gives (set)")
    add = command.add_mutually_exclusive_group().add_argument
    add("--with-ids", action="store_true", help="include the study's stay and patient ids, as for a backup")
    add("--no-stays", action="store_true", help="give counts by site in place of a row for each stay")

    command = commands.add_parser("import", parents=[locating], help="add an exported calibrator to a warehouse")
    command.add_argument("file", type=Path, metavar="FILE.json", help="from `export`")
    command.add_argument("path", **warehouse)

    command = commands.add_parser("score", parents=[reading], help="give a file's stays their sets, with no dbt")
    add = command.add_argument
    add("file", type=Path, metavar="FILE.json", help="from `export`")
    add("path", type=Path, metavar="STAYS", help="a row a stay")
    add("--stay-id", metavar="COL", help="default: the study's, or else rows are numbered")
    add("--out", required=True, type=Path, metavar="SETS.csv", help="a row a stay, with its set and tier")

    command = commands.add_parser("share", parents=[locating], help="write an audit's counts, for a network")
    add = command.add_argument
    add("path", **warehouse)
    add("--study", required=True, metavar="NAME", help="the name that the coordinator gave")
    add("--out", required=True, type=Path, metavar="FILE.csv", help="the file to send")

    command = commands.add_parser("combine", help="turn hospitals' counts into cut-offs, a report and a calibrator")
    add = command.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help="from `share`")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    add("--version", type=_count, default=1, metavar="N", help="of the calibrator, whose name is the study's (1)")
    return top
