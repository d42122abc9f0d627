"""From a column to a risk. macros/input/risks.sql is its twin, and one table of cases tests both."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError

LEAST_RISK = 1e-30
TRUTH_VALUES = {"^(true|t|yes|y)$": "1", "^(false|f|no|n)$": "0"}


def as_risks(name: str, values: pa.Array | pa.ChunkedArray, is_as_stored: bool = False) -> np.ndarray:
    """NaN where there is none."""
    stored = as_numbers(name, values, {" ?%$": "e-2"}).to_numpy(zero_copy_only=False)
    if ((stored < 0) | (stored > 1)).any():
        raise InputError(f"{name!r} has values that are not probabilities in [0, 1].")
    return stored if is_as_stored else np.where(stored < LEAST_RISK, 0, as_meant(stored))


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
