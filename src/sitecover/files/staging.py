"""From a file that has been read to the Parquet file and variables of a dbt project."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files.options import MAX_LEVELS, find_column, loosely
from sitecover.files.reader import StayFile

ROW_NUMBER = "sitecover_row_number"
STAYS_MODEL = """{{ config(materialized="table", schema="sitecover_private") }}
select * from read_parquet('data/stays.parquet')
"""
ROLES = ("stay_id", "site", "outcome", "patient_id", "admitted_at", "risk_columns", "exclude")


def group_column(group: Any) -> str:
    """The column of an item of sitecover_groups, which is a name, or a name with its cuts."""
    return str(next(iter(group), "") if isinstance(group, dict) else group)


def stage(file: StayFile, given: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The variables, with column names as the file spells them, and notes on the columns left out."""
    variables = {"stays": "stays", "exclude": []} | given
    used: set[str] = set()
    for name in (*ROLES, "clinical_measurement", "measurements", "site_descriptors"):
        if value := variables.get(name):
            found = [find_column(file.columns, str(item)) for item in (value if isinstance(value, list) else [value])]
            variables[name] = found if isinstance(value, list) else found[0]
            used.update(found if name in ROLES else [])
    if isinstance(groups := variables.get("groups"), list):
        columns = [find_column(file.columns, group_column(group)) for group in groups]
        variables["groups"] = [
            {name: group[group_column(group)]} if isinstance(group, dict) and len(group) == 1 else name
            for name, group in zip(columns, groups, strict=True)
        ]

    notes = []
    is_fitting = variables.get("predictors", not variables.get("risk_columns"))
    for name, column in file.columns.items():
        if name in used:
            continue
        if column.kind in ("date", "other") or loosely(name) == "stayid":
            variables["exclude"] = [*variables["exclude"], name]
            notes.append(
                f"{name!r} is not a predictor: it holds {'dates' if column.kind == 'date' else 'ids or lists'}."
            )
        elif is_fitting and column.kind == "text" and (n := pc.count_distinct(column.values).as_py()) > MAX_LEVELS:
            raise InputError(
                f"The category {name!r} has {n:,} levels, and the limit is {MAX_LEVELS:,}. "
                "If it is an id or free text, leave it out with --exclude."
            )

    values = {name: column.values for name, column in file.columns.items()}
    if "stay_id" not in variables:
        values[ROW_NUMBER], variables["stay_id"] = np.arange(1, file.n_rows + 1), ROW_NUMBER
    for part in ("data", "models"):
        (folder / part).mkdir()
    pq.write_table(pa.table(values), folder / "data" / "stays.parquet")
    (folder / "models" / "stays.sql").write_text(STAYS_MODEL)
    return variables, notes
