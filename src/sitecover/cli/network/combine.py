"""From the hospitals' files to the coordinator's folder: a warehouse, a report and a calibrator."""

import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from sitecover import InputError, package
from sitecover.calibrators import document
from sitecover.cli.network import submissions, tables
from sitecover.cli.network.results import Results, results
from sitecover.dbt_runs import project
from sitecover.dbt_runs.folder import REPORT
from sitecover.report import decision, templating
from sitecover.report.privacy.decision import cautious_cutoffs
from sitecover.report.rows import as_rows
from sitecover.report.text import brief
from sitecover.warehouses import transfer
from sitecover.warehouses.database import Place
from sitecover.writing import write_files

CALIBRATOR = "calibrator.json"
TITLE = b"<title>Coverage across hospitals</title>"


def combine(paths: list[Path], out: Path, version: int) -> str:
    """Writes the folder, and says what was found."""
    found = results(submissions.read(paths), version)
    _require_ours(out)
    evidence = [{"question": question} | asdict(one) for question, one in found.answers.items()]
    advice = {"predictor": found.sent.first.score, "alpha": found.network.alpha, "rule": found.network.rule}
    settings = package.defaults() | found.sent.settings | {"risk_scales": {advice["predictor"]: found.sent.scale.name}}
    decided = decision.worded(settings, advice | {"decision": found.decision}, evidence, found=found, as_read=_as_read)
    cautions = decision.lines(templating.sentences("share.txt", settings, found=found).cautions())

    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".combining-") as name:
        stage = Path(name)
        document.write(found.calibrator, stage / CALIBRATOR, with_ids=False)
        _write_warehouse(found, stage)
        page = templating.environment().get_template("network.html")
        html = page.render(found=found, decision=decided, cautions=cautions, w=templating.outcomes(found.sent.settings))
        files = {out / output: (stage / output).read_bytes() for output in (project.WAREHOUSE, CALIBRATOR)}
        write_files(files | {out / REPORT: html.encode()})
    where = f"The report is {out / REPORT}, with each site's standing. The calibrator is {out / CALIBRATOR}."
    where += " It warns whoever uses it of this decision." * (not decided.is_usable)
    return "\n\n".join(filter(None, [brief.paragraphs("\n\n".join(cautions)), brief.one_in_full(decided), where]))


def _as_read(cutoffs: dict[str, Any]) -> dict[Any, Any]:
    return as_rows({"": cautious_cutoffs(pd.DataFrame([cutoffs]))})[""][0]


def _write_warehouse(found: Results, stage: Path) -> None:
    with duckdb.connect(stage / project.WAREHOUSE) as db:
        for name, table in tables.tables(found).items():
            db.from_arrow(table).create(f"sitecover__{name}")
    transfer.import_(stage / CALIBRATOR, Place(stage / project.WAREHOUSE))


def _require_ours(out: Path) -> None:
    """An earlier combine's files are replaced, and no others."""
    if out.is_file():
        raise InputError(f"--out {out} is a file. Name a folder.")

    def is_our_warehouse(path: Path) -> bool:
        with project.connect(path, read_only=False) as db:
            names = {name for (name,) in db.sql("select table_name from information_schema.tables").fetchall()}
            if names != {transfer.STORE, *(f"sitecover__{name}" for name in tables.NAMES)}:
                return False
            headers = f"select calibrate_on from main{transfer.PRIVATE}.{transfer.STORE} where part = 'calibrator'"
            return db.sql(headers).fetchall() == [("counts",)]

    for name, is_ours in {
        project.WAREHOUSE: is_our_warehouse,
        REPORT: lambda path: TITLE in path.read_bytes(),
        CALIBRATOR: lambda path: document.is_ours(path) and b'"calibrate_on": "counts"' in path.read_bytes(),
    }.items():
        if (out / name).exists() and not is_ours(out / name):
            raise InputError(f"{out} holds a {name} that is not as `sitecover combine` wrote it. Choose another --out.")
