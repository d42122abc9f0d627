"""The module paths of release 0.1.0, which the Python models in projects made by it still import."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

ROOMS = {
    **dict.fromkeys(
        ("bands", "bootstrap", "detection", "parallel", "prediction", "rules", "sources", "warehouse"), "library"
    ),
    **dict.fromkeys(("console", "files", "project", "report", "runner"), "cli"),
}


class Finder:
    """Gives the very module of the new path, and only when it is asked for."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        room = ROOMS.get(rest.partition(".")[0]) if package == "sitecover" else None
        return ModuleSpec(name, self, loader_state=f"{package}.{room}.{rest}") if room else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)  # type: ignore[union-attr]
