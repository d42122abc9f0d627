"""All that a site's published ranks tell of its stays: bounds on every risk, and on what follows from risks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor, nextafter
from typing import NamedTuple

import numpy as np


class Span(NamedTuple):
    """The stays at these ranks, and all between, have a risk in this bucket."""

    first_rank: int
    last_rank: int
    risk_from: float
    risk_to: float


class Bounds(NamedTuple):
    at_least: float
    at_most: float


@dataclass(frozen=True)
class Stays:
    """Stays with one outcome, in runs: `sizes[i]` of them have a risk from `low[i]` to `high[i]`, both included."""

    label: int
    sizes: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def from_spans(cls, label: int, n: int, spans: Iterable[Span]) -> "Stays":
        """A stay between two published ranks lies between their buckets."""
        runs, reached = [], 0
        worst, best = ((0.0, 0.0), (1.0, 1.0))[:: 1 if label else -1]
        buckets = [(first, last, (low, high if high == 1 else nextafter(high, 0))) for first, last, low, high in spans]
        for first, last, bucket in [*sorted(buckets), (n + 1, n, best)]:
            runs.append((first - reached - 1, min(*worst, *bucket), max(*worst, *bucket)))
            runs.append((last - max(first - 1, reached), *bucket))
            worst, reached = bucket, max(last, reached)
        return cls(label, *map(np.array, zip(*(run for run in runs if run[0] > 0), strict=True)))

    @classmethod
    def pooled(cls, parts: Sequence["Stays"]) -> "Stays":
        columns = zip(*((part.sizes, part.low, part.high) for part in parts), strict=True)
        return cls(parts[0].label, *map(np.concatenate, columns))

    @property
    def n(self) -> int:
        return int(self.sizes.sum())

    @property
    def best_scores(self) -> np.ndarray:
        return 1 - self.high if self.label else self.low

    @property
    def worst_scores(self) -> np.ndarray:
        return 1 - self.low if self.label else self.high

    def worst_score_at(self, rank: int) -> float:
        """The most that the rank-th smallest score can be. It is infinite if there are fewer stays."""
        order = np.argsort(self.worst_scores)
        return float(np.append(self.worst_scores[order], np.inf)[np.searchsorted(self.sizes[order].cumsum(), rank)])

    def missed(self, threshold: float) -> Bounds:
        return Bounds(*(int(self.sizes @ (scores > threshold)) for scores in (self.best_scores, self.worst_scores)))


def own_rank(n: int, alpha: float) -> int:
    """Counted from the worst: the stay whose score is the site's own threshold."""
    return floor(n * Fraction(str(alpha))) + 1


def auroc(others: Stays, events: Stays) -> Bounds:
    def share_of_pairs(of_others: np.ndarray, of_events: np.ndarray, with_ties: bool) -> float:
        order = np.argsort(of_others)
        places = np.searchsorted(of_others[order], of_events, "right" if with_ties else "left")
        return float(events.sizes @ np.append(0, others.sizes[order].cumsum())[places] / (events.n * others.n))

    return Bounds(share_of_pairs(others.high, events.low, False), share_of_pairs(others.low, events.high, True))


def expected_events(*stays: Stays) -> Bounds:
    return Bounds(sum(part.sizes @ part.low for part in stays), sum(part.sizes @ part.high for part in stays))


def share_of_sets(stays: Sequence[Stays], thresholds: Sequence[float], with_empty: bool) -> Bounds:
    """Of the sets that hold both labels, and `with_empty` those that hold neither."""
    runs = Stays.pooled(stays)
    surely = np.array([runs.high <= thresholds[0], 1 - runs.low <= thresholds[1]])
    possibly = np.array([runs.low <= thresholds[0], 1 - runs.high <= thresholds[1]])
    least = surely.all(axis=0) | (with_empty & ~possibly.any(axis=0))
    most = possibly.all(axis=0) | (with_empty & ~surely.any(axis=0))
    return Bounds(float(runs.sizes @ least / runs.n), float(runs.sizes @ most / runs.n))
