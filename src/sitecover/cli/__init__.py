"""The `sitecover` command: it reads files, writes and builds an ordinary dbt project, and reports on the warehouse."""

from sitecover.cli.arguments import parser
from sitecover.cli.entry import main

__all__ = ["main", "parser"]
