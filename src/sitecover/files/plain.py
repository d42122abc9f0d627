"""Columns of plain numbers, times or words, typed without a look at each value.

A sample says what the column is. These give what `TextColumn` would, or None where only that can say.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover.files import dates, numbers
from sitecover.files.columns import CODE_NAME, Column, TextColumn, missing_notes
from sitecover.files.options import MAX_LEVELS

SAMPLE_ROWS = 500


class PlainColumn:
    """Stands in for a `TextColumn` while the values allow, and becomes one when they do not."""

    def __init__(self, name: str, values: pa.ChunkedArray, lines: np.ndarray, codes: set[str], kept: set[str]) -> None:
        self._name, self._values, self._lines, self._codes, self._kept = name, values, lines, codes, kept
        rows = np.arange(0, len(values), max(1, len(values) // SAMPLE_ROWS))
        self._sample = TextColumn(name, values.take(rows), lines[rows], codes, kept)
        self._whole = self._sample if len(rows) == len(values) else None
        self._as_numbers = None if self._whole else self._plain_numbers()

    @property
    def whole(self) -> TextColumn:
        self._whole = self._whole or TextColumn(self._name, self._values, self._lines, self._codes, self._kept)
        return self._whole

    @property
    def numbers(self) -> dict[str, numbers.Number]:
        """Enough of the column's numbers to show its decimal marks."""
        return self._sample.numbers if self._as_numbers or self._is_varied_text() else self.whole.numbers

    def as_text(self) -> Column:
        return self._plain_text() or self.whole.as_text()

    def typed(self, decimal: str | None, date_order: str | None, role: str = "") -> Column:
        column = self._as_numbers
        if self._is_varied_text():
            column = self._plain_times() if self._sample.is_dates else self._plain_words()
        return column or self.whole.typed(decimal, date_order, role)

    def _is_varied_text(self) -> bool:
        return not self._whole and not self._sample.numbers and self._sample.n_distinct > SAMPLE_ROWS / 2

    def _without(self, words: list[str]) -> tuple[pa.Array, Counter[str]]:
        """The values with blanks and these words as null, and the words' counts."""
        values = self._values.fill_null("").combine_chunks()
        is_missing = pc.equal(values, "")
        counts: Counter[str] = Counter()
        for word in words:
            is_word = pc.equal(values, word)
            counts[word], is_missing = pc.sum(is_word).as_py(), pc.or_(is_missing, is_word)
        validity = pc.invert(is_missing).buffers()[1]
        return pa.Array.from_buffers(values.type, len(values), [validity, *values.buffers()[1:]]), +counts

    def _plain_numbers(self) -> Column | None:
        sample = self._sample.numbers
        if not sample or CODE_NAME.fullmatch(self._name) or dates.may_be_dates(self._name, list(sample)):
            return None
        texts, counts = self._without(self._sample.missing_words)
        try:
            values = texts.cast(pa.float64())
        except pa.ArrowInvalid:
            return None
        offsets = np.frombuffer(texts.buffers()[1], np.int64 if texts.type == pa.large_string() else np.int32)
        offsets, data = offsets[: len(texts) + 1], np.frombuffer(texts.buffers()[2], np.uint8)
        starts = offsets[:-1][(np.diff(offsets) > 1) & (data[offsets[:-1].clip(max=len(data) - 1)] == ord("0"))]
        has_leading_zero = (data[starts + 1] != ord(".")).any()
        is_mark_clear = numbers.marks_shown(sample.values()) == {"."} or not (data == ord(".")).any()
        is_coded = (
            self._codes and pc.any(pc.is_in(values, pa.array(numbers.of_codes(self._codes), pa.float64()))).as_py()
        )
        if has_leading_zero or not is_mark_clear or is_coded or not pc.all(pc.is_finite(values)).as_py():
            return None
        return Column(self._name, "number", values, missing_notes(counts))

    def _plain_text(self) -> Column | None:
        """Many different words of printable ASCII, with nothing to trim."""
        if self._whole or self._sample.n_distinct <= SAMPLE_ROWS / 2:
            return None
        is_plain = pc.match_substring_regex(self._values, r"^([!-<>-~]([ -~]*[!-~])?)?$")
        if not pc.all(is_plain).as_py() or pc.count_distinct(self._values[: 20 * MAX_LEVELS]).as_py() <= 2 * MAX_LEVELS:
            return None
        is_missing = pc.is_in(pc.ascii_lower(self._values), pa.array(self._sample.missing, self._values.type))
        texts, counts = self._without([word for word in self._values.filter(is_missing).unique().to_pylist() if word])
        return Column(self._name, "text", texts.cast(pa.large_string()), missing_notes(counts))

    def _plain_words(self) -> Column | None:
        column = self._plain_text()
        if column is None:
            return None
        n_numeric = pc.sum(pc.match_substring_regex(column.values, r"^[-+<>]?\s?[.,]?\d")).as_py()
        n_wordless = pc.sum(pc.match_substring_regex(column.values, r"^[^a-df-zA-DF-Z]*$")).as_py() if n_numeric else 0
        if 2 * n_wordless > len(column.values) - column.values.null_count:
            return None
        notes = [f"kept as text, though {n_numeric} values begin with a number"] if n_numeric else []
        return replace(column, notes=column.notes + notes)

    def _plain_times(self) -> Column | None:
        texts, counts = self._without(self._sample.missing_words)
        for type_ in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
            try:
                return Column(self._name, "date", texts.cast(type_), missing_notes(counts))
            except pa.ArrowInvalid:
                continue
        return None
