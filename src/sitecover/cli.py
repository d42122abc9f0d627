"""The `sitecover` command."""

import argparse
import sys
from pathlib import Path

from sitecover import InputError, __version__, project
from sitecover.console import coverage_summary


def run(args: argparse.Namespace) -> int:
    variables = {"sitecover_source": args.source, "sitecover_source_path": str(args.path.resolve())}
    with project.staged(args.out) as stage:
        project.write_project(stage, variables)
        if not project.build(stage, args.out / "logs"):
            raise InputError("The build failed, for the reason above. Earlier results are unchanged.")
    print(coverage_summary(args.out / project.WAREHOUSE))
    return 0


def show(args: argparse.Namespace) -> int:
    print(coverage_summary(args.path / project.WAREHOUSE if args.path.is_dir() else args.path))
    return 0


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="sitecover", description="Does a mortality model's coverage hold at each site?")
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("run", help="write a dbt project, build it and print coverage by site")
    command.add_argument("path", type=Path, metavar="FOLDER")
    command.add_argument("--source", required=True, choices=["physionet2012"])
    command.add_argument("--out", required=True, type=Path, metavar="DIR")
    command.set_defaults(action=run)

    command = commands.add_parser("show", help="print coverage by site")
    command.add_argument("path", type=Path, metavar="DIR", help="the folder of a run, or a DuckDB file")
    command.set_defaults(action=show)
    return top


def main(argv: list[str] | None = None) -> int:
    args = parser().parse_args(argv)
    try:
        return args.action(args)
    except InputError as error:
        print(f"sitecover: {error}", file=sys.stderr)
        return 1
