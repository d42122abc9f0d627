"""Each folder has one job, and imports only those before it.

`library` serves the Python models, `calibrators` scores stays with no warehouse, and `network` combines hospitals'
counts. `files` reads files, `dbt_runs` runs dbt, `warehouses` reaches a database, `report` words the results, and
`cli` is the command.
"""

import re
import sys
from typing import Any

from sitecover import _moved

__version__ = "0.3.0"

sys.meta_path.insert(0, _moved.Finder())


class InputError(ValueError):
    """A fault in what the user gave. The message names the cause and is shown without a traceback."""


class InputWarning(UserWarning):
    """A doubt about what the user gave. The message names the column, and counts the values."""


def outcome_names(settings: dict[str, Any]) -> list[str]:
    """The first release stored none."""
    return settings.get("outcome_names", ["survival", "death"])


def scale_name(settings: dict[str, Any], predictor: str) -> str:
    scales = {name.lower(): scale for name, scale in settings.get("risk_scales", {}).items()}
    return scales.get(predictor.lower(), "probability")


def without_passwords(message: str) -> str:
    """A message may quote a database's URL."""
    return re.sub(r"(?i)(:/+[^:/@\s]*:)\S*(?=@)|((?:password|pwd|token|secret)=)[^&;\s]*", r"\1\2***", message)
