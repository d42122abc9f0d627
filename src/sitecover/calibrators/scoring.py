"""Prediction sets from an exported calibrator, equal to the warehouse's with local recalibration off."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputWarning, outcome_names
from sitecover.calibrators import document, review
from sitecover.calibrators.contents import Contents, level_of
from sitecover.calibrators.risks import TRUTH_VALUES, as_meant, as_numbers
from sitecover.library.prediction.features import Features
from sitecover.library.prediction.predictors import predict
from sitecover.names import find_column


@dataclass(frozen=True)
class PredictionSet:
    """`prediction_set` is an outcome's name, both labels, empty or no probability. With the last, the rest are None."""

    risk: float | None
    prediction_set: str
    includes_0: bool | None
    includes_1: bool | None
    threshold_0: float | None
    threshold_1: float | None


class Calibrator:
    """`Calibrator("ward.json").predict({"ward_score": 0.3, "lactate": None})`"""

    def __init__(self, path: str | Path) -> None:
        self._contents = Contents(document.read(Path(path)))
        self.settings: dict[str, Any] = self._contents.settings
        self._sets = np.array(["empty", *outcome_names(self.settings), "both labels", "no probability"])

    @property
    def risk_column(self) -> str | None:
        return self._contents.risk_column

    @property
    def inputs(self) -> list[str]:
        """The columns that it reads. No other can change a set, or stop it."""
        return self._contents.inputs

    @property
    def text_columns(self) -> list[str]:
        """The inputs that it reads as words."""
        words = {name for name in self._contents.fit_inputs() if self._contents.is_category[name]}
        return sorted(
            words | {name for name, levels in self._contents.levels().items() if self._contents.is_words(name, levels)}
        )

    def predict(self, stay: Mapping[str, Any]) -> PredictionSet:
        """One patient. Give None for what is missing: a name that is absent is an error."""
        return PredictionSet(
            **self.predict_all(pa.table({name: [value] for name, value in stay.items()})).to_pylist()[0]
        )

    def predict_all(self, stays: pa.Table) -> pa.Table:
        """A row a stay, with the fields of `PredictionSet`. Inputs unlike the study's give an `InputWarning` each."""
        risk = self._risks(stays)
        for doubt in self._doubts(stays, risk):
            warnings.warn(doubt, InputWarning, stacklevel=2)
        lacks_risk, band = np.isnan(risk), 1 + sum(risk >= cut for cut in self._contents.band_cuts)

        thresholds, members = np.full((2, stays.num_rows), -np.inf), self._members(stays)
        for cell in self._contents.cells:
            holds = (band == cell["risk_band"]) & members[
                cell.get("column_name"), cell.get("is_measurement"), cell.get("level")
            ]
            np.maximum(thresholds[cell["label"]], cell["threshold"], out=thresholds[cell["label"]], where=holds)
        includes = self._contents.meets(risk, thresholds)
        columns = {
            "risk": pa.array(risk, mask=lacks_risk),
            "prediction_set": self._sets[np.where(lacks_risk, 4, includes[0] + 2 * includes[1])],
        }
        for name, values in (("includes", includes), ("threshold", thresholds)):
            columns |= {f"{name}_{label}": pa.array(values[label], mask=lacks_risk) for label in (0, 1)}
        return pa.table(columns)

    def _risks(self, stays: pa.Table) -> np.ndarray:
        if self.risk_column is None:
            names = self._contents.fit_inputs()
            inputs = {f"x_{index + 1}": self._input(stays, name) for index, name in enumerate(names)}
            return predict(
                self._contents.header["fit"], Features.from_arrow(pa.table(inputs), names), np.arange(stays.num_rows)
            )
        return self._contents.as_risks(stays[find_column(stays.column_names, self.risk_column)])

    def _input(self, stays: pa.Table, name: str) -> pa.ChunkedArray:
        values = self._feature(stays, name, self._contents.is_category[name])
        return _respelled(values, self._contents.common_levels.get(name, []))

    def _doubts(self, stays: pa.Table, risk: np.ndarray) -> Iterator[str]:
        contents, groups = self._contents, self._contents.levels()
        yield from review.decision(self.settings)
        if self.risk_column:
            yield from review.labels(self.risk_column, risk)
        fitted, words = contents.fit_inputs(), self.text_columns
        for name in (name for name in self.inputs if name != self.risk_column):
            values = self._feature(stays, name, name in words or contents.is_category.get(name, False))
            yield from review.emptiness(name, values)
            if name in words:
                as_read = pc.utf8_trim(values, " ") if name in groups else self._input(stays, name)
                yield from review.unseen_levels(name, as_read, contents.known_levels(name))
            elif name in fitted or name in groups:
                yield from review.far_values(name, values, contents.columns.get(name, {}))

    def _feature(self, stays: pa.Table, name: str, is_text: bool) -> pa.ChunkedArray:
        """With blanks, NaN, infinities and the frozen codes as null."""
        given = stays[find_column(stays.column_names, name)]
        if is_text:
            values = given.cast(pa.string())
            is_missing = pc.is_in(
                pc.utf8_trim(values, " "), pa.array(["", *map(str, self._contents.missing_codes(name))])
            )
        else:
            values = as_numbers(name, given, TRUTH_VALUES, self._contents.missing_codes(name))
            numbers = self._contents.missing_numbers(name)
            numbers += [float(np.float32(code)) for code in numbers if abs(code) < 1e38]
            is_missing = pc.or_(pc.invert(pc.is_finite(values)), pc.is_in(values, pa.array(numbers, pa.float64())))
        return pc.if_else(is_missing, None, values)

    def _members(self, stays: pa.Table) -> dict[tuple[Any, ...], Any]:
        """Which stays are in each group. See macros/input/groups.sql."""
        members: dict[tuple[Any, ...], Any] = {(None, False, level): True for level in (None, "observed")}
        for name in {cell["column_name"] for cell in self._contents.cells if cell.get("is_measurement")}:
            is_missing = self._feature(stays, name, self._contents.is_category[name]).is_null().to_numpy()
            members |= {(name, True, "missing"): is_missing, (name, True, "observed"): ~is_missing}
        for name, known in self._contents.levels().items():
            if self._contents.is_words(name, known):
                levels = pc.utf8_trim(self._feature(stays, name, True), " ").fill_null("").to_numpy()
            else:
                values, places = np.unique(self._feature(stays, name, False).to_numpy(), return_inverse=True)
                values = (
                    as_meant(values) if stays[find_column(stays.column_names, name)].type == pa.float32() else values
                )
                levels = np.array([level_of(value, self._contents.cuts(name), known) for value in values], object)[
                    places
                ]
            members |= {(name, False, level): levels == level for level in known}
            members[name, False, None] = ~np.isin(levels, list(known))
        return members


def _respelled(values: pa.ChunkedArray, levels: list[str]) -> pa.ChunkedArray:
    """The `respelled` macro."""
    loose = [level.strip(" ").lower() for level in levels]
    spellings = {key: level for key, level in zip(loose, levels, strict=True) if loose.count(key) == 1}
    if not spellings:
        return values
    places = pc.index_in(pc.utf8_lower(pc.utf8_trim(values, " ")), pa.array(list(spellings)))
    return pc.coalesce(pc.take(pa.array(list(spellings.values())), places), values)
