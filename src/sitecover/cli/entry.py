"""The `sitecover` command. It loads little until the options are known to be right."""

import argparse
import atexit
import gc
import io
import json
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
        return _failed(args, project.explained("The warehouse", error))
    except BrokenPipeError:  # As under `| head`. Python would complain again as it closed the output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        return _failed(args, without_passwords(str(error)))
    except KeyboardInterrupt:
        print("sitecover: interrupted. Any earlier results are unchanged.", file=sys.stderr)
        return 130


def _failed(args: argparse.Namespace, message: str) -> int:
    print(f"sitecover: {message}", file=sys.stderr)
    if getattr(args, "json", False):
        print(json.dumps({"status": "error", "error": message}, indent=2))
    return 1


def _call(args: argparse.Namespace, *more: Any) -> int:
    from sitecover.cli import commands

    atexit.register(gc.freeze)  # Python then ends without a search for garbage.
    code = getattr(commands, "import_" if args.command == "import" else args.command)(args, *more)
    sys.stdout.flush()  # A closed pipe shows now, and not as Python ends.
    return code
