"""From the marts to the report's files."""

import shutil
from pathlib import Path

from sitecover import InputError
from sitecover.report import export, marts, page, privacy


def write_report(built: marts.Marts, path: Path, limit: int, csv_folder: Path | None = None) -> None:
    if built.problem:
        raise InputError(built.problem)
    tables = privacy.publishable(built.tables, limit)
    html = page.render(built, tables, limit)
    if csv_folder:
        export.write_csv(tables, csv_folder, built.build["is_simulated"])
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(html, encoding="utf-8")
    if path.exists():
        shutil.copymode(path, partial)
    partial.replace(path)
