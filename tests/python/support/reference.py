"""The method written again, plainly, from the paper. It shares no code with the product."""

from fractions import Fraction
from itertools import product
from math import ceil, inf

import numpy as np
from scipy.optimize import linprog
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.metrics import mean_pinball_loss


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
    for label, candidates in enumerate(candidate_scores(test).T):
        test_cells = cell(test, np.full(len(test), label))
        thresholds = {name: quantile(scores[cells == name], alpha) for name in set(test_cells)}
        sets.append(candidates <= np.array([thresholds[name] for name in test_cells]))
    return np.column_stack(sets)


def new_site_label_threshold(others, calibration, label, alpha, delta=0.2):
    """`others` holds the stays of every other site that did not train the predictor."""
    own = []
    for _, site in others[others.outcome == label].groupby("site_id"):
        own.append(sorted(true_scores(site))[ceil(len(site) * (1 - Fraction(str(alpha)))) - 1])
    return max(quantile(own, delta / 2), quantile(true_scores(calibration[calibration.outcome == label]), alpha))


def panel_sets(calibration, test, part, groupings, alpha):
    """The union of the Mondrian sets of each grouping, within the parts that `part(stays, labels)` names."""
    cells = [lambda stays, labels, of=of: part(stays, labels) + of(stays).astype(str).to_numpy() for of in groupings]
    return np.any([mondrian_sets(calibration, test, cell, alpha) for cell in cells], axis=0)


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


def weighted_sets(calibration, test, name, alpha):
    """Mask weighting, in fractions."""
    scores, states = true_scores(calibration), calibration[name].isna().to_numpy()
    test_states = test[name].isna().to_numpy()
    weight = {
        g: Fraction(int(sum(test_states == g)) + 1, len(test) + 2)
        / Fraction(int(sum(states == g)) + 1, len(states) + 2)
        for g in (False, True)
    }
    order = np.argsort(scores)
    running = np.cumsum([weight[g] for g in states[order]])
    needed = {g: (1 - Fraction(str(alpha))) * (running[-1] + weight[g]) for g in weight}
    thresholds = {
        g: next((s for s, w in zip(scores[order], running, strict=True) if w >= needed[g]), inf) for g in weight
    }
    return candidate_scores(test) <= np.array([thresholds[g] for g in test_states])[:, None]


def candidate_scores(stays):
    return np.column_stack([stays.risk, 1 - stays.risk])


def is_in_conditional_set(basis, scores, row, score, alpha):
    """The augmented LP, solved afresh: a label is in when the test point's dual variable is below 1 - alpha.

    The score is taken a little lower, since a tie with the cutoff is in the set.
    """
    rows = np.vstack([basis, row])
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    objective = -np.r_[scores, score - 1e-7]
    result = linprog(objective, A_eq=rows.T, b_eq=np.zeros(len(row)), bounds=(-alpha, 1 - alpha), options=tight)
    return result.x[-1] < 1 - alpha - 1e-8


def learned_thresholds(selection, names, alpha):
    """The risk learner, the mask learner and the chosen lambda."""

    def learner(stays, columns):
        def inputs(part):
            return np.column_stack([part.risk, *(part[name].isna() for name in columns)])

        model = HistGradientBoostingRegressor(
            loss="quantile",
            quantile=1 - alpha,
            max_iter=40,
            max_leaf_nodes=4,
            min_samples_leaf=100,
            l2_regularization=10,
            early_stopping=False,
        ).fit(inputs(stays), true_scores(stays))
        return lambda part: model.predict(inputs(part))

    sites, worst = sorted(set(selection.site_id)), dict.fromkeys([0, 0.5, 1], 0)
    for fold in (sites[::2], sites[1::2]):
        by_risk, by_mask = (learner(selection[~selection.site_id.isin(fold)], columns) for columns in ([], names))
        for site, weight in product(fold, worst):
            part = selection[selection.site_id == site]
            blend = (1 - weight) * by_risk(part) + weight * by_mask(part)
            worst[weight] = max(worst[weight], mean_pinball_loss(true_scores(part), blend, alpha=1 - alpha))
    return learner(selection, []), learner(selection, names), min(worst, key=lambda weight: round(worst[weight], 11))


def residual_sets(calibration, test, baseline, alpha):
    threshold = quantile(true_scores(calibration) - baseline(calibration), alpha)
    return candidate_scores(test) - baseline(test)[:, None] <= threshold


# A, D and B in the paper's population table, by (w0, shift, rule).
POPULATION_TABLE = {
    (0.5, 0.0, "pooled"): (0.0190, 0.1190, 0.1190),
    (0.5, 0.0, "mask"): (0.0000, 0.1000, 0.1000),
    (0.5, 0.12, "pooled"): (0.0736, 0.1736, 0.1736),
    (0.5, 0.12, "mask"): (0.0545, 0.1545, 0.1545),
    (0.8, 0.0, "pooled"): (0.0524, 0.1076, 0.1076),
    (0.8, 0.0, "mask"): (0.0600, 0.1000, 0.1000),
    (0.8, 0.12, "pooled"): (0.0306, 0.1294, 0.1294),
    (0.8, 0.12, "mask"): (0.0600, 0.1218, 0.1218),
}
