"""Give a file's stays their sets, from an exported calibrator."""

import warnings
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from sitecover import InputError, InputWarning
from sitecover.calibrators import Calibrator, document
from sitecover.calibrators.contents import Contents
from sitecover.dbt_runs.folder import private_files
from sitecover.files import reader
from sitecover.files.columns import MISSING
from sitecover.files.options import Options, in_own_units
from sitecover.files.summary import file_notes
from sitecover.names import loosely
from sitecover.report.export import as_csv
from sitecover.writing import write_files

HEADER = "stay_id,risk,prediction_set,".encode("utf-8-sig")


def score_file(file_name: Path, path: Path, options: Options, stay_id: str | None, out: Path) -> str:
    """Writes the sets to `out`, and says what it did."""
    calibrator = Calibrator(file_name)
    if out.exists() and not out.read_bytes().startswith(HEADER):
        raise InputError(f"{out} exists, and sitecover did not write it. Choose another --out.")
    usual = {"stay_id": stay_id or calibrator.settings.get("stay_id") or "stay_id"}
    file = reader.read(path, _as_in_the_study(options, calibrator, Contents(document.read(file_name))), usual=usual)
    stays = file.table()
    named = [name for name in file.columns if loosely(name) == loosely(usual["stay_id"])]
    ids = stays[named[0]] if named else pa.array(range(1, file.n_rows + 1))
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        sets = calibrator.predict_all(stays).add_column(0, "stay_id", ids)
    doubts = [f"Warning: {doubt.message}" for doubt in caught or () if doubt.category is InputWarning]
    with private_files():
        write_files({out: as_csv(sets.to_pandas())})
    done = f"The sets of {file.n_rows:,} stays are in {out}. {sets['risk'].null_count:,} have no probability."
    if choice := calibrator.settings.get("score_by"):
        done += f" The calibrator's promise is for each stay's {choice} score, and each row was scored as it stands."
    return "\n".join([*file_notes(file), *doubts, done])


def _as_in_the_study(options: Options, calibrator: Calibrator, contents: Contents) -> Options:
    """Its inputs alone are read, with the study's missing codes. A word such as NA that was a level stays one."""
    inputs = [name for name in contents.inputs if name != calibrator.risk_column or contents.scale.is_fitted]
    named = [entry.rpartition("=")[0] for entry in (*options.missing, *options.kept)]
    declared = [(name, code) for name in inputs for code in map(str, contents.missing_codes(name)) if "=" not in code]
    levels = [(name, level) for name in inputs for level in contents.known_levels(name) if level.lower() in MISSING]
    return replace(
        options,
        only=(*calibrator.inputs, *options.ids, *options.categories, *filter(None, named)),
        expected=tuple(calibrator.inputs),
        risks=tuple(filter(None, [calibrator.risk_column])),
        own_units=in_own_units({contents.header["predictor"]: contents.scale.name}),
        ids=(*options.ids, *filter(None, [contents.site_column])),
        categories=(*options.categories, *calibrator.text_columns),
        banded=tuple(name for name in inputs if contents.cuts(name)),
        missing=(*options.missing, *map("=".join, declared)),
        kept=(*options.kept, *map("=".join, levels)),
    )
