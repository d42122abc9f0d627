"""What each command does."""

import argparse
import subprocess
import sys
import threading
from pathlib import Path

from sitecover import InputError
from sitecover.cli import inputs, matching
from sitecover.cli.score import score_file
from sitecover.dbt_runs import folder, project, runner
from sitecover.report import marts, templating
from sitecover.report import overview as models
from sitecover.report.alarms import EXIT_CODES, state
from sitecover.report.text import brief
from sitecover.report.text.console import coverage_summary
from sitecover.report.write import write_report
from sitecover.warehouses import transfer
from sitecover.warehouses.database import Place

LINES_AFTER_A_RUN = 36  # With the lines that say where the rest is, 40.


def run(args: argparse.Namespace, dbt: subprocess.Popen[str]) -> int:
    variables = inputs.variables_of(args)
    inputs.require_sources(args, variables)
    folder.require_ours(args.out)
    given = inputs.read(args, variables)
    notes = given.notes

    with folder.private_files():
        try:
            with folder.staged(args.out) as stage:
                named = {f"sitecover_{name}": value for name, value in given.write(stage).items()}
                del given  # dbt needs the memory.
                threading.Thread(target=_prepare_report).start()
                log = runner.Log(args.out / "logs", args.verbose)
                outcome = runner.build(dbt, stage, named, log, memory_limit=args.memory_limit)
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
    given, reading = inputs.inspected(args)
    print(reading, flush=True)
    if not matching.has_records(given):
        return 0
    findings = matching.matched(given)
    print("\n" + matching.summary(given, findings))
    return int(((findings["severity"] == "error") & (findings["n_affected"] > 0)).any())


def init(args: argparse.Namespace) -> int:
    project.copy_starter(args.path)
    print(f"The starter project is in {args.path}. Run `dbt build` there, then follow its README.")
    return 0


def show(args: argparse.Namespace) -> int:
    print(brief.in_brief(marts.read(_place(args)), LINES_AFTER_A_RUN) if args.brief else coverage_summary(_place(args)))
    return 0


def alarms(args: argparse.Namespace) -> int:
    built = marts.read(_place(args))
    found = brief.with_advice(built, state(built))
    print(found.as_json() if args.json else found.as_text())
    return EXIT_CODES[found.status]


def overview(args: argparse.Namespace) -> int:
    places = [
        Place(path, None, None, target, args.profiles_dir) for path in args.paths for target in args.target or [None]
    ]
    lines = [models.line(place, args.suppress) for place in places]
    print(models.as_text(lines))
    if args.out:
        models.write(lines, args.out)
        print(f"\nThe page is {args.out}.")
    return max(line.exit_code for line in lines)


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
        transfer.export(_place(args), args.name, args.version, args.out, args.with_ids, not args.no_stays, args.gives)
    print(f"The calibrator is in {args.out}, {'with' if args.with_ids else 'without'} the study's ids.")
    if args.no_stays and args.out.suffix.lower() != ".sql":
        print("No figure in it describes under 11 patients. Its counts by site and its cut-offs are exact.")
    return 0


def import_(args: argparse.Namespace) -> int:
    print(transfer.import_(args.file, _place(args)))
    return 0


def score(args: argparse.Namespace) -> int:
    options = inputs.options_of(args, {"stay_id": args.stay_id} if args.stay_id else {})
    print(score_file(args.file, args.path, options, args.stay_id, args.out))
    return 0


def share(args: argparse.Namespace) -> int:
    from sitecover.cli.network.share import share

    print(share(_place(args), args.study, args.out))
    return 0


def combine(args: argparse.Namespace) -> int:
    from sitecover.cli.network.combine import combine  # SciPy takes a second, which a run need not wait for.

    print(combine(args.files, args.out, args.version))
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
