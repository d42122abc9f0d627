"""How a file was read, as plain text."""

import pyarrow as pa
import pyarrow.compute as pc

from sitecover.files.columns import Column
from sitecover.files.reader import StayFile
from sitecover.text_table import format_table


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
    others = [name for name in file.all_names if name not in file.columns]
    unread = f"; not read: {', '.join(others)[:600]}" * bool(others)
    table = format_table(["column", "type", "missing", "range"], rows)
    return "\n".join([f"{file.n_rows} rows, {len(rows)} columns{unread}", table, *file_notes(file)])
