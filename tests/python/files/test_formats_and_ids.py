"""Files that could give a clean report on the wrong stays, other formats, and the fast reading beside the slow."""

import gzip
import io
import json
import struct
import uuid
import zipfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_reader import CLEAN, EXPECTED, saved, values

from sitecover import InputError
from sitecover.cli import main
from sitecover.files import bulk, content, plain, staging
from sitecover.files.options import Options
from sitecover.files.reader import read

TABLE = pa.table(EXPECTED)


def written(write, *args, **options):
    write(*args, file := io.BytesIO(), **options)
    return file.getvalue()


def parquet(**columns):
    return written(pq.write_table, pa.table(columns))


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def workbook(rows, merged=(), edit=lambda part: part):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for span in merged:
        book.active.merge_cells(span)
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        return zipped({name: edit(archive.read(name)) for name in archive.namelist()})


def strict(part):
    for space, kind in ((b"spreadsheetml/", b"main"), (b"officeDocument/", b"relationships")):
        part = part.replace(
            b"http://schemas.openxmlformats.org/" + space + b"2006/" + kind,
            b"http://purl.oclc.org/ooxml/" + space + kind,
        )
    return part


def xport():
    """A SAS transport file with the text SITE and the number LAB, which is 1.5, 0 and missing."""

    def cards(*parts):
        return b"".join(part.ljust(-(-len(part) // 80) * 80) for part in parts)

    def header(name, digits="0" * 30):
        return f"HEADER RECORD*******{name:8}HEADER RECORD!!!!!!!{digits}".encode()

    def field(kind, number, name):
        return struct.pack(
            ">hhhh8s40s8shhh2s8shhl52s",
            kind,
            0,
            8,
            number,
            name.ljust(8),
            b" " * 40,
            b" " * 8,
            0,
            0,
            0,
            b"",
            b" " * 8,
            0,
            0,
            8 * number - 8,
            b"",
        )

    time = b"01JAN25:00:00:00"
    rows = b"Bern    " + b"\x41\x18".ljust(8, b"\0") + b"Basel   " + b"\0" * 8 + b"Chur    " + b".".ljust(8, b"\0")
    return cards(
        *(header("LIBRARY"), b"SAS     SAS     SASLIB  9.4     Linux   ".ljust(64) + time, time),
        *(header("MEMBER", "000000000000000001600000000140"), header("DSCRPTR")),
        *(b"SAS     STAYS   SASDATA 9.4     Linux   ".ljust(64) + time, time),
        *(header("NAMESTR", "000000000200000000000000000000"), field(2, 1, b"SITE") + field(1, 2, b"LAB")),
        *(header("OBS"), rows),
    )


@pytest.mark.parametrize(
    "data",
    [
        zipped({"export/stays.csv": CLEAN, "__MACOSX/._stays.csv": "x"}),
        written(feather.write_feather, TABLE),
        *(written(TABLE.to_pandas().to_stata, write_index=False, version=version) for version in (114, 118)),
        workbook([list(EXPECTED), *zip(*EXPECTED.values(), strict=True)], edit=strict),
        CLEAN.replace("admitted\n", "admitted\n---,----,----,-----,---\n") + "\n(3 rows affected)\n",
        CLEAN + "(3 rows)\n",
        CLEAN.replace("\n007", "\n1,007").replace("\n010", "\n2,010").replace("\n011", "\n4,011").replace(",", "\t"),
        CLEAN.replace("2024-01-", "202401").replace("2024-02-", "202402"),
        parquet(
            **EXPECTED
            | {"admitted": [20240125, 20240203, 20240204], "site": [site.encode() for site in EXPECTED["site"]]}
        ),
        workbook(
            [list(EXPECTED), *zip(*(EXPECTED | {"lactate": [1.5, "#NULL!", 1234.25]}).values(), strict=True)], ["B3:B4"]
        ),
    ],
    ids=[
        "zip",
        "feather",
        "stata 114",
        "stata 118",
        "strict",
        "sqlcmd",
        "psql",
        "row names",
        "yyyymmdd",
        "typed yyyymmdd",
        "merged",
    ],
)
def test_another_form_reads_like_the_clean_file(load, data):
    assert values(load(data)) == EXPECTED


def test_sas_transport_keeps_zero(load):
    assert values(load(xport())) == {"site": ["Bern", "Basel", "Chur"], "lab": [1.5, 0, None]}


def test_a_folder_of_parts(tmp_path):
    pq.write_to_dataset(TABLE.append_column("unit", pa.array(["01", "02", "02"])), tmp_path, partition_cols=["unit"])
    (tmp_path / "_SUCCESS").touch()
    assert values(read(tmp_path, Options())) == EXPECTED | {"unit": ["01", "02", "02"]}
    pq.write_table(TABLE.drop_columns("lactate"), tmp_path / "unit=02" / "more.parquet")
    with pytest.raises(InputError, match="'lactate' is in only one of"):
        read(tmp_path, Options())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"$FL2@(#) IBM SPSS", "a damaged SPSS file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old xls workbook"),
        (json.dumps([{"site": "a"}] * 2, indent=1), "is JSON"),
        (gzip.compress(b'{"site": "a"}\n{"site": "b"}\n'), "is JSON"),
        (gzip.compress(b"X\n\0\0\0\3"), "is R data"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "holds 2 files"),
        (xport()[:-9], "a damaged SAS file"),
        (b"\0" * 12 + b"\xc2\xea\x81\x60" + b"\0" * 500, "a damaged SAS file"),
        (CLEAN + "(4 rows affected)\n", "The footer counts 4 rows, and the file has 3"),
        ("7,Secret,0,Male,MICU,Urgent\n8,Other,1,Female,SICU,Planned\n", "has no header"),
        ("Secret,F,F,2024-01-01\nOther,F,M,2024-01-02\n", "has no header"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_that_cannot_be_read_is_named_and_no_row_is_shown(load, data, message):
    with pytest.raises(InputError, match=message) as error:
        load(data, expected=("site", "died"))
    assert "Secret" not in str(error.value)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("id,x\n11,1\n11.0,1\n011,1\n1.10,1\n1.00000000001e+11,1\n", ["11", "11", "011", "1.10", "100000000001"]),
        ("id,x\n-11,1\n-11.0,1\n-1.00000000001e+11,1\n", ["-11", "-11", "-100000000001"]),
        (parquet(id=[6.0, 100000000001.0, 6.5, None]), ["6", "100000000001", "6.5", None]),
        (
            parquet(id=[Decimal("6.00"), Decimal("100000000000000003.00"), Decimal("6.50")]),
            ["6", "100000000000000003", "6.5"],
        ),
        (parquet(id=pa.array([2**63 + 1], pa.uint64())), [str(2**63 + 1)]),
        (parquet(id=pa.array([uuid.UUID(int=5).bytes], pa.uuid())), [str(uuid.UUID(int=5))]),
    ],
    ids=["text", "negative", "double", "decimal", "unsigned", "uuid"],
)
def test_an_id_has_one_spelling_and_keeps_its_digits(load, data, expected):
    assert values(load(data, ids=("id",)))["id"] == expected


@pytest.mark.parametrize(
    "data",
    [
        "id,x\n17,1\n4.00120E+11,1\n",
        "id;x\n4,0012E+11;1\n",
        "id,x\n" + "".join(f"{10**14 + 7 * i}000,1\n" for i in range(10)),
        "id,x\n17,1\n-4.00120E+11,1\n",
        "id,x\n" + "".join(f"-{10**14 + 7 * i}000,1\n" for i in range(10)),
        parquet(id=[2.0**53]),
        parquet(id=pa.array([20_000_001], pa.int32()).cast(pa.float32(), safe=False)),
        workbook([["id", "x"], [1.234567890123456e17, 1]]),
    ],
    ids=["scientific", "with a comma", "zeros", "negative", "negative with zeros", "double", "float", "cell"],
)
def test_rounded_ids_are_refused(load, data):
    with pytest.raises(InputError, match="ids have lost digits"):
        load(data, ids=("id",))


def test_codes_words_and_short_years(load):
    text = "dx,icd9,padded,lab,dialysis,dob\n038.9,428.0,07.35,NA,Yes,25/03/40\n250.00,V10,07.40,K,None,26/03/05\n"
    file = load(text, kept=("lab=NA",))
    assert values(file) == {
        "dx": ["038.9", "250.00"],
        "icd9": ["428.0", "V10"],
        "padded": [7.35, 7.4],
        "lab": ["NA", "K"],
        "dialysis": ["Yes", "None"],
        "dob": [datetime(1940, 3, 25), datetime(2005, 3, 26)],
    }
    assert "2 have a two-digit year" in file.columns["dob"].notes[0]


def test_a_time_keeps_its_zone(load):
    assert values(load("id,at\n1,2025-01-31 23:30:00-05:00\n"))["at"] == [datetime(2025, 2, 1, 4, 30, tzinfo=UTC)]


def test_formulas_that_were_never_calculated(load):
    data = workbook(
        [["a", "score"], [1, "=A2/4"], [2, "=A3/4"]],
        edit=lambda part: part.replace(b"<v />", b"<v>0</v>").replace(b"<v></v>", b"<v>0</v>"),
    )
    assert "every formula in the column 'score' has the saved result 0" in load(data).notes[0]


def test_a_declared_outcome_keeps_its_spelling(load):
    assert values(load("id,end\n1,20\n2,01\n3,NA\n4,AMA\n", "end", outcomes=("20", "NA")))["end"] == [
        "20",
        "01",
        "NA",
        "AMA",
    ]


def test_rows_that_are_not_stays_and_columns_that_nothing_needs(load):
    rows = "".join(f"{i // 2},M{i // 2},Name {i},f,2024-01-01,1\n" for i in range(60))
    with pytest.raises(InputError, match="'Stay ID' has 30 values in 60 rows"):
        staging.stage(load(f"Stay ID,mrn,name,sex,dob,age\n{rows}"), {})
    staged = staging.stage(
        load(f"enc,mrn,name,sex,dob,age\n{rows}"), {"exclude": ["MRN", "name", "sex"], "groups": ["sex"]}
    )
    assert staged.stays.column_names == ["enc", "mrn", "sex", "age", staging.ROW_NUMBER]
    assert staged.stays["mrn"].to_pylist() == [i // 2 for i in range(60)]
    assert staged.variables["exclude"] == ["mrn", "sex"]


def test_inspect_takes_the_options_of_run(tmp_path, capsys):
    (tmp_path / "s.csv").write_text("unit,died\n101,0\n102,1\n103A,0\n")
    (tmp_path / "s.parquet").write_bytes(parquet(stay=[timedelta(days=2)]))
    assert main(["inspect", str(tmp_path / "s.csv"), "--site", "unit", "--outcome", "died", "--out", "x"]) == 0
    assert main(["inspect", str(tmp_path / "s.parquet")]) == 0
    assert {"unit text 0 3 distinct", "stay other 0"} <= {
        " ".join(line.split()) for line in capsys.readouterr().out.splitlines()
    }
    assert main(["inspect", str(tmp_path / "s.csv"), "--site", "units"]) == 1
    with pytest.raises(SystemExit):
        main(["inspect", str(tmp_path / "s.csv"), "--outcom-e", "died"])
    assert capsys.readouterr().err.count("Did you mean") == 2


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"s.csv": data})])
def test_a_file_too_large_for_memory_is_refused_with_its_size(load, monkeypatch, pack):
    monkeypatch.setattr(content, "available_memory", lambda: 2 * 10**8)
    with pytest.raises(InputError, match=r"holds about 0\.1 GB"):
        load(pack(b"site,died\n" * 10**7))


