"""The report's tables as CSV files that are safe to open in a spreadsheet."""

import re
from pathlib import Path
from typing import Any

import pandas as pd


def write_csv(tables: dict[str, pd.DataFrame], folder: Path, is_simulated: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        labelled = table.assign(is_simulated=True) if is_simulated else table
        labelled.astype(object).map(_as_text).to_csv(folder / f"{name}.csv", index=False, encoding="utf-8-sig")


def _as_text(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, also after a semicolon or a line break."""
    if not isinstance(value, str):
        return value
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@])", r"\1'", value)
