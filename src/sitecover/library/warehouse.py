"""What Python models share: reading dbt refs through Ibis, and building the Arrow tables that they return."""

import json
from collections.abc import Iterable
from typing import Any

import ibis
import numpy as np
import pyarrow as pa


class Warehouse:
    """The DuckDB session of one Python model."""

    def __init__(self, session: Any) -> None:
        (zone,) = session.execute("select current_setting('TimeZone')").fetchone()
        self._backend = ibis.duckdb.from_connection(session)
        # Ibis moves the session to UTC, where the user's views could give other rows than they give SQL models.
        self._backend.settings["timezone"] = zone

    def table(self, ref: Any) -> ibis.Table:
        return self._backend.sql(ref.sql_query())

    def previous(self, this: Any) -> ibis.Table | None:
        """The model's own table as the last build left it, if there is one."""
        location = (this.database, this.schema)
        if this.identifier not in self._backend.list_tables(database=location):
            return None
        return self._backend.table(this.identifier, database=location)


def read_settings(ref: Any) -> dict[str, Any]:
    """The variables in sitecover__settings, without their prefix."""
    text, is_full_refresh = ref.select("settings, is_full_refresh").fetchone()
    return {**json.loads(text), "is_full_refresh": is_full_refresh}


def rows_of(table: ibis.Table) -> list[dict[str, Any]]:
    return table.to_pyarrow().to_pylist()


def repeated(value: Any, n: int) -> pa.Array:
    """A constant column. Text is held once."""
    if isinstance(value, str):
        return pa.DictionaryArray.from_arrays(np.zeros(n, np.int8), [value])
    return pa.repeat(value, n)


def mask_columns(table: ibis.Table) -> list[str]:
    return [name for name in table.columns if name.startswith("mask_")]


def count_missing(stays: pa.Table, indices: Iterable[int]) -> np.ndarray:
    """How many of these features each stay lacks."""
    chosen, counts = sum(1 << (index - 1) for index in indices), np.zeros(stays.num_rows, np.int64)
    for word in range((chosen.bit_length() + 59) // 60):
        counts += np.bitwise_count(stays[f"mask_{word}"].to_numpy() & (chosen >> 60 * word) % 2**60)
    return counts


def unpack_masks(stays: pa.Table, indices: Iterable[int]) -> np.ndarray:
    """Stays by features, true where missing. See macros/input/masks.sql for the packing."""
    words = {name: stays[name].to_numpy() for name in stays.column_names if name.startswith("mask_")}
    bits = [(words[f"mask_{(index - 1) // 60}"] >> (index - 1) % 60 & 1).astype(bool) for index in indices]
    return np.array(bits, dtype=bool).reshape(len(bits), stays.num_rows).T
