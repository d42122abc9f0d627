"""One spelling for each id, and ids that cannot be trusted. macros/checks/ids.sql does the same in a warehouse."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError, package
from sitecover.files.columns import Column


def is_named_like(name: str, kind: str) -> bool:
    pattern = package.constant("checks/ids.sql", "id_patterns")[kind]
    return re.fullmatch(pattern, re.sub(r"[ .-]+", "_", name.lower()).strip("_")) is not None


def as_ids(column: Column) -> Column:
    """Text, in which 6, 6.0 and 6,0 are all '6'."""
    values = column.values
    if pa.types.is_floating(values.type):
        exact = {16: 2**11, 32: 2**24, 64: 2**53}[values.type.bit_width]
        values = values.cast(pa.float64())
        _refuse_rounded(column.name, _count(pc.greater_equal(pc.abs(values), float(exact))))
        whole = values.cast(pa.int64(), safe=False).cast(pa.string())
        values = pc.if_else(pc.equal(pc.floor(values), values), whole, column.values.cast(pa.string()))
    texts = values.cast(pa.large_string())
    if _count(pc.match_substring_regex(texts, "[.,+]")):
        texts = _whole(column.name, texts, pa.types.is_decimal(values.type))
    unsigned = pc.ascii_ltrim(texts, "-")
    long = unsigned.filter(pc.and_(pc.greater(pc.binary_length(unsigned), 15), pc.utf8_is_digit(unsigned)))
    if len(long) >= 10 and _count(pc.match_substring_regex(long, r"^[1-9]\d{14}0+$")) == len(long):
        _refuse_rounded(column.name, len(long))
    return replace(column, kind="text", values=texts)


def _whole(name: str, texts: pa.Array, is_decimal: bool) -> pa.Array:
    is_scientific = pc.match_substring_regex(texts, r"^-?[1-9]([.,]\d+)?[eE]\+\d+$")
    if _count(is_scientific):
        spelled = {}
        for text in texts.filter(is_scientific).unique().to_pylist():
            digits, exponent = re.sub("[-.,]", "", text.lower()).split("e+")
            if len(digits) != int(exponent) + 1 and digits[int(exponent) + 1 :].strip("0"):
                spelled[text] = text  # No whole number.
            elif len(digits) <= int(exponent) or int(exponent) > 14:
                _refuse_rounded(name, _count(is_scientific))
            else:
                spelled[text] = "-" * text.startswith("-") + digits[: int(exponent) + 1]
        places = pc.index_in(texts, pa.array(list(spelled), texts.type))
        texts = pc.coalesce(pa.array(list(spelled.values()), texts.type).take(places), texts)
    if is_decimal:
        texts = pc.replace_substring_regex(texts, r"(\.\d*[1-9])0+$", r"\1")
    return pc.replace_substring_regex(texts, r"^(-?\d+)(\.0+|,00?)$", r"\1")


def _refuse_rounded(name: str, n_rounded: int) -> None:
    if n_rounded:
        raise InputError(
            f"Column {name!r}: {n_rounded:,} ids have lost digits, as 4.00120E+11 has, so different ones may look "
            "alike. Export the column again as text, and do not save it from a spreadsheet."
        )


def repeats(column: Column) -> tuple[int, int]:
    """How many rows repeat an earlier value, and how many values there are."""
    n_values = pc.count_distinct(column.values).as_py()
    return len(column.values) - column.values.null_count - n_values, n_values


def _count(flags: pa.Array) -> int:
    return pc.sum(flags).as_py() or 0
