"""Read a CSV into typed columns with sitecover or with DuckDB. Print the time, and each column's count of values."""

import json
import sys
import time
from pathlib import Path

import duckdb

from sitecover.files.options import Options
from sitecover.files.reader import read

side, path = sys.argv[1], Path(sys.argv[2])
started = time.perf_counter()
if side == "ours":
    file = read(path, Options(ids=("stay_id", "patient_id", "site_id")), "outcome")
    columns = {name: column.values for name, column in file.columns.items()}
else:
    table = duckdb.read_csv(str(path)).to_arrow_table()
    columns = dict(zip(table.column_names, table.columns, strict=True))
seconds = time.perf_counter() - started
counts = {name: len(values) - values.null_count for name, values in columns.items()}
print(json.dumps({"seconds": seconds, "counts": counts}))
