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

TIERS = np.array(["middle", "low", "high", "middle"])  # By includes_0 + 2 * includes_1.


@dataclass(frozen=True)
class PredictionSet:
    """`prediction_set` is an outcome's name, both labels, empty or no probability. With the last, the rest are None.

    `tier` is low, middle or high. `mended_risk` and `is_flagged` are None unless they were frozen.
    """

    risk: float | None
    prediction_set: str
    includes_0: bool | None
    includes_1: bool | None
    threshold_0: float | None
    threshold_1: float | None
    tier: str | None = None
    mended_risk: float | None = None
    is_flagged: bool | None = None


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
        """The columns that it reads. No other can change a result, or stop it."""
        return list(dict.fromkeys(filter(None, [*self._contents.inputs, self._contents.site_column])))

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
        scores = self._scores(stays)
        risk, sites = self._contents.scale.risks(scores), self._sites(stays)
        for doubt in self._doubts(stays, scores, sites):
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
        columns["tier"] = pa.array(TIERS[includes[0] + 2 * includes[1]], mask=lacks_risk)
        return pa.table(columns | self._mended_and_flagged(risk, sites))

    def _mended_and_flagged(self, risk: np.ndarray, sites: list[str | None]) -> dict[str, pa.Array]:
        contents = self._contents
        mended, is_flagged = pa.nulls(len(risk), pa.float64()), pa.nulls(len(risk), pa.bool_())
        if contents.pieces:
            shifts = np.array([contents.shifts.get(site_id, 0) for site_id in sites])
            mended = pa.array(contents.mended(risk, shifts), mask=np.isnan(risk))
        if contents.flags:
            cutoffs = np.array([contents.flags.get(site_id, contents.flags[None]) for site_id in sites])
            is_flagged = pa.array(risk >= cutoffs, mask=np.isnan(risk))
        return {"mended_risk": mended, "is_flagged": is_flagged}

    def _sites(self, stays: pa.Table) -> list[str | None]:
        """Spelled as the `as_id` macro spells them."""
        if (name := self._contents.site_column) is None:
            return [str(self.settings.get("site_name"))] * stays.num_rows
        ids = stays[find_column(stays.column_names, name)].cast(pa.string())
        return pc.replace_substring_regex(ids, r"^(-?\d+)\.0+$", r"\1").to_pylist()

    def _scores(self, stays: pa.Table) -> np.ndarray:
        if self.risk_column is None:
            names = self._contents.fit_inputs()
            inputs = {f"x_{index + 1}": self._input(stays, name) for index, name in enumerate(names)}
            return predict(
                self._contents.header["fit"], Features.from_arrow(pa.table(inputs), names), np.arange(stays.num_rows)
            )
        return self._contents.as_scores(stays[find_column(stays.column_names, self.risk_column)])

    def _input(self, stays: pa.Table, name: str) -> pa.ChunkedArray:
        values = self._feature(stays, name, self._contents.is_category[name])
        return _respelled(values, self._contents.common_levels.get(name, []))

    def _doubts(self, stays: pa.Table, scores: np.ndarray, sites: list[str | None]) -> Iterator[str]:
        contents, groups = self._contents, self._contents.levels()
        yield from review.decision(self.settings)
        if self.risk_column and contents.scale.name == "probability":
            yield from review.labels(self.risk_column, scores)
        elif self.risk_column:
            yield from review.far_values(self.risk_column, pa.array(scores, from_pandas=True), contents.header)
            yield from review.shrunken(self.risk_column, scores, contents.header)
        if contents.site_column:
            yield from review.new_sites(contents.site_column, sites, contents.sites)
        fitted, words = contents.fit_inputs(), self.text_columns
        for name in (name for name in contents.inputs if name != self.risk_column):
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
