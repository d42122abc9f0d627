"""The `sitecover` command."""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import duckdb

from sitecover import InputError, folder, project, runner
from sitecover.arguments import parser
from sitecover.console import coverage_summary, file_notes, file_summary
from sitecover.files import reader, staging
from sitecover.files.options import Options, loosely

# Options that set the variable of the same name.
VARIABLES = (
    *("stay_id", "site", "outcome", "patient_id", "admitted_at", "risk_columns", "exclude", "groups"),
    *("event", "non_event", "clinical_measurement", "min_site_stays", "source"),
)
DEFAULT_COLUMNS = {"site": "site_id", "outcome": "outcome"}
ROWS_AFTER_A_RUN = 12


def run(args: argparse.Namespace) -> int:
    variables, staged, notes = _variables(args), None, []
    if args.path is None and args.source != "demo":
        raise InputError("Give the file of stays, or --source and the folder that holds that cohort.")
    if args.path is not None and not args.path.exists():
        raise InputError(f"{args.path} does not exist.")
    if args.source and (args.missing or args.category or args.not_missing):
        raise InputError("--missing and --category are for a file. With --source, use --var 'missing_codes=[...]'.")
    folder.require_ours(args.out)

    if not args.source:
        variables = DEFAULT_COLUMNS | variables
        file = reader.read(args.path, _options(args, variables), variables["outcome"])
        staged = staging.stage(file, variables)
        variables, notes = staged.variables, [*file_notes(file), *staged.notes]
        del file
    elif args.path:
        variables["source_path"] = str(args.path.resolve())
    for note in notes:
        print(note)

    with folder.private_files():
        with folder.staged(args.out) as stage:
            if staged:
                staged.write(stage)
                staged = None  # dbt needs the memory.
            project.write_project(stage, {f"sitecover_{name}": value for name, value in variables.items()})
            outcome = runner.build(stage, runner.Log(args.out / "logs", args.verbose))
            folder.drop_stale(stage, outcome.built)
        for line in outcome.findings:
            print(f"Finding: {line}")
        print("", coverage_summary(args.out / project.WAREHOUSE, ROWS_AFTER_A_RUN, has_warnings=False), sep="\n")
        (args.out / folder.REPORT).unlink(missing_ok=True)
        _write_report(args.out / project.WAREHOUSE, args.out / folder.REPORT, None, args.suppress)
    if outcome.failed_gates:
        print(f"sitecover: gates failed: {', '.join(outcome.failed_gates)}", file=sys.stderr)
    return int(bool(outcome.failed_gates))


def inspect(args: argparse.Namespace) -> int:
    """Unlike `run`, this does without a site and an outcome."""
    variables = _variables(args)
    file = reader.read(args.path, _options(args, variables), variables.get("outcome"), DEFAULT_COLUMNS)
    print(file_summary(file))
    for note in staging.stage(file, variables or {"predictors": []}).notes:
        print(note)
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
    folder.require_our_report(path)
    write_report(warehouse, path, schema, limit, csv_folder)
    print(f"\nThe report is {path}." + (f" Its tables are in {csv_folder}." if csv_folder else ""))


def _warehouse(path: Path) -> Path:
    return path / project.WAREHOUSE if path.is_dir() else path


def _variables(args: argparse.Namespace) -> dict[str, Any]:
    given: dict[str, Any] = {
        name: value for name in VARIABLES if (value := getattr(args, name, None)) not in (None, [])
    }
    lone = {name: given[name][0] for name in ("event", "non_event") if len(given.get(name, ())) == 1}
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
        expected=tuple(variables[name] for name in ("site", "outcome") if name in variables),
    )


def main(argv: list[str] | None = None) -> int:
    args = parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A site's name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return {"run": run, "inspect": inspect, "report": report, "init": init, "show": show}[args.command](args)
    except (
        duckdb.IOException,
        duckdb.InternalException,
        duckdb.SerializationException,
        duckdb.FatalException,
    ) as error:
        print(f"sitecover: {project.explained('The warehouse', error)}", file=sys.stderr)
        return 1
    except (InputError, OSError) as error:
        print(f"sitecover: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("sitecover: interrupted. Any earlier results are unchanged.", file=sys.stderr)
        return 130
