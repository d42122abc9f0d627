"""An audit's sitecover__share, as the file that a hospital sends."""

from dataclasses import replace
from pathlib import Path

from sitecover import InputError, scale_name
from sitecover.calibrators.risks import Scale
from sitecover.cli.network import share_file
from sitecover.cli.network.share_file import Line
from sitecover.report import marts, templating
from sitecover.report.text import brief
from sitecover.warehouses.database import Place, opened

TABLE = "sitecover__share"


def share(place: Place, study: str, out: Path) -> str:
    """Writes the file, and says what is in it."""
    if not study.strip():
        raise InputError("--study needs the name that the coordinator gave you.")
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise InputError(f"--out {out} must name a .csv file.")
    if out.exists() and not share_file.is_ours(out):
        raise InputError(f"{out} exists, and sitecover did not write it. Choose another --out.")
    built = marts.read(place)
    if built.problem:
        raise InputError(built.problem)
    if not built.settings["risk_columns"]:
        raise InputError(f"{place} audits no supplied risk. Every hospital must audit the same score, with --risk.")
    _require_on_grid(built, built.settings["risk_columns"][0])
    lines = [replace(line, study=study.strip()) for line in read_lines(place)]
    out.parent.mkdir(parents=True, exist_ok=True)
    share_file.write(lines, out)
    first = lines[0]
    own = [one for one in brief.decisions(built) if (one.predictor, one.alpha) == (first.score, first.alpha)]
    return brief.paragraphs(
        templating.sentences("share.txt", built.settings, lines=lines, first=first, out=out, decisions=own).said()
    )


def _require_on_grid(built: marts.Marts, name: str) -> None:
    """Points are shared at fixed places between 0 and 1, and those beyond either end cannot be told apart."""
    grid, values = Scale.named(scale_name(built.settings, name)), built.tables.get("risk_table")
    if grid.is_fitted and values is not None:
        low, high = sorted((place - grid.intercept) / grid.slope + 0.0 for place in (0, 0.99))
        values = values[values["predictor"] == name]
        if 20 * values["n"][~values["score"].between(low, high)].sum() > values["n"].sum():
            raise InputError(
                f"{name} has many points outside {low:g} to {high:g}, which is all that a shared file can hold. "
                "Every hospital must shift or divide it in the same way, and audit it again."
            )


def read_lines(place: Place) -> list[Line]:
    with opened(place) as db:
        schema = marts.schema_of(db, place)
        if TABLE not in db.names(schema):
            raise InputError(f"{place} has no {TABLE}. Build it again, whole, with this version of sitecover.")
        lines = [Line(**row) for row in db.table(TABLE, schema).select(*share_file.COLUMNS).to_pyarrow().to_pylist()]
    return sorted(lines, key=lambda line: (line.site_id, line.among, line.part, line.first_rank))
