"""Give a file's stays their sets, from an exported calibrator."""

from pathlib import Path

import pyarrow as pa

from sitecover import InputError
from sitecover.calibrators import Calibrator
from sitecover.cli.files import reader
from sitecover.cli.files.options import Options
from sitecover.cli.files.summary import file_notes
from sitecover.cli.folder import private_files
from sitecover.cli.report.export import as_csv
from sitecover.names import loosely

HEADER = "stay_id,risk,prediction_set,".encode("utf-8-sig")


def score_file(calibrator: Calibrator, path: Path, options: Options, stay_id: str | None, out: Path) -> str:
    """Writes the sets to `out`, and says what it did."""
    if out.exists() and not out.read_bytes().startswith(HEADER):
        raise InputError(f"{out} exists, and sitecover did not write it. Choose another --out.")
    usual = {
        role: calibrator.settings[role] for role in ("stay_id", "site", "patient_id") if calibrator.settings.get(role)
    }
    file = reader.read(path, options, usual=usual)
    stays = pa.table({name: column.values for name, column in file.columns.items()})
    named = [name for name in file.columns if loosely(name) == loosely(stay_id or usual.get("stay_id", "stay_id"))]
    ids = stays[named[0]] if named else pa.array(range(1, file.n_rows + 1))
    sets = calibrator.predict_all(stays).add_column(0, "stay_id", ids)
    with private_files():
        out.write_bytes(as_csv(sets.to_pandas()))
    done = f"The sets of {file.n_rows:,} stays are in {out}. {sets['risk'].null_count:,} have no probability."
    return "\n".join([*file_notes(file), done])
