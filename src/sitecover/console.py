"""Results as plain text."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError
from sitecover.files.columns import Column
from sitecover.files.reader import StayFile
from sitecover.project import connect

MAX_SITES = 60


def format_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Aligned columns: text to the left, numbers to the right."""

    def show(value: Any) -> str:
        text = "-" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)
        return text if text.isprintable() else repr(text)

    is_number = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(header))]
    cells = [list(header), *([show(value) for value in row] for row in rows)]
    widths = [max(len(row[i]) for row in cells) for i in range(len(header))]
    return "\n".join(
        "  ".join(
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(row, widths, is_number, strict=True)
        ).rstrip()
        for row in cells
    )


def coverage_summary(warehouse: Path) -> str:
    """Coverage by site under `missingness`, or else `pooled`, at the alpha nearest 0.1, for each predictor."""
    with connect(warehouse) as db:
        if not db.sql("from duckdb_tables() where table_name = 'sitecover__coverage_by_site'").fetchall():
            raise InputError(f"{warehouse} has no sitecover__coverage_by_site. Has `dbt build` finished?")
        choices = db.sql("""
            select distinct on (predictor) predictor, rule, alpha, odds_factor
            from sitecover__coverage_by_site
            group by predictor, rule, alpha, odds_factor
            order by predictor, abs(ln(odds_factor)), abs(alpha - 0.1), count(*) desc,
                rule <> 'missingness', rule <> 'pooled', rule
        """).fetchall()
        is_simulated = db.sql("from sitecover__settings where is_simulated").fetchall()
        parts = ["Simulated data: these are not patients."] if is_simulated else []
        for choice in choices:
            sites = db.execute(
                """
                select site_id, n, coverage, coverage_lower, coverage_upper, coverage_1, verdict
                from sitecover__coverage_by_site
                where predictor = ? and rule = ? and alpha = ? and odds_factor = ?
                order by verdict <> 'under', coverage, site_id
                """,
                choice,
            ).fetchall()
            predictor, rule, alpha, odds_factor = choice
            odds = f", odds factor {odds_factor:g}" if odds_factor != 1 else ""
            header = ["site", "stays", "coverage", "lower", "upper", "deaths covered", "verdict"]
            title = f"Coverage by site: predictor {predictor}, rule {rule}, target {1 - alpha:g}{odds}"
            rest = f"\n{len(sites) - MAX_SITES} more in sitecover__coverage_by_site" if len(sites) > MAX_SITES else ""
            parts.append(f"{title}\n{format_table(header, sites[:MAX_SITES])}{rest}")
    return "\n\n".join(parts)


def file_notes(file: StayFile) -> list[str]:
    return file.notes + [f"{name!r}: {'; '.join(c.notes)}." for name, c in file.columns.items() if c.notes]


def file_summary(file: StayFile) -> str:
    """Each column's type, missing count and range. Text may hold names, so it is only counted."""

    def span(column: Column) -> str:
        if column.kind == "other" or column.values.null_count == file.n_rows:
            return ""
        if column.values.type in (pa.string(), pa.large_string()):
            return f"{pc.count_distinct(column.values).as_py()} distinct"
        ends = pc.min_max(column.values).as_py().values()
        return " to ".join(f"{end:.10g}" if isinstance(end, float) else str(end) for end in ends)

    rows = [(name, column.kind, column.values.null_count, span(column)) for name, column in file.columns.items()]
    table = format_table(["column", "type", "missing", "range"], rows)
    return "\n".join([f"{file.n_rows} rows, {len(rows)} columns", table, *file_notes(file)])
