"""From the options of `run` and `inspect` to the tables that they name, and the variables of a project."""

import argparse
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from sitecover import InputError, package
from sitecover.files import reader, records, staging
from sitecover.files.options import Options, in_own_units
from sitecover.files.summary import file_notes, file_summary
from sitecover.names import find_column, loosely, suggestion
from sitecover.warehouses.database import read_table, read_tables

# Options that set the variable of the same name.
VARIABLES = (
    *("stay_id", "site", "outcome", "patient_id", "admitted_at", "risk_columns", "exclude", "groups"),
    *("event", "non_event", "clinical_measurement", "min_site_stays", "source", "test_from", "site_name"),
    *("scored_at", "score_by", "lead_hours", "event_at", "event_within_hours", "reading_columns", "window_hours"),
    *("event_value", "outcome_at", "time_unit"),
    *("mend", "flag_rate", "flag_sensitivity", "flag_at", "adjust_for"),
)
DEFAULT_COLUMNS = {"site": "site_id", "outcome": "outcome"}


@dataclass(frozen=True)
class Inputs:
    """`omop` holds the tables of a database's schema."""

    variables: dict[str, Any]
    stays: staging.Staged | None
    records: records.Records
    omop: dict[str, pa.Table]
    notes: list[str]

    def write(self, folder: Path) -> dict[str, Any]:
        """Gives the project's variables."""
        if self.stays:
            self.stays.write(folder)
        for name, table in self.omop.items():
            records.write_tables(iter([table]), folder, name)
        return self.variables | self.records.write(folder, self.variables)


def require_sources(args: argparse.Namespace, variables: dict[str, Any]) -> None:
    if args.path is None and args.source != "demo":
        raise InputError("Give the file of stays, or --source and the folder that holds that cohort.")
    if args.source and args.source != "omop" and args.connect:
        raise InputError("Give --source or --connect, not both. Only --source omop can read a database's schema.")
    for path in (args.path, *_record_paths(args).values()):
        if path is not None and not args.connect and not path.exists():
            raise InputError(f"{path} does not exist.")
    if args.source and not _record_paths(args) and (args.missing or args.category or args.not_missing):
        raise InputError("--missing and --category are for a file. With --source, use --var 'missing_codes=[...]'.")
    records.require_flags(set(_record_paths(args)), variables)


def read(args: argparse.Namespace, variables: dict[str, Any]) -> Inputs:
    found = _read_records(args, variables)
    if args.source == "omop" and args.connect:
        visits = staging.listed(variables.get("omop_visits", package.defaults()["omop_visits"]))
        wanted = {"ancestor_concept_id": visits, "domain_concept_id_1": [records.CARE_SITE_DOMAIN]}
        tables = dict(read_tables(args.connect, str(args.path), records.OMOP_TABLES, records.OMOP_COLUMNS, wanted))
        if absent := [name for name in records.OMOP_TABLES[:2] if name not in tables]:
            raise InputError(f"--source omop needs the table {absent[0]}, which is not in the schema {args.path}.")
        return Inputs(variables | {"source_path": f"data/{records.FOLDER}"}, None, found, tables, found.notes)
    if args.source:
        folder = {"source_path": str(args.path.resolve())} if args.path else {}
        return Inputs(variables | folder, None, found, {}, found.notes)
    may_lack = {"site": "site_name" in variables, "outcome": args.events or "event_at" in variables}
    variables = {role: name for role, name in DEFAULT_COLUMNS.items() if not may_lack[role]} | variables
    file, staged = _read_stays(args, variables, found)
    return Inputs(staged.variables, staged, found, {}, [*file_notes(file), *staged.notes, *found.notes])


def inspected(args: argparse.Namespace) -> tuple[Inputs, str]:
    """Also how each table is read. Unlike `read`, this does without a site and an outcome."""
    variables = variables_of(args)
    require_sources(args, variables)
    if args.source:
        given, lines = read(args, variables), []
    else:
        found = _read_records(args, variables)
        file, staged = _read_stays(args, variables or {"predictors": []}, found)
        given, lines = Inputs(staged.variables, staged, found, {}, []), [file_summary(file), *staged.notes]
    others = (f"\nThe {table}: {file_summary(rows)}" for table, rows in given.records.files.items())
    return given, "\n".join([*lines, *others]).strip()


