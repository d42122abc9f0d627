"""The `sitecover` command. It loads little until the options are known to be right."""

import argparse
import atexit
import gc
import io
import os
import sys
from typing import Any

import duckdb

from sitecover import InputError, without_passwords
from sitecover.cli.arguments import parser
from sitecover.dbt_runs import project, runner


def main(argv: list[str] | None = None) -> int:
    args = parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A site's name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if args.command != "run":
            return _call(args)
        with runner.started() as dbt:
            return _call(args, dbt)
    except (
        duckdb.IOException,
        duckdb.InternalException,
        duckdb.SerializationException,
        duckdb.FatalException,
    ) as error:
        print(f"sitecover: {project.explained('The warehouse', error)}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # As under `| head`. Python would complain again as it closed the output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        print(f"sitecover: {without_passwords(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("sitecover: interrupted. Any earlier results are unchanged.", file=sys.stderr)
        return 130


def _call(args: argparse.Namespace, *more: Any) -> int:
    from sitecover.cli import commands

    atexit.register(gc.freeze)  # Python then ends without a search for garbage.
    return getattr(commands, "import_" if args.command == "import" else args.command)(args, *more)
