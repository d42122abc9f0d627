"""The `sitecover` command."""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import yaml

from sitecover import InputError, __version__, project, runner
from sitecover.console import coverage_summary, file_notes, file_summary
from sitecover.files import reader, staging
from sitecover.files.options import Options, loosely

SOURCES = ["demo", "physionet2012", "eicu", "gossis_eicu", "mimic_iv"]
# Options that set the variable of the same name.
VARIABLES = (*staging.ROLES, "event", "groups", "clinical_measurement", "min_site_stays", "source")


def run(args: argparse.Namespace) -> int:
    variables = {name: value for name in VARIABLES if (value := getattr(args, name)) not in (None, [])} | dict(args.var)
    if args.path is None and args.source != "demo":
        raise InputError("Give the file of stays, or --source and the folder that holds that cohort.")
    if args.path is not None and not args.path.exists():
        raise InputError(f"{args.path} does not exist.")
    if args.source and (args.missing or args.category):
        raise InputError("--missing and --category are for a file. With --source, use --var 'missing_codes=[...]'.")

    file, notes = None, []
    if not args.source:
        variables = {"site": "site_id", "outcome": "outcome"} | variables
        file = reader.read(args.path, _options(args, variables), variables["outcome"])
        notes = file_notes(file)
    elif args.path:
        variables["source_path"] = str(args.path.resolve())

    with project.staged(args.out) as stage:
        if file:
            variables, left_out = staging.stage(file, variables, stage)
            notes += left_out
            file = None  # dbt needs the memory.
        print(*notes, sep="\n")
        project.write_project(stage, {f"sitecover_{name}": value for name, value in variables.items()})
        outcome = runner.build(stage, args.out / "logs")
    print(
        "",
        *notes,
        *(f"Finding: {line}" for line in outcome.findings),
        coverage_summary(args.out / project.WAREHOUSE),
        sep="\n",
    )
    _write_report(args.out / project.WAREHOUSE, args.out / "report.html", None, args.suppress)
    if outcome.failed_gates:
        print(f"sitecover: gates failed: {', '.join(outcome.failed_gates)}", file=sys.stderr)
    return int(bool(outcome.failed_gates))


def inspect(args: argparse.Namespace) -> int:
    print(file_summary(reader.read(args.path, _options(args, {}))))
    return 0


def init(args: argparse.Namespace) -> int:
    project.copy_starter(args.path)
    print(f"The starter project is in {args.path}. Run `dbt build` there, then follow its README.")
    return 0


def show(args: argparse.Namespace) -> int:
    print(coverage_summary(_warehouse(args.path)))
    return 0


def report(args: argparse.Namespace) -> int:
    if args.path is None and isinstance(args.csv, Path):  # `report --csv DIR`
        args.path, args.csv = args.csv, True
    if args.path is None:
        raise InputError("Give the folder of a run, or a DuckDB file.")
    warehouse = _warehouse(args.path)
    csv_folder = warehouse.parent / "csv" if args.csv is True else args.csv
    _write_report(warehouse, args.out or warehouse.parent / "report.html", args.schema, args.suppress, csv_folder)
    return 0


def _write_report(warehouse: Path, path: Path, schema: str | None, limit: int, csv_folder: Path | None = None) -> None:
    from sitecover.report.write import write_report  # Ibis is slow to import, and other commands do without it.

    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path} must name an .html file.")
    write_report(warehouse, path, schema, limit, csv_folder)
    print(f"\nThe report is {path}." + (f" Its tables are in {csv_folder}." if csv_folder else ""))


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 0 or more")
    return int(text)


def _warehouse(path: Path) -> Path:
    return path / project.WAREHOUSE if path.is_dir() else path


def _options(args: argparse.Namespace, variables: dict[str, Any]) -> Options:
    groups = [staging.group_column(group) for group in variables.get("groups", [])]
    read = {loosely(name) for name in (*variables.get("risk_columns", []), *groups)}
    return Options(
        encoding=args.encoding,
        sheet=args.sheet,
        decimal=args.decimal,
        date_order=args.date_order,
        missing=tuple(args.missing),
        ids=tuple(variables[name] for name in ("stay_id", "site", "patient_id") if name in variables),
        risks=tuple(variables.get("risk_columns", [])),
        categories=tuple(args.category),
        unused=tuple(name for name in variables.get("exclude", []) if loosely(name) not in read),
        expected=tuple(variables[name] for name in ("site", "outcome") if name in variables),
    )


