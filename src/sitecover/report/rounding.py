"""The report's privacy: small counts become a range, and the rest are rounded. See docs/concepts/privacy.md.

A figure about patients leaves through `Rounding.count` or `Rounding.measure`, or is worked out from what they give.
Verdicts rest on exact counts, and privacy/verdicts.py keeps them from giving one away.
"""

from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd

HIDDEN = "suppressed"
SMALL_COUNT = 10
STEP = 5
MEASURE_STEPS = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5])
Z = 1.959963984540054
Columns = dict[str, pd.Series]
Tables = dict[str, pd.DataFrame]


def either(condition: pd.Series, chosen: pd.Series | float | str, other: pd.Series) -> pd.Series:
    """`other.mask(condition, chosen)`, without the checks that make it slow. A report calls it hundreds of times."""
    if not all(part.index.equals(other.index) for part in (condition, chosen) if isinstance(part, pd.Series)):
        raise ValueError("Figures of different rows were combined.")
    values = np.where(condition.to_numpy(bool), np.asarray(chosen), other.to_numpy())
    return pd.Series(values, other.index, values.dtype)


def shown(values: pd.Series, is_hidden: pd.Series) -> pd.Series:
    return either(is_hidden, HIDDEN, values.astype(object))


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

    def where(self, condition: pd.Series, other: "Count") -> "Count":
        return Count(*(either(condition, vars(self)[name], vars(other)[name]) for name in vars(self)))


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
            columns[f"{name}_{end}"] = shown(rounded(np.minimum(np.maximum(limit, 0), 1), 1e-6, side), self.n.is_small)
        return columns


def rounded(values: pd.Series, step: pd.Series | float, side: int = 0) -> pd.Series:
    """To a multiple of `step`: the nearest, or with a `side` of -1 or 1 the next below or above."""
    size = step.reindex(values.index).to_numpy() if isinstance(step, pd.Series) else step
    steps = (values.astype(float).to_numpy() / size).round(6)
    return pd.Series(((side * np.ceil(side * steps) if side else steps.round()) * size).round(6) + 0.0, values.index)


def missed(coverage: pd.Series, n: pd.Series) -> pd.Series:
    return either(n == 0, 0, (1 - coverage.astype(float)) * n)


def to_digits(values: pd.Series, n_digits: int, side: int) -> pd.Series:
    """To significant digits: with a `side` of -1 or 1, the next below or above."""
    values = values.astype(float)
    scale = 10.0 ** (n_digits - 1 - np.floor(np.log10(values.where(values > 0, 1).clip(lower=1e-300))))
    digits = side * np.ceil(side * (values * scale).round(6)) + 0.0
    return (digits / scale).map(lambda value: float(f"{value:.12g}"))


@dataclass(frozen=True)
class Rounding:
    """Counts up to `limit` are small. A limit of 0 leaves every figure exact."""

    limit: int

    @property
    def least_shown(self) -> int:
        return STEP * (self.limit // STEP + 1)

    def count(self, exact: pd.Series, wide_from: pd.Series | float = np.nan) -> Count:
        """A count may be a mean over assignments, and so not whole.

        Where a verdict tells that it is `wide_from` or more, the small range takes in the next one up.
        """
        exact = exact.astype(float).round(6)
        if not self.limit:
            return Count(exact, exact, exact, exact < 0)
        counts, wide = exact.to_numpy(), pd.Series(wide_from, exact.index, float).to_numpy()
        value = np.maximum(STEP * np.floor(counts / STEP + 0.5), self.least_shown)
        is_least, is_small = value == self.least_shown, counts <= self.limit
        is_wide = is_least & ~np.isnan(wide)
        low = np.select([is_wide, is_small, is_least], [wide, 0, self.limit], value - STEP / 2)
        high = np.where(is_small & ~is_wide, self.limit, value + STEP / 2)
        value = np.where(is_small | is_wide, (low + high) / 2, value)
        return Count(*(pd.Series(part, exact.index) for part in (low, value, high, is_small | is_wide)))

    def plus(self, one: Count, other: Count) -> Count:
        low, value = one.low + other.low, one.value + other.value
        return Count(low, rounded(value, STEP) if self.limit else value, one.high + other.high, low < self.limit)

    def rest(self, whole: Count, part: Count) -> Count:
        """What subtraction gives. If that may be small, it takes in the whole range of small counts."""
        low, value, high = whole.low - part.high, whole.value - part.value, whole.high - part.low
        is_small = (low < self.limit) & (self.limit > 0)
        high = np.maximum(high, self.limit)
        return Count(either(is_small, 0, low), either(is_small, high / 2, value), high, is_small)

    def unless_none(self, exact: pd.Series) -> pd.Series:
        """For a count of stays with a problem, where it matters that there are none."""
        return self.count(exact).column().mask(exact == 0, 0)

    def coverage(self, rate: pd.Series, n: pd.Series, wide_from: pd.Series | float = np.nan) -> Share:
        """The stays that were missed are the count that is rounded."""
        return self.share(self.count(missed(rate, n), wide_from), self.count(n)).complement()

    def share(self, part: Count, whole: Count) -> Share:
        rest = self.rest(whole, part)
        at_least, at_most = part.low / whole.high, np.minimum(part.high / whole.low, 1)
        at_least = either(rest.is_small, np.maximum(np.minimum(at_least, 1 - self.limit / whole.low), 0), at_least)
        at_least, at_most = either(whole.is_small, 0, at_least), either(rest.is_small | whole.is_small, 1, at_most)
        is_hidden = part.is_small | rest.is_small | whole.is_small
        value = either(is_hidden, (at_least + at_most) / 2, part.value / whole.value)
        return Share(at_least, value, at_most, is_hidden, whole)

    def ratio(self, observed: Count, expected: Count, name: str = "observed_to_expected") -> Columns:
        """With the bounds that the rounding of both allows."""
        is_hidden = observed.is_small | expected.is_small
        quotients = {
            name: rounded(observed.value / expected.value.where(expected.value > 0), 1e-6),
            f"{name}_at_least": rounded(observed.low / expected.high.where(expected.high > 0), 1e-6, -1),
            f"{name}_at_most": rounded(observed.high / expected.low.where(expected.low > 0), 1e-6, 1),
        }
        return {column: shown(values, is_hidden & expected.value.notna()) for column, values in quotients.items()}

    def measure(self, exact: pd.Series, n: Count, side: int = 0, needs: tuple[Count, ...] = ()) -> pd.Series:
        """A figure that is no share, such as an AUROC, in steps worth five of its `n` patients or more.

        It is withheld if they are few, or if any count that it `needs` is.
        """
        step = MEASURE_STEPS[np.searchsorted(MEASURE_STEPS, np.minimum((STEP / n.value).fillna(1), STEP) - 1e-12)]
        values = rounded(exact, pd.Series(step, exact.index) if self.limit else 1e-6, side)
        return shown(values, reduce(or_, (count.is_small for count in needs), n.is_small))
