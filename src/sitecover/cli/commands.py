"""What each command does."""

import argparse
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from sitecover import InputError
from sitecover.cli import brief, folder, project, runner, transfer
from sitecover.cli.console import coverage_summary
from sitecover.cli.database import Place, read_table
from sitecover.cli.files import reader, staging
from sitecover.cli.files.options import Options
from sitecover.cli.files.summary import file_notes, file_summary
from sitecover.cli.report import marts, templating
from sitecover.cli.report.write import write_report
from sitecover.cli.score import score_file
from sitecover.names import loosely, suggestion

# Options that set the variable of the same name.
VARIABLES = (
    *("stay_id", "site", "outcome", "patient_id", "admitted_at", "risk_columns", "exclude", "groups"),
    *("event", "non_event", "clinical_measurement", "min_site_stays", "source", "test_from"),
)
DEFAULT_COLUMNS = {"site": "site_id", "outcome": "outcome"}
LINES_AFTER_A_RUN = 36  # With the lines that say where the rest is, 40.


def run(args: argparse.Namespace, dbt: subprocess.Popen[str]) -> int:
    variables, staged, notes = _variables(args), None, []
    if args.path is None and args.source != "demo":
        raise InputError("Give the file of stays, or --source and the folder that holds that cohort.")
    if args.source and args.connect:
        raise InputError("Give --source or --connect, not both.")
    if args.path is not None and not args.connect and not args.path.exists():
        raise InputError(f"{args.path} does not exist.")
    if args.source and (args.missing or args.category or args.not_missing):
        raise InputError("--missing and --category are for a file. With --source, use --var 'missing_codes=[...]'.")
    folder.require_ours(args.out)

    if not args.source:
        variables = DEFAULT_COLUMNS | variables
        file = _read(args, variables)
        staged = staging.stage(file, variables)
        variables, notes = staged.variables, [*file_notes(file), *staged.notes]
        del file
    elif args.path:
        variables["source_path"] = str(args.path.resolve())

    with folder.private_files():
        try:
            with folder.staged(args.out) as stage:
                if staged:
                    staged.write(stage)
                    staged = None  # dbt needs the memory.
                named = {f"sitecover_{name}": value for name, value in variables.items()}
                threading.Thread(target=_prepare_report).start()
                outcome = runner.build(dbt, stage, named, runner.Log(args.out / "logs", args.verbose))
                folder.drop_stale(stage, outcome.built)
        except InputError:
            for note in notes:  # How the file was read may be the cause.
                print(note)
            raise
        built = marts.read(Place(args.out / project.WAREHOUSE))
        print(brief.on_one_screen(built, brief.remarks(built, outcome.findings, notes), LINES_AFTER_A_RUN))
        (args.out / folder.REPORT).unlink(missing_ok=True)
        _write_report(built, args.out / folder.REPORT, args.suppress)
        print("`sitecover show` on its folder gives all the evidence, and coverage by site and group.")
    if outcome.failed_gates:
        print(f"sitecover: gates failed: {', '.join(outcome.failed_gates)}", file=sys.stderr)
    return int(bool(outcome.failed_gates))


def inspect(args: argparse.Namespace) -> int:
    """Unlike `run`, this does without a site and an outcome."""
    variables = _variables(args)
    file = _read(args, variables)
    print(file_summary(file))
    for note in staging.stage(file, variables or {"predictors": []}).notes:
        print(note)
    return 0


def init(args: argparse.Namespace) -> int:
    project.copy_starter(args.path)
    print(f"The starter project is in {args.path}. Run `dbt build` there, then follow its README.")
    return 0


def show(args: argparse.Namespace) -> int:
    print(coverage_summary(_place(args)))
    return 0


def report(args: argparse.Namespace) -> int:
    if args.path is None and isinstance(args.csv, Path) and not args.connect:  # `report --csv DIR`
        args.path, args.csv = args.csv, True
    place = _place(args)
    beside = place.path if place.path.is_dir() else place.path.parent
    _write_report(
        marts.read(place),
        args.out or beside / folder.REPORT,
        args.suppress,
        beside / "csv" if args.csv is True else args.csv,
    )
    return 0


def export(args: argparse.Namespace) -> int:
    with folder.private_files():
        transfer.export(_place(args), args.name, args.version, args.out, args.with_ids)
    print(f"The calibrator is in {args.out}, {'with' if args.with_ids else 'without'} the study's ids.")
    return 0


def import_(args: argparse.Namespace) -> int:
    print(transfer.import_(args.file, _place(args)))
    return 0


def score(args: argparse.Namespace) -> int:
    options = _options(args, {"stay_id": args.stay_id} if args.stay_id else {})
    print(score_file(args.file, args.path, options, args.stay_id, args.out))
    return 0


def _prepare_report() -> None:
    """On another core, while dbt works."""
    import ibis

    ibis.duckdb.connect().list_tables()
    for name in templating.environment().list_templates():
        templating.environment().get_template(name)


def _write_report(built: marts.Marts, path: Path, limit: int, csv_folder: Path | None = None) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path} must name an .html file.")
    folder.require_our_report(path)
    write_report(built, path, limit, csv_folder)
    print(f"\nThe report is {path}." + (f" Its tables are in {csv_folder}." if csv_folder else ""))


def _place(args: argparse.Namespace) -> Place:
    if args.path is None and not args.connect:
        raise InputError("Give the folder of a dbt project, a DuckDB file, or --connect.")
    return Place(args.path or Path(), args.connect, args.schema, args.target, args.profiles_dir)


def _read(args: argparse.Namespace, variables: dict[str, Any]) -> reader.StayFile:
    options, outcome = _options(args, variables), variables.get("outcome")
    usual = {role: name for role, name in DEFAULT_COLUMNS.items() if role not in variables}
    return reader.read(read_table(args.connect, str(args.path)) if args.connect else args.path, options, outcome, usual)


def _variables(args: argparse.Namespace) -> dict[str, Any]:
    given: dict[str, Any] = {
        name: value for name in VARIABLES if (value := getattr(args, name, None)) not in (None, [])
    }
    lone = {name: given[name][0] for name in ("event", "non_event") if len(given.get(name, ())) == 1}
    for name in (name for name, _ in args.var if name not in project.variable_names()):
        raise InputError(f"unknown variable sitecover_{name}.{suggestion(name, project.variable_names())}")
    return given | lone | dict(args.var)


def _options(args: argparse.Namespace, variables: dict[str, Any]) -> Options:
    groups = [staging.group_column(group) for group in variables.get("groups", [])]
    read = {loosely(name) for name in (*variables.get("risk_columns", []), *groups)}
    return Options(
        encoding=args.encoding,
        sheet=args.sheet,
        decimal=args.decimal,
        date_order=args.date_order,
        missing=tuple(args.missing),
        kept=tuple(args.not_missing),
        outcomes=tuple(str(value) for name in ("event", "non_event") for value in staging.listed(variables.get(name))),
        ids=tuple(variables[name] for name in ("stay_id", "site", "patient_id") if name in variables),
        risks=tuple(variables.get("risk_columns", [])),
        categories=tuple(args.category),
        unused=tuple(name for name in variables.get("exclude", []) if loosely(name) not in read),
        banded=tuple(staging.group_column(group) for group in variables.get("groups", []) if isinstance(group, dict)),
        expected=tuple(variables[name] for name in ("site", "outcome") if name in variables),
    )
