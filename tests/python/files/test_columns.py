"""What a value in a file means: bounds, percentages, labels, dates, and the parts of a folder."""

import io
import json
from datetime import date, datetime

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sitecover import InputError
from sitecover.files import reader, staging
from sitecover.files.options import Options


def column(file, name):
    return file.columns[name].values.to_pylist()


def csv(*values):
    return "id,x\n" + "".join(f"{number},{value}\n" for number, value in enumerate(values))


@given(st.lists(st.integers(0, 10000), min_size=1, max_size=20))
def test_a_percentage_is_the_risk_as_written(tmp_path_factory, hundredths):
    path = tmp_path_factory.getbasetemp() / "percentages.csv"
    path.write_text(csv(*(f"{value / 100:.2f}%" for value in hundredths)))
    assert column(reader.read(path, Options(risks=("x",))), "x") == [float(f"{value}e-4") for value in hundredths]


def test_percentages_among_bare_numbers_are_refused_as_risks(load):
    with pytest.raises(InputError, match="without a percent sign"):
        load(csv("12.5%", "0.3"), risks=("x",))
    assert column(load(csv("97%", "95 %")), "x") == [97, 95]


def test_a_bound_falls_on_its_own_side_of_a_cut(load):
    ages = csv(89, "> 89", "90+", ">=90")
    assert column(load(ages.replace("x", "age_years")), "age_years") == [89, 90, 90, 90]
    assert column(load(ages), "x") == [89, 89, 90, 90]
    under, at, over = column(load(csv("<0.5", "0.5", ">0.5"), banded=("x",)), "x")
    assert 0.499 < under < at < over < 0.501
    assert (
        load(csv("Normal", ">14", ">50")).columns["x"].kind == load(csv("1+", "2+", "3+")).columns["x"].kind == "text"
    )


def test_a_files_missing_codes_join_the_variable(load):
    file = load("site,died,lab,ph\na,0,-9,7.1\n", missing=("lab=-9", "?"), ids=("site",))
    variables = staging.stage(file, {"site": "site", "outcome": "died", "missing_codes": {"PH": [0]}}).variables
    assert variables["missing_codes"] == {"lab": ["-9", "?"], "ph": [0, "?"]}


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_labels_and_labelled_missing_codes(load, tmp_path, write):
    frame = pd.DataFrame({"gcs": [15.0, 97, 98], "race": [1.0, 8, 9], "pain": [0.0, 4, 10]})
    labels = {
        "gcs": {97: "Not assessed", 98: "Unknown"},
        "race": {1: "A", 8: "Other", 9: "Other"},
        "pain": {10: "Worst"},
    }
    write(frame, tmp_path / "file", variable_value_labels=labels)
    file = load((tmp_path / "file").read_bytes())
    assert [column(file, name) for name in frame] == [[15, None, None], ["A", "Other", "Other"], [0, 4, 10]]
    assert "('Not assessed') read as missing" in file.notes[0]
    assert "('Worst')" in file.notes[-1]


def test_spss_missing_ranges_and_sas_dates(load, tmp_path):
    frame = pd.DataFrame({"lab": [1.5, 999], "seen": [date(2024, 3, 11), None]})
    pyreadstat.write_sav(frame, tmp_path / "sav", missing_ranges={"lab": [{"lo": 900, "hi": 999}]})
    assert column(load((tmp_path / "sav").read_bytes()), "lab") == [1.5, None]
    for version in (5, 8):
        pyreadstat.write_xport(frame, tmp_path / "xpt", file_format_version=version)
        assert column(load((tmp_path / "xpt").read_bytes()), "seen") == [date(2024, 3, 11), None]


@pytest.mark.parametrize(
    ("write", "display", "stored"),
    [
        (pyreadstat.write_dta, "%tdnn/dd/CCYY", 23436),
        (pyreadstat.write_dta, "%tcDDmonCCYY_HH:MM:SS", 23436 * 86_400_000),
        (pyreadstat.write_dta, "%tm", 770),
        (pyreadstat.write_xport, "WORDDATE18.", 23436),
    ],
)
def test_a_date_is_one_under_any_display_format(load, tmp_path, write, display, stored):
    write(pd.DataFrame({"seen": [float(stored)]}), tmp_path / "file", variable_format={"seen": display})
    assert str(column(load((tmp_path / "file").read_bytes()), "seen")[0])[:10] == "2024-03-01"


def test_half_converted_dates_are_refused_and_hidden_rows_counted(load):
    book = openpyxl.Workbook()
    book.active.append(["id", "admitted"])
    for day in range(8, 18):
        book.active.append([day, datetime(2024, day, 3) if day <= 12 else f"{day}/03/2024"])
    book.active.row_dimensions[2].hidden = book.active.row_dimensions[5].hidden = True
    book.save(content := io.BytesIO())
    file = load(content.getvalue())
    assert file.notes[0].startswith("2 rows are hidden")
    with pytest.raises(InputError, match="'admitted' holds dates that a spreadsheet half converted"):
        staging.stage(file, {"admitted_at": "admitted"})


def test_only_committed_parts_are_read(tmp_path):
    names = {write: f"part-00000-tid-{write}-a-1-c000.snappy.parquet" for write in (1, 2, 3)}
    for write, name in names.items():
        pd.DataFrame({"write": [write]}).to_parquet(tmp_path / name)
        (tmp_path / f"_started_{write}").touch()
    (tmp_path / "_committed_1").write_text(json.dumps({"added": [names[1]], "removed": []}))
    (tmp_path / "_committed_2").write_text(json.dumps({"added": [names[2]], "removed": [names[1]]}))
    file = reader.read(tmp_path, Options())
    assert (column(file, "write"), file.notes[0][:7]) == ([2], "2 parts")