def _record_paths(args: argparse.Namespace) -> dict[str, Path]:
    return {table: path for table in records.TABLES if (path := getattr(args, table))}


def _source(args: argparse.Namespace, path: Path) -> Path | pa.Table:
    return read_table(args.connect, str(path)) if args.connect else path


def _read_records(args: argparse.Namespace, variables: dict[str, Any]) -> records.Records:
    sources = {table: partial(_source, args, path) for table, path in _record_paths(args).items()}
    return records.read(sources, variables, options_of(args, variables), may_stream=args.command == "run")


def _read_stays(
    args: argparse.Namespace, variables: dict[str, Any], found: records.Records
) -> tuple[reader.StayFile, staging.Staged]:
    elsewhere, outcome = found.columns, variables.get("outcome")
    usual = {role: name for role, name in DEFAULT_COLUMNS.items() if role not in variables}
    if outcome in (*elsewhere, variables.get("event_at")):
        outcome = None
    is_joined = bool(found.files) or "scored_at" in variables
    usual |= {"stay_id": "stay_id"} if is_joined and "stay_id" not in variables else {}
    options = records.without(options_of(args, variables), elsewhere)
    file = reader.read(_source(args, args.path), options, outcome, usual)
    if "stay_id" in usual and "stayid" in map(loosely, file.columns):
        variables = variables | {"stay_id": "stay_id"}
    elif "stay_id" in usual and ("patient_id" not in variables or ("scored_at" in variables and not args.scores)):
        raise InputError("Name the column of stay ids with --stay-id, so that each row can be tied to its stay.")
    if args.outcome_at:  # The variable may name a column that only new stays have.
        find_column(list(file.columns), args.outcome_at)
    return file, staging.stage(file, variables, elsewhere)


def variables_of(args: argparse.Namespace) -> dict[str, Any]:
    given: dict[str, Any] = {
        name: value for name in VARIABLES if (value := getattr(args, name, None)) not in (None, [])
    }
    lone = {name: given[name][0] for name in ("event", "non_event") if len(given.get(name, ())) == 1}
    for name in (name for name, _ in args.var if name not in package.defaults()):
        raise InputError(f"unknown variable sitecover_{name}.{suggestion(name, package.defaults())}")
    if scaled := {risk: found for risk in given.get("risk_columns", ()) if (found := _with_scale(args, risk))}:
        given["risk_columns"] = [scaled[risk][0] if risk in scaled else risk for risk in given["risk_columns"]]
        given["risk_scales"] = dict(scaled.values())
    return given | lone | dict(args.var)


def _with_scale(args: argparse.Namespace, risk: str) -> tuple[str, str] | None:
    """The two halves of COL=SCALE, unless the whole of it is a column's name."""
    name, equals, scale = risk.rpartition("=")
    if not equals or risk in _column_names(args):
        return None
    if scale not in package.scales():
        scales = package.scales()
        raise InputError(f"--risk {risk}: the scale must be one of {', '.join(scales)}.{suggestion(scale, scales)}")
    return name, scale


def _column_names(args: argparse.Namespace) -> list[str]:
    """Of the table that holds the scores. It is read only if it may have a name with = in it."""
    path = args.scores or args.path
    if args.source and not args.scores:
        return []
    if not args.connect and not (path and path.exists() and reader.may_name(path, args.risk_columns)):
        return []
    options = Options(encoding=args.encoding, sheet=args.sheet)
    return reader.column_names(_source(args, path), options)


def options_of(args: argparse.Namespace, variables: dict[str, Any]) -> Options:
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
        own_units=in_own_units(variables.get("risk_scales") or {}),
        categories=tuple(args.category),
        unused=tuple(name for name in variables.get("exclude", []) if loosely(name) not in read),
        banded=tuple(staging.group_column(group) for group in variables.get("groups", []) if isinstance(group, dict)),
        expected=tuple(variables[name] for name in ("site", "outcome") if name in variables),
    )