KINDS = {
    "whole": lambda rng, n: rng.integers(0, 10**6, n).astype(str),
    "decimal": lambda rng, n: rng.random(n).round(5).astype(str),
    "like thousands": lambda rng, n: [f"{x:.3f}" for x in 1 + rng.random(n)],
    "code": lambda rng, n: [f"S{i}" for i in range(n)],
    "hash": lambda rng, n: [f"{x:x}" for x in rng.integers(2**40, 2**44, n)],
    "time": lambda rng, n: [str(datetime(2024, 1, 1) + timedelta(hours=i)) for i in range(n)],
}
ODD = [
    "",
    "NA",
    "null",
    "None",
    "inf",
    "007",
    " 5",
    "<0.5",
    "1e400",
    "-1",
    "é",
    "x ",
    '"a,b"',
    '"1,5"',
    '"a"b',
    '"',
    '""',
    'a"b',
    "1,2",
    "\n",
    "0x1A",
    "+3",
    "2024-01-01T00:00Z",
    "1_0",
    ' "5"',
]


@settings(max_examples=150)
@given(
    kind=st.sampled_from(list(KINDS)),
    odd=st.lists(st.tuples(st.sampled_from([0, 1, 7, 59]), st.sampled_from(ODD)), max_size=2),
    ending=st.sampled_from(["\n", "\r\n"]),
    options=st.sampled_from([Options(), Options(missing=("-1",)), Options(decimal=","), Options(ids=("x",))]),
)
def test_the_fast_reading_gives_what_the_slow_one_does(tmp_path_factory, kind, odd, ending, options):
    cells = list(KINDS[kind](np.random.default_rng(0), 60))
    for row, text in odd:
        cells[row] = text
    path = tmp_path_factory.getbasetemp() / "fast.csv"
    path.write_bytes(ending.join(["site,x", *(f"a,{cell}" for cell in cells), ""]).encode())

    def reading(**patches):
        with pytest.MonkeyPatch.context() as patch:
            for name, value in patches.items():
                patch.setattr(bulk if name == "read" else plain, name, value)
            try:
                file = read(path, options)
            except InputError as error:
                return str(error)
        return (
            values(file),
            file.notes,
            {name: (column.kind, sorted(column.notes)) for name, column in file.columns.items()},
        )

    assert reading(SAMPLE_ROWS=10, MAX_LEVELS=5) == reading(read=lambda *_: None)
