"""From a file that has been read to the Parquet file and variables of a dbt project."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files import ids, numbers
from sitecover.files.columns import Column
from sitecover.files.options import MAX_LEVELS, in_own_units
from sitecover.files.reader import StayFile
from sitecover.names import find_column, loosely

ROW_NUMBER = "sitecover_row_number"
STAYS_MODEL = """{{ config(materialized="table", schema="sitecover_private") }}
select * from read_parquet('data/stays.parquet')
"""
ROLES = (
    "stay_id",
    "site",
    "outcome",
    "patient_id",
    "admitted_at",
    "outcome_at",
    "risk_columns",
    "scored_at",
    "event_at",
)
LISTED = ("exclude", "clinical_measurement", "measurements", "site_descriptors", "adjust_for")


@dataclass(frozen=True)
class Staged:
    """`variables` spell column names as the file does. `stays` lacks the excluded columns that nothing needs."""

    stays: pa.Table
    variables: dict[str, Any]
    notes: list[str]

    def write(self, folder: Path) -> None:
        for part in ("data", "models"):
            (folder / part).mkdir()
        pq.write_table(self.stays, folder / "data" / "stays.parquet")
        (folder / "models" / "stays.sql").write_text(STAYS_MODEL)


def group_column(group: Any) -> str:
    """The column of an item of sitecover_groups, which is a name, or a name with its cuts."""
    return str(next(iter(group), "") if isinstance(group, dict) else group)


def stage(file: StayFile, given: dict[str, Any], elsewhere: Collection[str] = ()) -> Staged:
    """The variables may also name columns that come from `elsewhere`."""
    variables, needed = _with_file_names(file, given, elsewhere)
    excluded, notes, values = list(variables.get("exclude") or []), [], {}
    is_fitting = variables.get("predictors", not variables.get("risk_columns"))
    has_role = {name for role in ROLES for name in listed(variables.get(role))}
    for name, column in file.columns.items():
        is_id = name not in has_role and column.kind in ("number", "text") and _repeats_as_id(column, variables)
        if column.fault and name in has_role:
            raise InputError(f"The column {name!r} {column.fault}.")
        if name in has_role or name in excluded:
            pass
        elif column.kind in ("date", "other") or loosely(name) == "stayid":
            excluded.append(name)
            holds = {"date": "dates", "other": "neither numbers nor text"}.get(column.kind, "ids")
            notes.append(f"{name!r} is not a predictor: it holds {holds}.")
        elif is_fitting and column.kind == "text" and (n := pc.count_distinct(column.values).as_py()) > MAX_LEVELS:
            raise InputError(
                f"The category {name!r} has {n:,} levels, and the limit is {MAX_LEVELS:,}. "
                "If it is an id or free text, leave it out with --exclude."
            )
        if name not in excluded or name in has_role | needed:
            values[name] = column.values
        elif is_id:  # The build warns of it, and needs only to tell its values apart.
            values[name] = pc.index_in(column.values, column.values.drop_null().unique())

    if "stay_id" not in variables:
        values[ROW_NUMBER], variables["stay_id"] = np.arange(1, file.n_rows + 1), ROW_NUMBER
    variables["exclude"] = [name for name in excluded if name in values or name not in file.columns]
    coded = values.keys() - has_role | set(in_own_units(variables.get("risk_scales") or {})) & values.keys()
    if codes := {name: found for name, found in file.missing_codes.items() if name in coded}:
        variables["missing_codes"] = _with_codes(variables.get("missing_codes", []), codes, coded)

    return Staged(pa.table(values), variables, notes)


def _with_codes(given: Any, codes: dict[str, set[str]], names: set[str]) -> dict[str, list[Any]]:
    """The file's codes join sitecover_missing_codes, so that a calibrator carries them to new stays."""
    declared = {loosely(str(name)): found for name, found in given.items()} if isinstance(given, dict) else {}
    merged = {}
    for name in sorted(names - {ROW_NUMBER}):
        own = codes.get(name, set())
        earlier = declared.get(loosely(name), []) if isinstance(given, dict) else given
        spelled = [repr(number) for number in numbers.of_codes({code for code in own if "," in code})]
        merged[name] = list(dict.fromkeys([*listed(earlier), *sorted(own - {""}), *spelled]))
    return {name: found for name, found in merged.items() if found}


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _with_file_names(
    file: StayFile, given: dict[str, Any], elsewhere: Collection[str]
) -> tuple[dict[str, Any], set[str]]:
    """Also the columns that a variable needs, even if they are excluded."""
    variables, needed = {"stays": "stays"} | given, set()
    own = set(map(loosely, file.columns))
    names = [*file.columns, *dict.fromkeys(name for name in elsewhere if loosely(name) not in own)]
    for name in (*ROLES, *LISTED):
        value = variables.get(name)
        if name == "outcome_at" and loosely(str(value)) not in own:
            continue  # Only the new stays need have it.
        if value:
            found = [find_column(names, str(item)) for item in listed(value)]
            variables[name] = found if isinstance(value, list) else found[0]
            needed.update(found if name != "exclude" else [])
    if isinstance(groups := variables.get("groups"), list):
        columns = [find_column(names, group_column(group)) for group in groups]
        variables["groups"] = [
            {name: group[group_column(group)]} if isinstance(group, dict) and len(group) == 1 else name
            for name, group in zip(columns, groups, strict=True)
        ]
        needed.update(columns)
    if isinstance(scales := variables.get("risk_scales"), dict):
        variables["risk_scales"] = {find_column(names, str(name)): scale for name, scale in scales.items()}
    if isinstance(codes := variables.get("missing_codes"), dict):
        needed.update(find_column(names, str(name)) for name in codes)
    return variables, needed


def _repeats_as_id(column: Column, variables: dict[str, Any]) -> bool:
    is_patient = "patient_id" not in variables and ids.is_named_like(column.name, "patient")
    if not is_patient and not ids.is_named_like(column.name, "stay"):
        return False
    n_repeats, n_values = ids.repeats(column)
    if n_repeats and loosely(column.name) == "stayid":
        raise InputError(
            f"The column {column.name!r} has {n_values:,} values in {len(column.values):,} rows, so the rows are not "
            "stays. If they are a log of scores, give --scored-at and --score-by. If the column is no stay id, "
            "rename it."
        )
    return n_repeats > 0 and n_values >= 20