def _group(text: str) -> str | dict[str, list[float]]:
    name, equals, cuts = text.rpartition("=")
    if not equals:
        return text
    try:
        return {name: [float(cut) for cut in cuts.split(",")]}
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not COL or COL=CUTS, such as age=45,65") from None


def _variable(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    try:
        if equals:
            return name.strip().removeprefix("sitecover_"), yaml.safe_load(value)
    except yaml.YAMLError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE with a YAML value, such as 'alphas=[0.05, 0.1]'")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="sitecover", description="Does a mortality model's coverage hold at each site?")
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    many: dict[str, Any] = {"action": "append", "default": [], "metavar": "COL"}

    reading = argparse.ArgumentParser(add_help=False)
    add = reading.add_argument_group("reading a file").add_argument
    add("--missing", **many | {"metavar": "[COL=]VALUE"}, help="a code that means missing; repeatable")
    add("--category", **many, help="keep a column as text though it looks numeric; repeatable")
    add("--encoding", help="such as cp1250; by default UTF-8, UTF-16 or Windows-1252")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where 1,234 could be either")
    add("--date-order", choices=["dmy", "mdy"], help="where 01/02/2024 could be either")
    add("--sheet", help="the sheet of a workbook")

    privacy = argparse.ArgumentParser(add_help=False)
    privacy.add_argument(
        "--suppress", type=_count, default=10, metavar="N", help="the report hides counts of 1 to N (10)"
    )

    command = commands.add_parser(
        "run", parents=[reading, privacy], help="write a dbt project, build it, print what to deploy"
    )
    command.set_defaults(action=run)
    add = command.add_argument
    add("path", type=Path, nargs="?", metavar="FILE", help="a row a stay; with --source, that cohort's folder")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the project and its warehouse")
    add("--source", choices=SOURCES, help="a built-in cohort")
    add("--site", metavar="COL", help="default: site_id")
    add("--outcome", metavar="COL", help="default: outcome")
    add("--event", metavar="VALUE", help="the outcome value that is the event")
    add("--stay-id", metavar="COL", help="default: rows are numbered")
    add("--patient-id", metavar="COL", help="keep one stay a patient")
    add("--admitted-at", metavar="COL")
    add("--risk", dest="risk_columns", **many, help="audit this probability in place of fitting; repeatable")
    add("--exclude", **many, help="never use this column as a predictor; repeatable")
    grouping = many | {"dest": "groups", "type": _group, "metavar": "COL[=CUTS]"}
    add("--group", **grouping, help="patient groups, such as sex or age=45,65; repeatable")
    add("--clinical-measurement", metavar="COL", help="the prespecified control, such as lactate")
    add("--min-site-stays", type=int, metavar="N", help="leave out smaller sites")
    add("--var", type=_variable, **many | {"metavar": "NAME=VALUE"}, help="any other variable; repeatable")

    command = commands.add_parser("inspect", parents=[reading], help="show how a file is read")
    command.set_defaults(action=inspect)
    command.add_argument("path", type=Path, metavar="FILE")

    command = commands.add_parser("report", parents=[privacy], help="write the HTML report")
    command.set_defaults(action=report)
    add = command.add_argument
    add("path", type=Path, nargs="?", metavar="DIR", help="the folder of a run, or a DuckDB file")
    add("--schema", help="the schema of the marts, if the warehouse has more than one build")
    add("--out", type=Path, metavar="FILE", help="default: report.html beside the warehouse")
    add("--csv", type=Path, nargs="?", const=True, metavar="FOLDER", help="also export the tables; default: DIR/csv")

    command = commands.add_parser("init", help="copy the starter dbt project")
    command.set_defaults(action=init)
    command.add_argument("path", type=Path, metavar="DIR")

    command = commands.add_parser("show", help="print what to deploy, and coverage by site")
    command.set_defaults(action=show)
    command.add_argument("path", type=Path, metavar="DIR", help="the folder of a run, or a DuckDB file")
    return top


def main(argv: list[str] | None = None) -> int:
    args = parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A site's name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return args.action(args)
    except (InputError, OSError) as error:
        print(f"sitecover: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("sitecover: interrupted. Any earlier results are unchanged.", file=sys.stderr)
        return 130
