"""Mending, flags, gains and ratios, worked out stay by stay with NumPy, SciPy and scikit-learn."""

from fractions import Fraction
from math import ceil, floor

import numpy as np
from scipy import stats
from scipy.special import expit, logit
from sklearn.isotonic import IsotonicRegression
from sklearn.linear_model import LogisticRegression


def line(x, outcome):
    """The log odds of the penalised logistic line, as a function."""
    fit = LogisticRegression(C=10, tol=1e-12, max_iter=1000).fit(((x - x.mean()) / x.std(ddof=0)).to_frame(), outcome)
    return lambda values: fit.intercept_[0] + fit.coef_[0, 0] * (values - x.mean()) / x.std(ddof=0)


def venn_abers(score, outcome, at):
    p_0, p_1 = (IsotonicRegression().fit([*score, at], [*outcome, e]).predict([at])[0] for e in (0, 1))
    return p_1 / (1 - p_0 + p_1)


def shifts(mapped, outcome, site):
    """Each site's shift and standard error, and a new site's 80% range."""

    def sums(shift):
        p = expit(mapped + site.map(shift))
        return (outcome - p).groupby(site).sum(), (p * (1 - p)).groupby(site).sum()

    shift = 0.0 * outcome.groupby(site).sum()
    u, i = sums(shift)
    t2 = max(0, ((u**2 / i).sum() - u.sum() ** 2 / i.sum() - len(u) + 1) / (i.sum() - (i**2).sum() / i.sum()))
    for _ in range(3):
        shift = shift + ((t2 * u - shift) / (t2 * i + 1)).clip(-1, 1)
        u, i = sums(shift)
    w = i / (t2 * i + 1)
    error = np.sqrt(1 / (i + 1 / max(t2, 0.01)) + 2 / ((t2 * i + 1) ** 2 * w.sum()))
    reach = stats.t.ppf(0.9, len(u) - 2) * np.sqrt(t2 + 1 / w.sum())
    return shift, error, np.average(shift + u / i, weights=w) + np.array([-reach, reach])


def mended(stays, others, name):
    """The risks of `stays`, under the line and the shifts of `others`."""
    mapped = line(logit(others[name]), others.outcome)
    shift, _, _ = shifts(mapped(logit(others[name])), others.outcome, others.site_id)
    return expit(mapped(logit(stays[name])) + stays.site_id.map(shift).fillna(0))


def cutoff(scores, outcome, target, value, scope):
    """From these stays alone. For new_site, a site's own, which it lends to others."""
    if target == "flag_rate":
        values = np.unique(scores)
        n_flagged = len(scores) - np.searchsorted(np.sort(scores), values)
        return values[n_flagged <= floor(len(scores) * Fraction(str(value)))].min(initial=np.inf)
    deaths = np.sort(scores[outcome == 1])[::-1]
    if scope == "site":
        return deaths[np.flatnonzero(stats.binom.cdf(np.arange(len(deaths)), len(deaths), value) >= 0.9)[0]]
    rank = ceil((len(deaths) + (scope == "network")) * Fraction(str(value)))
    return deaths[rank - 1] if rank <= len(deaths) else -np.inf


def jackknife(stays, statistic):
    """The estimate, with its 95% delete-one-site interval."""
    others = np.array([statistic(stays[stays.site_id != site]) for site in stays.site_id.unique()])
    reach = stats.t.ppf(0.975, len(others) - 1) * np.sqrt((len(others) - 1) * others.var())
    return statistic(stays) + np.array([0, -reach, reach])


def log_ratio(stays, is_in, a, m):
    """Of the columns a over m, in a group against the rest, within sites."""
    own, rest = (stays[side[stays.index]].groupby("site_id")[[a, m]].sum() for side in (is_in, ~is_in))
    both = own[m] + rest[m]
    return np.log((own[a] * rest[m] / both).sum() / (rest[a] * own[m] / both).sum())
