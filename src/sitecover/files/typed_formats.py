"""Formats whose columns have types: Parquet, Feather, and those of Stata, SAS and SPSS."""

import io
import re
import warnings
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.feather as feather
import pyarrow.parquet as pq

from sitecover import InputError
from sitecover.files.content import require_memory

# How each format starts, whose it is, and pyreadstat's function for it.
PACKAGES = {
    rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01": ("Stata", "read_dta"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
    rb"\0{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"\$FL[23]": ("SPSS", "read_sav"),
}
# Display formats that mark days and times. pyreadstat knows only the commonest.
TIMES = re.compile(r"%-?t[cC]|DATETIME|DATEAMPM|DT|MDYAMPM|NLDATM|(E|B|IS)8601D[TZNX]")
DAYS = re.compile(
    r"%-?t?d|DATE|DAY|DDMMYY|MMDDYY|MMYY|YY|MONYY|MONTH|YEAR|QTR|WORDDAT|WEEKDAT|JULIAN|NLDATE|EURDF|(E|B|IS)8601DA"
)
MONTHS_IN = {"m": 1, "q": 3, "h": 6}  # Stata's longer periods count from 1960.
NO_VALUE = re.compile(
    r"missing|unknown|refused|declined|no (answer|data|response)|n/?a|don.?t know|"
    r"not (assessed|applicable|asked|available|done|known|measured|recorded|stated|tested)",
    re.IGNORECASE,
)


def read(path: Path, content: bytes, encoding: str | None, notes: list[str]) -> pa.Table | None:
    """None if the content is in none of these formats."""
    if content.startswith(b"PAR1"):
        file = pq.ParquetFile(pa.BufferReader(content))
        require_memory(path, len(content), file.metadata.num_rows * file.metadata.num_columns)
        return file.read()
    if content.startswith((b"ARROW1", b"FEA1")):
        return feather.read_table(pa.BufferReader(content))
    if content.startswith(b"\xff\xff\xff\xff"):
        return pa.ipc.open_stream(content).read_all()
    for start, (package, function) in PACKAGES.items():
        if re.match(start, content):
            if function == "read_xport" and len(re.findall(rb"HEADER RECORD\*{7}MEMB", content)) > 1:
                raise InputError("The SAS transport file holds several data sets. Export the stays alone.")
            try:
                frame, about = _load(content, function, encoding)
            except Exception as error:  # A damaged file fails in many ways, and the message may quote it.
                if isinstance(error, MemoryError):
                    raise
                raise InputError(
                    f"{path} cannot be read: it is a damaged {package} file, or in another --encoding."
                ) from None
            return pa.table({name: _column(name, frame[name], about, notes) for name in frame})
    return None


def _load(content: bytes, function: str, encoding: str | None) -> tuple[Any, Any]:
    import pyreadstat

    def load(encoding: str | None) -> tuple[Any, Any]:
        read = partial(getattr(pyreadstat, function), encoding=encoding)
        with warnings.catch_warnings(action="ignore"):
            if function == "read_sav":
                return read(io.BytesIO(content), user_missing=True)
            formats = {*filter(None, read(io.BytesIO(content), metadataonly=True)[1].original_variable_types.values())}
            times = [name for name in formats if TIMES.match(name)]
            days = [name for name in formats if DAYS.match(name) and name not in times]
            return read(io.BytesIO(content), extra_datetime_formats=times, extra_date_formats=days)

    if function == "read_xport" and len(content) % 80:
        raise ValueError("cut short")
    try:
        return load(encoding)
    except UnicodeDecodeError:  # A transport file does not say which encoding it has.
        return load(encoding or "cp1252")


def _column(name: str, given: Any, about: Any, notes: list[str]) -> pa.Array:
    """Value labels replace the codes if every code has one. Among numbers, a code labelled as no value is missing."""
    values, stored = pa.array(given, from_pandas=True), about.readstat_variable_types[name]
    if period := re.match("%-?t([wmqh])", about.original_variable_types.get(name) or ""):
        return pa.array([None if n is None else _first_day(int(n), period[1]) for n in values.to_pylist()], pa.date32())
    if stored == "float" and pa.types.is_floating(values.type):
        values = values.cast(pa.float32())
    labels, spans = about.variable_value_labels.get(name, {}), about.missing_ranges.get(name, [])
    codes = values.drop_null().unique().to_pylist() if labels or spans else []
    dropped = [code for code in codes if any(span["lo"] <= code <= span["hi"] for span in spans)]
    is_category = bool(labels) and all(code in labels or code in dropped for code in codes)
    if not is_category:
        dropped += [code for code in codes if code not in dropped and NO_VALUE.fullmatch(labels.get(code, "").strip())]
    for code in dropped:
        is_code, label = pc.equal(values, code), f" ({labels[code]!r})" if code in labels else ""
        notes.append(f"{name!r}: {pc.sum(is_code).as_py()} of the code {code}{label} read as missing.")
        values = pc.if_else(is_code, None, values)
    kept = [code for code in codes if code in labels and code not in dropped]
    if is_category:
        return pc.take(
            pa.array([labels[code] for code in kept], pa.string()), pc.index_in(values, pa.array(kept, values.type))
        )
    if kept:
        listed = ", ".join(f"{code} ({labels[code]!r})" for code in sorted(kept)[:5])
        notes.append(f"{name!r}: only some codes have labels, and were read as values: {listed}. See --missing.")
    return values


def _first_day(number: int, period: str) -> date:
    if period == "w":
        return date(1960 + number // 52, 1, 1) + timedelta(weeks=number % 52)
    years, month = divmod(number * MONTHS_IN[period], 12)
    return date(1960 + years, month + 1, 1)
