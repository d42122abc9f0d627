"""Give a column its type. A value becomes missing only if it is blank, or is counted in the column's notes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError
from sitecover.files import dates, numbers
from sitecover.files.options import MAX_LEVELS

MISSING = {"na", "n/a", "#n/a", "<na>", "null", "(null)", "nan", "nat", ".", "\\n"}
MISSING |= {"#null!", "#div/0!", "#value!", "#ref!", "#name?", "#num!"}  # A spreadsheet's errors.
# Among numbers these can only mean missing. Among categories they may be levels.
MISSING_NUMBERS = {"none", "nil", "missing", "unknown", "n.a.", "?", "-", "--", "\u2013", "\u2014"}
MISSING_NUMBERS |= {sign + word for sign in ("", "+", "-") for word in ("inf", "infinity")}
FLAGS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0, "y": 1.0, "n": 0.0, "t": 1.0, "f": 0.0}
AGE_NAME = re.compile(r"((?<![a-zA-Z])(age|AGE)|Age)(?![a-z])")
CODE_NAME = re.compile(
    r"(.*[_ ])?(icd[-_ ]?(\d+([-_ ]?cm)?|code)|drg|cpt|zip|postcode)([_ ]?code)?([_ ]?\d)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Column:
    """`kind` is number, yes/no, text, date or other. Dates that cannot be read one way stay text.

    `fault` says why the column can take no role.
    """

    name: str
    kind: str
    values: pa.Array | pa.ChunkedArray
    notes: list[str] = field(default_factory=list)
    fault: str = ""


def from_typed(name: str, values: pa.ChunkedArray, codes: set[str]) -> Column:
    """A column of a typed format that is not text."""
    if pa.types.is_boolean(values.type):
        return Column(name, "yes/no", values.cast(pa.float64()))
    if pa.types.is_timestamp(values.type) or pa.types.is_date(values.type):
        return Column(name, "date", values)
    if pa.types.is_null(values.type) or pa.types.is_decimal(values.type):
        values = values.cast(pa.string()).cast(pa.float64())
    if not (pa.types.is_integer(values.type) or pa.types.is_floating(values.type)):
        return Column(name, "other", values)
    floats = values.cast(pa.float64(), safe=False)
    if pa.types.is_float16(values.type):
        values = floats
    coded = pa.array([*numbers.of_codes(codes), *map(np.float32, numbers.of_codes(codes))], pa.float64())
    is_dropped = pc.or_(pc.invert(pc.is_finite(floats)), pc.is_in(floats, coded))
    dropped = Counter(
        {f"{row['values']:g}": row["counts"] for row in floats.filter(is_dropped).value_counts().to_pylist()}
    )
    return Column(name, "number", pc.if_else(is_dropped, None, values), missing_notes(dropped))


class TextColumn:
    """A column as written. Each distinct value is read once."""

    def __init__(self, name: str, values: pa.ChunkedArray, lines: np.ndarray, codes: set[str], kept: set[str]) -> None:
        """`codes` mean missing, besides the usual words. The words in `kept` never do."""
        encoded = values.cast(pa.large_string()).fill_null("").combine_chunks().dictionary_encode()
        self.name, self._lines, self._indices = name, lines, encoded.indices.to_numpy()
        self._texts = [_clean(text) for text in encoded.dictionary.to_pylist()]
        self._codes = codes
        self._counts: Counter[str] = Counter()
        for text, count in zip(self._texts, np.bincount(self._indices).tolist(), strict=True):
            self._counts[text] += count
        kept = {word.lower() for word in kept}
        self.missing = (MISSING - kept) | {code.lower() for code in codes} | {""}
        self._present = [text for text in self._counts if text.lower() not in self.missing]
        self._judged = [text for text in self._present if text.lower() not in MISSING_NUMBERS or text.lower() in kept]
        self.n_distinct = len(self._judged)

    @property
    def missing_words(self) -> list[str]:
        """Those that would be missing among numbers or dates."""
        return sorted(self._counts.keys() - {"", *self._judged})

    @cached_property
    def is_dates(self) -> bool:
        return self._is_most(filter(dates.is_date, self._judged))

    @cached_property
    def numbers(self) -> dict[str, numbers.Number]:
        """The values that are numbers, if most are. Codes, such as 007 and 038.9, stay text, and so do
        bounds among words, such as Normal and >14.

        A measurement that is padded with zeros has as many decimals in every value.
        """
        found = {text: number for text in self._judged if (number := numbers.parse(text))}
        n_decimals = {len(text.replace(",", ".").partition(".")[2]) for text in found}
        is_padded = len(n_decimals) == 1 and n_decimals != {0}
        is_code = CODE_NAME.fullmatch(self.name) or (any(re.match(r"0\d", text) for text in found) and not is_padded)
        are_levels = len(found) < len(self._judged) and all(number.is_bound for number in found.values())
        return found if self._is_most(found) and not is_code and not are_levels else {}

    def as_text(self, kind: str = "text", *notes: str) -> Column:
        if kind == "text" and len(self._present) <= MAX_LEVELS:
            spellings = Counter(re.sub(r"[\s'\u2019]", "", text.casefold()) for text in self._present)
            if n_alike := sum(count for count in spellings.values() if count > 1):
                notes += (f"{n_alike} values differ only in case, spaces or apostrophes, and were kept apart",)
        return self._column(kind, {text: text for text in self._present}, pa.large_string(), *notes)

    def typed(self, decimal: str | None, date_order: str | None, role: str = "") -> Column:
        """`decimal` is the mark to assume where the column shows none.

        `role`, if any, is outcome, risk, banded or result.
        """
        if self.numbers or not self._judged:
            return self._as_numbers(decimal, role)
        words = {text.lower() for text in self._judged}
        has_none = any(text.lower() in ("none", "nil") for text in self._present)  # Beside "yes", that is an answer.
        if words <= FLAGS.keys() and words != {"f"} and role != "outcome" and not has_none:
            return self._column("yes/no", {text: FLAGS[text.lower()] for text in self._judged}, pa.float64())
        if self.is_dates:
            return self._as_dates(date_order)
        n_numeric = self._count(text for text in self._judged if re.match(r"[-+<>]?\s?[.,]?\d", text))
        return self.as_text(
            "text", *([f"kept as text, though {n_numeric} values begin with a number"] if n_numeric else [])
        )

    def _as_dates(self, order: str | None) -> Column:
        short = [text for text in self._judged if dates.SHORT_YEAR.match(text)]
        notes = [
            f"{self._count(short)} have a two-digit year, read as the latest that is not over a year ahead"
        ] * bool(short)
        if dates.are_half_converted(self._judged):
            fault = (
                "holds dates that a spreadsheet half converted: days 1 to 12 became dates, likely with day and month "
                "swapped, and the rest stayed text. Export it again from its source, as YYYY-MM-DD"
            )
            return replace(self.as_text("date", fault), fault=fault)
        times = dates.parse(self._judged, order)
        if times is None:
            return self.as_text("date", "not every value has one reading as a date; see --date-order", *notes)
        type_ = pa.timestamp("us", times.dt.tz and "UTC")
        return self._column("date", dict(zip(self._judged, times, strict=True)), type_, *notes)

    def _as_numbers(self, decimal: str | None, role: str) -> Column:
        others = [text for text in self._judged if text not in self.numbers]
        if others and role != "result":
            raise self._error(
                others,
                "not a number, in a column of numbers. Correct it, declare it with --missing, "
                "or keep the column as text with --category, or by naming it as the site or an id",
            )
        shown = numbers.marks_shown(self.numbers.values())
        if len(shown) > 1:
            with_comma = [text for text, number in self.numbers.items() if "." not in number.values]
            raise self._error(with_comma, "written with a decimal comma, while others have a point. Use one mark")
        mark = next(iter(shown), decimal)
        if mark is None and (unclear := [text for text, number in self.numbers.items() if number.is_ambiguous]):
            raise self._error(unclear, "either a decimal or thousands. Say which mark is decimal with --decimal")

        coded = numbers.of_codes(self._codes)
        values = {text: number.values[mark or "."] for text, number in self.numbers.items()}
        values = {text: value for text, value in values.items() if np.isfinite(value) and value not in coded}
        if times := dates.from_serials(self.name, values):
            return self._column("date", times, pa.timestamp("us"), "read as Excel date numbers")
        if times := dates.from_digits(self.name, list(values)):
            return self._column("date", times, pa.timestamp("us"), "read as dates of the form YYYYMMDD; see --category")
        notes = [*self._read_bounds(values, role == "banded"), *self._read_percentages(values, role == "risk")]
        if not shown and (
            grouped := [text for text in values if self.numbers[text].is_ambiguous and str(mark) not in text]
        ):
            notes.append(f"{self._count(grouped)} such as {grouped[0]!r} read as thousands; see --decimal")
        notes += [f"{self._count(others)} are words, and not used"] * bool(others)  # They may be comments.
        return self._column("number", values | dict.fromkeys(others), pa.float64(), *notes)

    def _read_bounds(self, values: dict[str, float], is_banded: bool) -> list[str]:
        """An age over 89 is 90. Where bands are cut, another strict bound moves a hair to its own side."""
        bounds = [text for text in values if self.numbers[text].is_bound]
        for text in bounds:
            side = {">": 1, "<": -1}.get(self.numbers[text].bound, 0)
            if side > 0 and AGE_NAME.search(self.name) and values[text].is_integer():
                values[text] += 1
            elif is_banded:
                values[text] += side * 1e-6 * abs(values[text] or 1)
        return [f"{self._count(bounds)} such as {text!r} read as the bound, {values[text]:g}" for text in bounds[:1]]

    def _read_percentages(self, values: dict[str, float], is_risk: bool) -> list[str]:
        signed = [text for text in values if self.numbers[text].is_percent]
        if signed and is_risk:
            if bare := [text for text in values if not self.numbers[text].is_percent and values[text]]:
                raise self._error(bare, "without a percent sign, while others have one. Write all alike")
            values.update({text: float(Decimal(repr(values[text])) / 100) for text in signed})
        return [f"{self._count(signed)} such as {text!r} read as {values[text]:g}" for text in signed[:1]]

    def _column(self, kind: str, values: dict[str, Any], type_: pa.DataType, *notes: str) -> Column:
        dropped = Counter({text: count for text, count in self._counts.items() if text and text not in values})
        typed = pa.array([values.get(text) for text in self._texts], type_).take(self._indices)
        return Column(self.name, kind, typed, [*missing_notes(dropped), *notes])

    def _count(self, texts: Iterable[str]) -> int:
        return sum(self._counts[text] for text in texts)

    def _is_most(self, texts: Iterable[str]) -> bool:
        return 2 * self._count(texts) > self._count(self._judged)

    def _error(self, texts: list[str], problem: str) -> InputError:
        line = self._lines[np.argmax(self._indices == self._texts.index(texts[0]))]
        return InputError(
            f"Column {self.name!r}, line {line}: {texts[0][:30]!r} is {problem}. Values like it: {self._count(texts)}."
        )


def _clean(text: str) -> str:
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ").strip().strip("\u200b\ufeff")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # Excel's way to keep leading zeros.


def missing_notes(dropped: Counter[str]) -> list[str]:
    return [f"{count} {text!r} read as missing" for text, count in dropped.most_common()]
