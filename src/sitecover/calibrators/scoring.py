"""Prediction sets from an exported calibrator, equal to the warehouse's with local recalibration off."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError, outcome_names
from sitecover.calibrators import document
from sitecover.calibrators.document import Row
from sitecover.library.prediction.features import Features
from sitecover.library.prediction.predictors import predict
from sitecover.names import find_column

# Each risk band's half and third, as format 1 adds them to a stratum.
BAND_OF_STRATUM = {0: 1, 16: 2, 24: 3, 40: 4}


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
        rows = document.read(Path(path))
        (self._header,) = (row for row in rows if row["part"] == "calibrator")
        self.settings: dict[str, Any] = json.loads(self._header["settings"])
        self._sets = np.array(["empty", *outcome_names(self.settings), "both labels", "no probability"])
        self._cells = [cell for row in rows if row["part"] == "threshold" for cell in self._cells_of(row)]
        self._is_category = {row["column_name"]: row["is_category"] for row in rows if row["part"] == "column"}

    @property
    def risk_column(self) -> str | None:
        return None if "fit" in self._header else self._header["predictor"]

    @property
    def text_columns(self) -> list[str]:
        """The inputs that it reads as words."""
        words = {name for name in self._fit_inputs() if self._is_category[name]}
        return sorted(words | {name for name, levels in self._levels().items() if self._is_words(name, levels)})

    def predict(self, stay: Mapping[str, Any]) -> PredictionSet:
        """One patient. Give None for what is missing: a name that is absent is an error."""
        return PredictionSet(
            **self.predict_all(pa.table({name: [value] for name, value in stay.items()})).to_pylist()[0]
        )

    def predict_all(self, stays: pa.Table) -> pa.Table:
        """A row a stay, with the fields of `PredictionSet`."""
        header, risk = self._header, self._risks(stays)
        factor, lacks_risk = header["odds_factor"], np.isnan(risk)
        with np.errstate(all="ignore"):
            score = np.where((factor == 1) | (factor * risk == 0), risk, 1 / (1 + (1 - risk) / (factor * risk)))
        band = 1 + sum(risk >= header[cut] for cut in ("lower_tercile", "median_risk", "upper_tercile"))

        thresholds, members = np.full((2, stays.num_rows), -np.inf), self._members(stays)
        for cell in self._cells:
            holds = (band == cell["risk_band"]) & members[
                cell.get("column_name"), cell.get("is_measurement"), cell.get("level")
            ]
            np.maximum(thresholds[cell["label"]], cell["threshold"], out=thresholds[cell["label"]], where=holds)
        includes = np.array([score, 1 - score]) <= thresholds
        columns = {
            "risk": pa.array(risk, mask=lacks_risk),
            "prediction_set": self._sets[np.where(lacks_risk, 4, includes[0] + 2 * includes[1])],
        }
        for name, values in (("includes", includes), ("threshold", thresholds)):
            columns |= {f"{name}_{label}": pa.array(values[label], mask=lacks_risk) for label in (0, 1)}
        return pa.table(columns)

    def _cells_of(self, row: Row) -> list[Row]:
        """Format 1's strata as groups. See models/monitor/int_sitecover__applied_cells.sql."""
        if "stratum" not in row:
            return [row]
        names = (self._header.get(name) for name in ("random_measurement", "clinical_measurement", "measurement"))
        name, states = next(filter(None, names), None), row["stratum"] % 8
        band = BAND_OF_STRATUM.get(row["stratum"] - states)
        if band is None or states not in ((0, 7) if name else (0,)):
            return []
        return [
            row
            | {
                "risk_band": band,
                "column_name": name,
                "is_measurement": bool(name),
                "level": "missing" if states else "observed",
            }
        ]

    def _fit_inputs(self) -> list[str]:
        return [column["name"] for column in json.loads(self._header.get("fit", '{"encoding": []}'))["encoding"]]

    def _risks(self, stays: pa.Table) -> np.ndarray:
        if self.risk_column is None:
            names = self._fit_inputs()
            inputs = {
                f"x_{index + 1}": self._feature(stays, name, self._is_category[name])
                for index, name in enumerate(names)
            }
            return predict(self._header["fit"], Features.from_arrow(pa.table(inputs), names), np.arange(stays.num_rows))
        risk = _numbers(stays, self.risk_column).to_numpy()
        if ((risk < 0) | (risk > 1)).any():
            raise InputError(f"{self.risk_column!r} has values that are not probabilities in [0, 1].")
        return risk

    def _feature(self, stays: pa.Table, name: str, is_text: bool) -> pa.ChunkedArray:
        """With blanks, NaN, infinities and the frozen codes as null."""
        codes = self.settings["missing_codes"]
        if isinstance(codes, dict):
            codes = {column.lower(): values for column, values in codes.items()}.get(name.lower(), [])
        given = stays[find_column(stays.column_names, name)]
        if is_text:
            values = given.cast(pa.string())
            is_missing = pc.is_in(pc.utf8_trim(values, " "), pa.array(["", *map(str, codes)]))
        else:
            values, numbers = _numbers(stays, name), []
            for code in codes:
                with suppress(ValueError):
                    numbers.append(float(np.float32(code) if given.type == pa.float32() else code))
            is_missing = pc.or_(pc.invert(pc.is_finite(values)), pc.is_in(values, pa.array(numbers, pa.float64())))
        return pc.if_else(is_missing, None, values)

    def _levels(self) -> dict[str, set[str]]:
        """Each patient group's column, with the levels that the study saw."""
        levels: dict[str, set[str]] = {}
        for cell in self._cells:
            if cell.get("column_name") and not cell["is_measurement"] and "level" in cell:
                levels.setdefault(cell["column_name"], set()).add(cell["level"])
        return levels

    def _cuts(self, name: str) -> list[float]:
        banded = {
            key.lower(): cuts
            for group in self.settings["groups"]
            if isinstance(group, dict)
            for key, cuts in group.items()
        }
        return banded.get(name.lower(), [])

    def _is_words(self, name: str, levels: set[str]) -> bool:
        def is_number(text: str) -> bool:
            with suppress(ValueError):
                return _spelled(float(text)) == text
            return False

        return not self._cuts(name) and not levels <= {"", "true", "false"} and not all(map(is_number, levels - {""}))

    def _members(self, stays: pa.Table) -> dict[tuple[Any, ...], Any]:
        """Which stays are in each group. See macros/input/groups.sql."""
        members: dict[tuple[Any, ...], Any] = {(None, False, level): True for level in (None, "observed")}
        for name in {cell["column_name"] for cell in self._cells if cell.get("is_measurement")}:
            is_missing = self._feature(stays, name, self._is_category[name]).is_null().to_numpy()
            members |= {(name, True, "missing"): is_missing, (name, True, "observed"): ~is_missing}
        for name, known in self._levels().items():
            if self._is_words(name, known):
                levels = pc.utf8_trim(self._feature(stays, name, True), " ").fill_null("").to_numpy()
            else:
                values, places = np.unique(self._feature(stays, name, False).to_numpy(), return_inverse=True)
                levels = np.array([_level(value, self._cuts(name), known) for value in values], object)[places]
            members |= {(name, False, level): levels == level for level in known}
            members[name, False, None] = ~np.isin(levels, list(known))
        return members


def _numbers(stays: pa.Table, name: str) -> pa.ChunkedArray:
    values = stays[find_column(stays.column_names, name)]
    try:
        return (values.cast(pa.string()) if pa.types.is_decimal(values.type) else values).cast(pa.float64(), safe=False)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        raise InputError(f"The calibrator reads {name!r} as a number, and it holds something else.") from None


def _spelled(number: float) -> str:
    return str(int(number)) if float(number).is_integer() else repr(float(number))


def _level(value: float, cuts: list[float], known: set[str]) -> str:
    if np.isnan(value):
        return ""
    if not cuts:
        return {0.0: "false", 1.0: "true"}.get(value, "other") if known & {"true", "false"} else _spelled(value)
    below, above = [cut for cut in cuts if cut <= value], [cut for cut in cuts if cut > value]
    if not above:
        return f"{_spelled(below[-1])} and over"
    return (f"{_spelled(below[-1])} to " if below else "") + f"under {_spelled(above[0])}"
