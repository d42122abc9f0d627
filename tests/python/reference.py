"""The method written again, plainly, from the paper. It shares no code with the product."""

from fractions import Fraction
from math import ceil, inf

import numpy as np


def rank(n, alpha):
    return ceil((n + 1) * (1 - Fraction(str(alpha))))


def quantile(scores, alpha):
    place = rank(len(scores), alpha)
    return sorted(scores)[place - 1] if place <= len(scores) else inf


def true_scores(stays):
    return np.where(stays.outcome == 1, 1 - stays.risk, stays.risk)


def mondrian_sets(calibration, test, cell, alpha):
    """Stays by labels. `cell(stays, labels)` gives each stay's cell as a string."""
    scores, cells = true_scores(calibration), cell(calibration, calibration.outcome.to_numpy())
    sets = []
    for label, candidate_scores in enumerate([test.risk, 1 - test.risk]):
        test_cells = cell(test, np.full(len(test), label))
        thresholds = {name: quantile(scores[cells == name], alpha) for name in set(test_cells)}
        sets.append(candidate_scores.to_numpy() <= np.array([thresholds[name] for name in test_cells]))
    return np.column_stack(sets)


def eligible(selection, names):
    counts = {name: selection[name].isna().sum() for name in names}
    n = len(selection)
    return [name for name, k in counts.items() if n <= 10 * k <= 9 * n and min(k, n - k) >= 100]


def select(selection, names):
    def spread(name):
        shares = [Fraction(int(site[name].isna().sum()), len(site)) for _, site in selection.groupby("site_id")]
        return max(shares) - min(shares)

    best = max(sorted(eligible(selection, names)), key=spread)
    return best, float(spread(best))


def gaps(n, error, weighting):
    """The pooled gap, A, D and B from arrays of sites by groups."""
    complete = (n > 0).all(axis=1)
    n, error = n[complete], error[complete]
    w = n.sum(axis=1) / n.sum() if weighting == "patient" else np.full(len(n), 1 / len(n))
    return {
        "pooled_gap": np.abs((n * error).sum(axis=0) / n.sum(axis=0)).max(),
        "a": np.abs(w @ error).max(),
        "d": (w @ np.abs(error)).max(),
        "b": w @ np.abs(error).max(axis=1),
    }
