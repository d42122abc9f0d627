"""The library behind sitecover's Python models, and its command line."""

import re
from typing import Any

__version__ = "0.1.0"


class InputError(ValueError):
    """A fault in what the user gave. The message names the cause and is shown without a traceback."""


def outcome_names(settings: dict[str, Any]) -> list[str]:
    """The first release stored none."""
    return settings.get("outcome_names", ["survival", "death"])


def without_passwords(message: str) -> str:
    """A message may quote a database's URL."""
    return re.sub(r"(?i)(:/+[^:/@\s]*:)\S*(?=@)|((?:password|pwd|token|secret)=)[^&;\s]*", r"\1\2***", message)
