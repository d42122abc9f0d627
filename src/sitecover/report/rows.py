"""Published tables as plain rows, for templates."""

from typing import Any

import pandas as pd

from sitecover.report.rounding import Tables

Row = dict[str, Any]
Rows = list[Row]


def as_rows(tables: Tables) -> dict[str, Rows]:
    return {name: _rows(table) for name, table in tables.items()}


def _rows(table: pd.DataFrame) -> Rows:
    for name in table.filter(regex="^(first_|last_)?month$"):
        table = table.assign(**{name: table[name].map(lambda month: f"{month:%Y-%m}", na_action="ignore")})
    names = table.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in table.to_numpy(object, copy=True, na_value=None).tolist()]


class Index:
    """Finds a table's rows for one predictor, rule and alpha."""

    def __init__(self, tables: dict[str, Rows]) -> None:
        self._rows: dict[tuple[Any, ...], Rows] = {}
        for name, rows in tables.items():
            for row in rows:
                self._rows.setdefault(self._key(name, row), []).append(row)

    def of(self, name: str, choice: dict[str, Any]) -> Rows:
        return self._rows.get(self._key(name, choice), [])

    @staticmethod
    def _key(name: str, row: dict[str, Any]) -> tuple[Any, ...]:
        return name, row.get("predictor"), row.get("rule"), row.get("alpha")
