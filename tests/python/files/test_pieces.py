"""A long file, read in pieces, is the file as it reads whole."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sitecover.files import pieces, reader
from sitecover.files.options import Options

OPTIONS = Options(only=("time", "code", "value"), categories=("code",), results=("value",))
USUAL = {"key": "stay_id"}
ROWS = pd.DataFrame(
    {
        "stay_id": [f"{number // 9:03}" for number in range(2000)],
        "time": (pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(2000) * 7, "h")).astype(str),
        "code": ["Na", "K, serum"] * 1000,
        "value": ["1.5", "NA", "<0.5", "7", "haemolysed", "2", "3", "4"] * 250,
    }
)


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "LONG_BYTES", 0)
    monkeypatch.setattr(pieces, "PIECE_ROWS", 300)


@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
def test_the_rows_and_the_notes_are_those_of_the_whole(write, tmp_path):
    write(ROWS, tmp_path / "rows", index=False)
    whole, streamed = (
        reader.read(tmp_path / "rows", OPTIONS, usual=USUAL),
        pieces.read(tmp_path / "rows", OPTIONS, USUAL),
    )
    assert len(streamed.table()) < 400 < streamed.n_rows == whole.n_rows
    assert pa.concat_tables(streamed.tables()) == whole.table()
    assert streamed.columns["value"].notes == whole.columns["value"].notes != []


@pytest.mark.parametrize(
    "text",
    [
        ROWS.to_csv(index=False) + "(2000 rows)\n",
        ROWS.to_csv(index=False) * 2,
        "Readings\n" + ROWS.to_csv(index=False),
        ROWS.assign(time=pd.to_datetime(ROWS.time).dt.strftime("%d/%m/%Y %H:%M")).to_csv(index=False),
        ROWS.assign(time=ROWS.time.where(ROWS.index < 1000, "12.5")).to_csv(index=False),
        ROWS.to_csv(index=False, lineterminator="\r"),
        ROWS.to_csv(index=False) + "Total,,,17\n",
        ROWS.to_csv(index=False) + ",,,\n",
    ],
    ids=["footer", "header again", "title", "day first", "times then hours", "carriage returns", "totals", "blank row"],
)
def test_an_irregular_file_is_left_to_the_whole_reader(text, tmp_path):
    (tmp_path / "rows").write_text(text)
    assert pieces.read(tmp_path / "rows", OPTIONS, USUAL) is None
