"""The module paths of earlier releases, which users' scripts and the Python models in their projects still import."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each folder, and the earlier paths of the modules that are now in it. A package takes its modules along.
MOVED_TO = {
    "": ("cli.files", "cli.report", "cli.text_table"),
    "library": ("bands", "bootstrap", "detection", "parallel", "prediction", "rules", "sources", "warehouse"),
    "files": ("cli.records",),
    "dbt_runs": (
        *("project", "runner"),
        *("cli.cache", "cli.dbt_process", "cli.folder", "cli.project", "cli.runner", "cli.scratch"),
    ),
    "warehouses": ("cli.database", "cli.transfer"),
    "report": ("cli.alarms",),
    "report.text": ("console", "cli.brief", "cli.console", "cli.coverage_tables"),
}


def new_path(name: str) -> str | None:
    for folder, paths in MOVED_TO.items():
        for path in paths:
            if f"{name}.".startswith(f"sitecover.{path}."):
                module = path.rpartition(".")[2] + name.removeprefix(f"sitecover.{path}")
                return ".".join(filter(None, ["sitecover", folder, module]))
    return None


class Finder:
    """Gives the very module of the new path, and only when it is asked for."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, loader_state=moved) if (moved := new_path(name)) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)  # type: ignore[union-attr]
