"""From a column to a risk. macros/input/risks.sql is its twin, and one table of cases tests both."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError, package

LEAST_RISK = 1e-30
TRUTH_VALUES = {"^(true|t|yes|y)$": "1", "^(false|f|no|n)$": "0"}


@dataclass(frozen=True)
class Scale:
    """A score's risk is intercept + slope * score, or if it `is_fitted` those are its log odds."""

    name: str
    intercept: float
    slope: float

    @classmethod
    def named(cls, name: str) -> "Scale":
        return cls(name, *(float(package.scales()[name][part]) for part in ("intercept", "slope")))

    @property
    def is_fitted(self) -> bool:
        return package.scales()[self.name].get("is_fitted", False)

    @property
    def range(self) -> list[float]:
        return package.scales()[self.name]["range"]

    def risks(self, scores: np.ndarray) -> np.ndarray:
        if self.name == "probability":
            return scores
        line = self.intercept + self.slope * scores
        return np.floor((expit(line) if self.is_fitted else line) * 1e12 + 0.5) / 1e12

    def score(self, risk: float) -> float | None:
        if self.is_fitted and not 1e-13 <= risk <= 1 - 1e-13:
            return None
        score = (float(log_odds(risk, 0) if self.is_fitted else risk) - self.intercept) / self.slope
        return score if self.name == "probability" else round(score, 6 if self.is_fitted else 10)


def expit(values: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-np.clip(values, -30, 30)))


def log_odds(risks: Any, least: float = 1e-6) -> np.ndarray:
    risks = np.clip(risks, least, 1 - least)
    return np.log(risks / (1 - risks))


def as_scores(
    name: str, values: Any, scale: Scale, codes: Sequence[Any] = (), is_as_stored: bool = False
) -> np.ndarray:
    """NaN where there is none. Only points have missing `codes`."""
    (least, most), codes = scale.range, codes if scale.is_fitted else ()
    stored = as_numbers(name, values, {" ?%$": "e-2" * (most == 1)}, codes).to_numpy(zero_copy_only=False)
    stored = np.where(np.isin(stored, as_coded(codes)), np.nan, stored)
    if ((stored < least) | (stored > most)).any():
        wanted = "probabilities in [0, 1]" if scale.name == "probability" else f"on the scale {scale.name}"
        raise InputError(f"{name!r} has values that are not {wanted}.")
    return stored if is_as_stored else np.where(abs(stored) < LEAST_RISK, 0, as_meant(stored))


def as_coded(codes: Sequence[Any]) -> list[float]:
    """The codes that are numbers, also as four bytes store them."""
    numbers = []
    for code in codes:
        with suppress(ValueError):
            numbers.append(float(code))
    return list(dict.fromkeys([*numbers, *(float(np.float32(code)) for code in numbers if abs(code) < 1e38)]))


def as_numbers(name: str, values: Any, spellings: dict[str, str], codes: Sequence[Any] = ()) -> Any:
    """Text may be blank, one of the missing `codes`, or a number once the `spellings` are replaced."""
    if values.type in (pa.string(), pa.large_string()):
        values = pc.utf8_lower(pc.utf8_trim_whitespace(values.cast(pa.string())))
        values = pc.if_else(pc.is_in(values, pa.array(["", *(str(code).lower() for code in codes)])), None, values)
        for pattern, number in spellings.items():
            values = pc.replace_substring_regex(values, pattern, number)
    try:
        return (values.cast(pa.string()) if pa.types.is_decimal(values.type) else values).cast(pa.float64(), safe=False)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        raise InputError(f"The calibrator reads {name!r} as a number, and it holds something else.") from None


def as_meant(values: np.ndarray) -> np.ndarray:
    """Those that four bytes hold exactly, as their shortest decimals. A plain fraction such as 257/512 stays."""
    with np.errstate(over="ignore"):
        short = values.astype(np.float32)
    values, is_short = values.copy(), (short == values) & np.isfinite(values)
    is_short[is_short] = values[is_short] * 4096 % 1 != 0
    values[is_short] = pa.array(short[is_short]).cast(pa.string()).cast(pa.float64()).to_numpy()
    return values
