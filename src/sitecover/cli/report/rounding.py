"""The one privacy mechanism: small counts become a range, and the rest are rounded. docs/report.md states it.

Only `Rounding.count` and `Rounding.measure` look at an exact value. All else is worked out from what they give.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

HIDDEN = "suppressed"
STEP = 5
MEASURE_STEPS = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5])
Z = 1.959963984540054
Columns = dict[str, pd.Series]


def shown(values: pd.Series, is_hidden: pd.Series) -> pd.Series:
    return values.astype(object).mask(is_hidden, HIDDEN)


@dataclass(frozen=True)
class Count:
    """All that is published of some counts: each lies from `low` to `high`, and `value` stands for it."""

    low: pd.Series
    value: pd.Series
    high: pd.Series
    is_small: pd.Series

    def column(self) -> pd.Series:
        is_whole = (self.value[~self.is_small].dropna() % 1 == 0).all()
        return shown(self.value.round().astype("Int64") if is_whole else self.value, self.is_small)


@dataclass(frozen=True)
class Share:
    """A share of `n`, which lies from `at_least` to `at_most`. `value` is not shown if it would imply a small count."""

    at_least: pd.Series
    value: pd.Series
    at_most: pd.Series
    is_hidden: pd.Series
    n: Count

    def complement(self) -> "Share":
        return Share(1 - self.at_most, 1 - self.value, 1 - self.at_least, self.is_hidden, self.n)

    def columns(self, name: str) -> Columns:
        return {
            name: shown(self.value.round(6), self.is_hidden),
            f"{name}_at_least": rounded(self.at_least, 1e-6, -1),
            f"{name}_at_most": rounded(self.at_most, 1e-6, 1),
        }

    def interval(self, name: str) -> Columns:
        """The 95% Wilson interval, widened to hold that of any counts that round alike."""
        n, columns = self.n.low, {}
        for end, side, rate in (("lower", -1, self.at_least), ("upper", 1, self.at_most)):
            limit = (n * rate + Z**2 / 2 + side * Z * np.sqrt(n * rate * (1 - rate) + Z**2 / 4)) / (n + Z**2)
            columns[f"{name}_{end}"] = shown(rounded(limit.clip(0, 1), 1e-6, side), self.n.is_small)
        return columns


def rounded(values: pd.Series, step: pd.Series | float, side: int = 0) -> pd.Series:
    """To a multiple of `step`: the nearest, or with a `side` of -1 or 1 the next below or above."""
    steps = (values.astype(float) / step).round(6)
    return ((side * np.ceil(side * steps) if side else steps.round()) * step).round(6) + 0.0


@dataclass(frozen=True)
class Rounding:
    """Counts up to `limit` are small. A limit of 0 leaves every figure exact."""

    limit: int

    def count(self, exact: pd.Series) -> Count:
        """A count may be a mean over assignments, and so not whole."""
        exact = exact.astype(float).round(6)
        if not self.limit:
            return Count(exact, exact, exact, exact < 0)
        is_small, least = exact <= self.limit, STEP * (self.limit // STEP + 1)
        value = (STEP * np.floor(exact / STEP + 0.5)).clip(lower=least)
        low = (value - STEP / 2).mask(value == least, self.limit)
        high = value + STEP / 2
        return Count(
            low.mask(is_small, 0), value.mask(is_small, self.limit / 2), high.mask(is_small, self.limit), is_small
        )

    def rest(self, whole: Count, part: Count) -> Count:
        """What subtraction gives. If that may be small, it takes in the whole range of small counts."""
        low, value, high = whole.low - part.high, whole.value - part.value, whole.high - part.low
        is_small = (low < self.limit) & (self.limit > 0)
        high = high.clip(lower=self.limit)
        return Count(low.mask(is_small, 0), value.mask(is_small, high / 2), high, is_small)

    def share(self, part: Count, whole: Count) -> Share:
        rest = self.rest(whole, part)
        at_least, at_most = part.low / whole.high, (part.high / whole.low).clip(upper=1)
        at_least = at_least.mask(rest.is_small, np.minimum(at_least, 1 - self.limit / whole.low).clip(lower=0))
        at_least, at_most = at_least.mask(whole.is_small, 0), at_most.mask(rest.is_small | whole.is_small, 1)
        is_hidden = part.is_small | rest.is_small | whole.is_small
        value = (part.value / whole.value).mask(is_hidden, (at_least + at_most) / 2)
        return Share(at_least, value, at_most, is_hidden, whole)

    def measure(self, exact: pd.Series, n: Count, side: int = 0, needs: tuple[Count, ...] = ()) -> pd.Series:
        """A figure that is no share, such as an AUROC, in steps worth five of its `n` patients or more.

        It is withheld if they are few, or if any count that it `needs` is.
        """
        step = MEASURE_STEPS[np.searchsorted(MEASURE_STEPS, (STEP / n.value).fillna(1).clip(upper=STEP) - 1e-12)]
        values = rounded(exact, pd.Series(step, exact.index) if self.limit else 1e-6, side)
        return shown(values, pd.concat([count.is_small for count in (n, *needs)], axis=1).any(axis=1))
