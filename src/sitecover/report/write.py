"""From the marts to the report's files."""

from pathlib import Path

from sitecover import InputError
from sitecover.report import export, marts, page, privacy
from sitecover.writing import write_files


def write_report(built: marts.Marts, path: Path, limit: int, csv_folder: Path | None = None) -> None:
    if built.problem:
        raise InputError(built.problem)
    tables = privacy.publishable(built.tables, limit)
    html = page.render(built, tables, limit)
    files = export.csv_files(tables, csv_folder, built.build["is_simulated"]) if csv_folder else {}
    for folder in filter(None, (csv_folder, path.parent)):
        folder.mkdir(parents=True, exist_ok=True)
    write_files(files | {path: html.encode()})
