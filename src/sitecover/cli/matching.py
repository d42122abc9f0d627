"""How records would be matched to their stays. The package's own SQL matches them, in a temporary folder."""

import pandas as pd
import pyarrow as pa

from sitecover.cli.inputs import Inputs
from sitecover.dbt_runs import folder, project, runner
from sitecover.files.records import TABLES
from sitecover.names import loosely
from sitecover.report.rows import as_rows
from sitecover.report.text.brief import finding_lines
from sitecover.temporary import private_folder

FINDINGS = "int_sitecover__record_findings"
SWITCHES = ("source", "scored_at", "event_at")


def has_records(given: Inputs) -> bool:
    return bool(given.records.files) or any(given.variables.get(name) for name in SWITCHES)


def matched(given: Inputs) -> pd.DataFrame:
    """The findings on the records."""
    with folder.private_files(), private_folder() as stage, runner.started() as dbt:
        variables = {f"sitecover_{name}": value for name, value in given.write(stage).items()}
        runner.build(dbt, stage, variables, runner.Log(stage / "logs", is_shown=False, is_kept=False), FINDINGS)
        with project.connect(stage / project.WAREHOUSE) as db:
            return db.table(f"main_sitecover_private.{FINDINGS}").df()


def summary(given: Inputs, findings: pd.DataFrame) -> str:
    """For each table: its key, how its times were read, and its rows. Then why rows are not used."""
    lines = []
    for row in as_rows({"totals": findings[findings["code"] == "unused_rows"]})["totals"]:
        table = row["subject"].removeprefix("all ")
        dated = findings["n_affected"][findings["code"] == f"dated_{table}"].sum()
        dates = f" {dated:,} are dates with no time." * bool(dated)
        lines += [
            f"The {table} are {row['detail']}. {_clock(given, table)}{dates}",
            f"  {row['n_checked'] - row['n_affected']:,} rows are used, and {row['n_affected']:,} are not.",
        ]
    failed = findings[(findings["n_affected"] > 0) & (findings["code"] != "unused_rows")]
    return "\n".join([*lines, *finding_lines(failed.sort_values(["severity", "subject", "code"]))])


def _clock(given: Inputs, table: str) -> str:
    variables = given.variables
    reading = (variables.get("reading_columns") or {}).get("time", "time")
    name = dict(zip(TABLES, (variables.get("scored_at"), variables.get("event_at"), reading), strict=True))[table]
    if name is None:
        return "They have no times."
    file = given.records.files.get(table)
    schema = file.table().schema if file else given.stays.stays.schema if given.stays else pa.schema([])
    types = [field.type for field in schema if loosely(field.name) == loosely(name)]
    if any(pa.types.is_integer(found) or pa.types.is_floating(found) for found in types):
        return f"{name} is read as {variables.get('time_unit', 'hours')} since admission."
    return f"{name} is read as times, in {variables.get('time_zone', 'UTC')} unless they name a zone."
