"""Files as people save them give the values of a clean one, or a message that names the cause."""

import csv
import gzip
import io
from datetime import datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sitecover import InputError
from sitecover.cli import main
from sitecover.files.options import MAX_COLUMNS, Options
from sitecover.files.reader import read
from sitecover.names import loosely

CLEAN = "stay id,site,died,lactate,admitted\n007,Zürich,1,1.5,2024-01-25\n010,Bern,0,,2024-02-03\n011,Bern,0,1234.25,2024-02-04\n"
EXPECTED = {
    "stayid": ["007", "010", "011"],
    "site": ["Zürich", "Bern", "Bern"],
    "died": [1, 0, 0],
    "lactate": [1.5, None, 1234.25],
    "admitted": [datetime(2024, 1, 25), datetime(2024, 2, 3), datetime(2024, 2, 4)],
}


def dated(*days):
    return CLEAN.replace("2024-01-25", days[0]).replace("2024-02-03", days[1]).replace("2024-02-04", days[2])


VARIANTS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode()),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "thousands": CLEAN.replace("1234.25", '"1,234.25"'),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "title": "ICU export\nMade on,3 May,,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "padding": CLEAN.replace("\n", ",,\n"),
    "index": "," + CLEAN.replace("\n0", "\n5,0"),
    "header case": CLEAN.replace("stay id,site", " Stay_ID , SITE"),
    "units": CLEAN.replace("admitted\n", "admitted\n,,,(mmol/L),\n"),
    "total": CLEAN + "Total,,1,1235.75,\n",
    "day first": dated("25/01/2024", "03/02/2024", "04/02/2024"),
    "month first": dated("1/25/24", "2/3/24", "2/4/24"),
    "month names": dated("25-Jan-2024", '"Feb 3, 2024"', "4 February 2024"),
    "serials": dated("45316", "45325", "45326"),
    **{f"missing as {word}": CLEAN.replace(",,", f",{word},") for word in ("NA", "NULL", ".", "nan", "-inf")},
    "yes and no": CLEAN.replace(",1,", ",Yes,").replace(",0,", ",no,"),
}


def values(file):
    return {loosely(name): column.values.to_pylist() for name, column in file.columns.items()}


def saved(workbook):
    workbook.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_reads_like_the_clean_file(load, name):
    assert values(load(VARIANTS[name])) == EXPECTED


def test_parquet(load):
    table = pa.table(
        EXPECTED | {"lactate": [1.5, float("nan"), 1234.25], "site": pa.array(EXPECTED["site"]).dictionary_encode()}
    )
    pq.write_table(table, content := io.BytesIO())
    file = load(content.getvalue())
    assert values(file) == EXPECTED
    assert file.columns["lactate"].notes == ["1 'nan' read as missing"]


def test_xlsx(load):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("stays")
    for row in [["Export"], [], list(EXPECTED), *zip(*(EXPECTED | {"stayid": [7, 10, 11]}).values(), strict=True)]:
        sheet.append(row)
    for cell in sheet["A"]:
        cell.number_format = "000"
    assert values(load(saved(workbook))) == EXPECTED
    workbook.copy_worksheet(sheet)
    with pytest.raises(InputError, match="Choose one with --sheet"):
        load(saved(workbook))
    sheet["D5"] = "=1+1"
    with pytest.raises(InputError, match="D5 is a formula with no saved result"):
        load(saved(workbook), sheet="stays")


def test_a_late_bound_is_a_measurement_and_is_counted(load):
    column = load("id,lab\n" + "1,2.5\n" * 30_000 + "2,<0.5\n3,> 89\n").columns["lab"]
    assert (column.values.null_count, column.values[-2:].to_pylist()) == (0, [0.5, 89])
    assert column.notes == ["2 such as '<0.5' read as the bound, 0.5"]


def test_declared_codes_are_counted_and_spare_the_ids(load):
    file = load("id,a,b\n999,999.0,-1\n2,-1,pending\n3,4,5\n", missing=("999", "b=-1", "B=pending"), ids=("id",))
    assert values(file) == {"id": ["999", "2", "3"], "a": [None, -1, 4], "b": [None, None, 5]}
    assert file.columns["b"].notes == ["1 '-1' read as missing", "1 'pending' read as missing"]


def test_a_general_code_spares_the_outcome_and_probabilities(tmp_path):
    (tmp_path / "s.csv").write_text("died,p,lab\n0,0,0\n1,0.5,2\n")
    file = read(tmp_path / "s.csv", Options(missing=("0",), risks=("p",)), outcome="died")
    assert values(file) == {"died": [0, 1], "p": [0, 0.5], "lab": [None, 2]}


def test_none_is_a_level_of_a_category(load):
    assert values(load("id,support\n1,None\n2,mask\n3,NA\n"))["support"] == ["None", "mask", None]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("1.5", "haemolysed") + "012,Bern,0,2,\n",
            "Column 'lactate', line 2: 'haemolysed' is not a number",
        ),
        ("ph;code\n7,350;250.01\n", "either a decimal or thousands"),
        ('ph,list\n7.350,"1,2"\n', "either a decimal or thousands"),
        ("a;b\n1;1.234\n2;5\n", "either a decimal or thousands"),
        ("a;b\n1;1,5\n2;2.5\n", "written with a decimal comma, while others have a point"),
        (CLEAN + "012,Bern\n", "Line 5 has 2 fields where the header has 5"),
        (CLEAN.replace(",2024-02-03", ',"2024-02-03'), "Line 3 has a quote that is not closed"),
        (CLEAN.replace("died", "SITE"), "More than one column is named 'site'"),
        ("1,2,3\n4,5,6\n", "Add a header row"),
        (CLEAN.replace("Zürich", "Москва").encode("cp1251"), "Name the encoding"),
        (CLEAN.replace("Zürich", "서울대").encode("cp949"), "Name the encoding"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot be read"),
        (b"PAR1 cut short", "cannot be read"),
        (",".join(f"c{i}" for i in range(MAX_COLUMNS + 1)) + "\n", "the limit is 2,000"),
        ("", "is empty"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_unclear_file_is_refused_with_its_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_options_settle_what_is_unclear(load):
    assert values(load("a;b\n1;1.234\n", decimal=","))["b"] == [1234]
    unclear = "id,day\n1,01/02/2024\n"
    assert "--date-order" in load(unclear).columns["day"].notes[0]
    assert values(load(unclear, date_order="dmy"))["day"] == [datetime(2024, 2, 1)]


@given(
    numbers=st.lists(st.none() | st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=20),
    name=st.text("abé'\"{},; ", min_size=1).map(lambda text: f"x{text}x"),
    form=st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-16", "utf-8-sig"]),
)
def test_what_is_written_is_read(tmp_path_factory, numbers, name, form, encoding):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        rows = [[name, "" if x is None else repr(x).replace(".", form[1])] for x in [0.5, *numbers]]
        csv.writer(file, delimiter=form[0]).writerows([["site", "x"], *rows])
    assert values(read(path, Options())) == {"site": [name] * len(rows), "x": [0.5, *numbers]}


def test_inspect(tmp_path, capsys):
    (tmp_path / "stays.csv").write_text(VARIANTS["missing as NA"])
    assert main(["inspect", str(tmp_path / "stays.csv")]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"3 rows, 5 columns", "lactate number 1 1.5 to 1234.25", "'lactate': 1 'NA' read as missing."} <= set(lines)
