"""The `sitecover` command: its options, and what each subcommand does."""

from sitecover.cli.arguments import parser
from sitecover.cli.entry import main

__all__ = ["main", "parser"]
