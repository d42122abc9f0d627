"""What a frozen calibrator holds, in one shape whatever its stored format."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from sitecover.calibrators.document import Row
from sitecover.calibrators.risks import Scale, as_coded, as_scores, expit, log_odds

# Each risk band's half and third, as format 1 adds them to a stratum.
BAND_OF_STRATUM = {0: 1, 16: 2, 24: 3, 40: 4}


class Contents:
    def __init__(self, rows: list[Row]) -> None:
        """Each row has only its columns that are not null."""
        (self.header,) = (row for row in rows if row["part"] == "calibrator")
        self.settings: dict[str, Any] = json.loads(self.header["settings"])
        self.cells = [cell for row in rows if row["part"] == "threshold" for cell in self._cells_of(row)]
        self.columns = {row["column_name"]: row for row in rows if row["part"] == "column"}
        self.is_category = {name: row["is_category"] for name, row in self.columns.items()}
        self.common_levels: dict[str, list[str]] = {}
        for row in (row for row in rows if row["part"] == "level"):
            self.common_levels.setdefault(row["column_name"], []).append(row["level"])
        self.scale = Scale(
            self.header.get("scale", "probability"), self.header.get("intercept", 0), self.header.get("slope", 1)
        )
        self.pieces = sorted((row for row in rows if row["part"] == "map"), key=lambda row: row["low"])
        self.shifts = {row["site_id"]: row["shift"] for row in rows if row["part"] == "shift" and row["shift"]}
        self.sites = {row.get("site_id") for row in rows if row["part"] in ("shift", "flag")} - {None}
        flags = {row.get("site_id"): row["threshold"] for row in rows if row["part"] == "flag"}
        self.flags = {site_id: cutoff for site_id, cutoff in flags.items() if site_id is None or cutoff != flags[None]}

    @property
    def inputs(self) -> list[str]:
        """The columns that can change a set."""
        names = [self.risk_column, *self.fit_inputs(), *(cell.get("column_name") for cell in self.cells)]
        return list(dict.fromkeys(filter(None, names)))

    @property
    def site_column(self) -> str | None:
        """If a mended risk or a flag depends on the site, and the study's stays had a column for it."""
        is_read = (self.shifts or len(self.flags) > 1) and self.settings.get("site_name") is None
        return self.settings["site"] if is_read else None

    def as_scores(self, values: pa.Array | pa.ChunkedArray) -> np.ndarray:
        """Before format 3, thresholds were set on four-byte risks as they are stored."""
        name = self.header["predictor"]
        return as_scores(name, values, self.scale, self.missing_codes(name), self.header["format_version"] < 3)

    def mended(self, risk: np.ndarray, shift: np.ndarray) -> np.ndarray:
        """The `mended_risk` macro."""
        low, intercept, slope = np.array(
            [[piece[name] for name in ("low", "intercept", "slope")] for piece in self.pieces]
        ).T
        place = np.searchsorted(low, risk, "right") - 1
        return expit(intercept[place] + slope[place] * log_odds(risk) + shift)

    def known_levels(self, name: str) -> set[str]:
        """Of a category that a fit reads, or of a patient group."""
        encoding = json.loads(self.header.get("fit", '{"encoding": []}'))["encoding"]
        fitted = (level for column in encoding if column["name"] == name for level in column.get("levels") or ())
        return {*fitted, *self.levels().get(name, ())} - {""}

    @property
    def risk_column(self) -> str | None:
        return None if "fit" in self.header else self.header["predictor"]

    @property
    def band_cuts(self) -> list[float]:
        return [self.header[name] for name in ("lower_tercile", "median_risk", "upper_tercile")]

    def meets(self, risk: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
        """Whether each label's score is within its threshold. The arithmetic is the warehouse's, bit for bit."""
        factor = self.header["odds_factor"]
        with np.errstate(all="ignore"):
            score = np.where((factor == 1) | (factor * risk == 0), risk, 1 / (1 + (1 - risk) / (factor * risk)))
        return np.array([score, 1 - score]) <= thresholds

    def risks_met(self, label: int, threshold: float) -> tuple[float, float]:
        """The lowest and the highest risk at which a label meets a threshold."""

        def is_met(risk: float) -> bool:
            return bool(self.meets(np.array([risk]), np.array([[threshold]]))[label, 0])

        if label:
            return _least(is_met), 1.0
        return 0.0, min(math.nextafter(_least(lambda risk: not is_met(risk)), -1), 1.0)

    def missing_codes(self, name: str) -> list[Any]:
        codes = self.settings["missing_codes"]
        if isinstance(codes, dict):
            return {column.lower(): values for column, values in codes.items()}.get(name.lower(), [])
        return codes

    def missing_numbers(self, name: str) -> list[float]:
        return as_coded(self.missing_codes(name))

    def fit_inputs(self) -> list[str]:
        return [column["name"] for column in json.loads(self.header.get("fit", '{"encoding": []}'))["encoding"]]

    def levels(self) -> dict[str, set[str]]:
        """Each patient group's column, with the levels that the study saw."""
        levels: dict[str, set[str]] = {}
        for cell in self.cells:
            if cell.get("column_name") and not cell["is_measurement"] and "level" in cell:
                levels.setdefault(cell["column_name"], set()).add(cell["level"])
        return levels

    def cuts(self, name: str) -> list[float]:
        banded = {
            key.lower(): cuts
            for group in self.settings["groups"]
            if isinstance(group, dict)
            for key, cuts in group.items()
        }
        return banded.get(name.lower(), [])

    def is_words(self, name: str, levels: set[str]) -> bool:
        def is_number(text: str) -> bool:
            with suppress(ValueError):
                return _spelled(float(text)) == text
            return False

        return not self.cuts(name) and not levels <= {"", "true", "false"} and not all(map(is_number, levels - {""}))

    def _cells_of(self, row: Row) -> list[Row]:
        """Format 1's strata as groups. See models/monitor/int_sitecover__applied_cells.sql."""
        if "stratum" not in row:
            return [row]
        names = (self.header.get(name) for name in ("random_measurement", "clinical_measurement", "measurement"))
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


def _least(holds: Callable[[float], bool]) -> float:
    """The least double from 0 to 1 at which a condition starts to hold, or 2. Doubles sort as their bits do."""
    low, high = 0, int(np.float64(2).view(np.int64))
    while low < high:
        middle = (low + high) // 2
        risk = float(np.int64(middle).view(np.float64))
        low, high = (low, middle) if risk > 1 or holds(risk) else (middle + 1, high)
    return float(np.int64(low).view(np.float64))


def _spelled(number: float) -> str:
    return str(int(number)) if float(number).is_integer() else repr(float(number))


def level_of(value: float, cuts: list[float], known: set[str]) -> str:
    if np.isnan(value):
        return ""
    if not cuts:
        return {0.0: "false", 1.0: "true"}.get(value, "other") if known & {"true", "false"} else _spelled(value)
    value = next((cut for cut in cuts if abs(cut) < 1e38 and float(np.float32(cut)) == value), value)
    below, above = [cut for cut in cuts if cut <= value], [cut for cut in cuts if cut > value]
    if not above:
        return f"{_spelled(below[-1])} and over"
    return (f"{_spelled(below[-1])} to " if below else "") + f"under {_spelled(above[0])}"
