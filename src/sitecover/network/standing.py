"""Each site's standing. A fault or a merit is shown only if it holds wherever in their bounds the risks lie."""

from dataclasses import dataclass
from math import inf, sqrt

import numpy as np
from scipy.stats import binom, gamma, norm

from sitecover.network import bounds
from sitecover.network.bounds import Bounds, Stays
from sitecover.network.thresholds import LABELS, MARGIN, Network

# As in the `verdicts` macro, sitecover__site_performance and sitecover__evidence.
LEVELS, RATIO_LIMITS = (0.005, 0.02), (0.8, 1.25)
LEAST_AUROC, USUAL_AUROC, MOST_AUROC = 0.6, 0.7, 0.97


@dataclass(frozen=True)
class Coverage:
    """Of one outcome. The bounds and `is_at_target` are at the network's cut-off. The rest is judged, as in an audit,
    at the cut-off that the other sites give."""

    n: int
    bounds: Bounds
    is_at_target: bool
    held_out_misses: Bounds
    verdict: str
    is_within_margin: bool


@dataclass(frozen=True)
class Standing:
    """What needs an outcome that was withheld is absent from `coverage`, or None."""

    site_id: str
    coverage: dict[int, Coverage]
    auroc: Bounds | None
    is_weak: bool
    is_miscalibrated: bool

    @property
    def is_short(self) -> bool:
        return any(coverage.verdict == "under" for coverage in self.coverage.values())

    @property
    def may_be_weak(self) -> bool:
        """Counts seldom show an AUROC to be under 0.6, but they can show that it is far under the usual."""
        return self.auroc is not None and self.auroc.at_least < LEAST_AUROC and self.auroc.at_most < USUAL_AUROC

    @property
    def may_leak(self) -> bool:
        """Bounds that are merely wide also reach over 0.97, and are no sign of a leak."""
        return self.auroc is not None and self.auroc.at_least > 0.85 and self.auroc.at_most > MOST_AUROC

    @property
    def is_within_margin(self) -> bool:
        return sum(coverage.is_within_margin for coverage in self.coverage.values()) == 2


def standings(network: Network) -> list[Standing]:
    coverages, n_whole = [_coverages(network, label) for label in LABELS], len(network.whole_sites)
    found = []
    for site_id in sorted(network.sites):
        coverage = {label: coverages[label][site_id] for label in network.sites[site_id]}
        if whole := network.whole_sites.get(site_id):
            auroc = bounds.auroc(*whole)
            is_weak = auroc.at_most < min(LEAST_AUROC, USUAL_AUROC - norm.isf(0.05 / n_whole) * auroc_error(*whole))
            found.append(Standing(site_id, coverage, auroc, bool(is_weak), is_miscalibrated(*whole, 0.025 / n_whole)))
        else:
            found.append(Standing(site_id, coverage, None, False, False))
    return found


def _coverages(network: Network, label: int) -> dict[str, Coverage]:
    sites, alpha, threshold = network.having(label), network.alpha, network.thresholds[label].value
    if not sites:
        return {}
    held_out = [_held_out_misses(network, label, site_id) for site_id in sites]
    n, (fewest, most) = np.array([stays.n for stays in sites.values()]), np.array(held_out).T
    # Each verdict holds if it would with the misses as they suit it least, and is ruled out if it would not as they
    # suit it best.
    under, maybe_under = (_holm(binom.sf(misses - 1, n, alpha), LEVELS[label]) for misses in (fewest, most))
    over, maybe_over = (_holm(binom.cdf(misses, n, alpha), LEVELS[label]) for misses in (most, fewest))
    verdicts = np.select(
        [under, maybe_under, n * alpha < 5 - 1e-9, over, maybe_over],
        ["under", "unknown", "too_few", "over", "unknown"],
        "consistent",
    )
    return {
        site_id: Coverage(
            stays.n,
            covered(stays.missed(threshold), stays.n),
            network.own_thresholds[label][site_id] <= threshold,
            misses,
            str(verdict),
            is_within_margin(misses, stays.n, alpha),
        )
        for (site_id, stays), misses, verdict in zip(sites.items(), held_out, verdicts, strict=True)
    }


def _held_out_misses(network: Network, label: int, site_id: str) -> Bounds:
    """The other sites' counts may be too coarse to give a cut-off. No site passes on that alone, since the upper bound
    holds at the network's cut-off too."""
    stays = network.sites[site_id][label]
    if len(network.own_thresholds[label]) < 2:
        return Bounds(0, stays.n)
    fewest, most = stays.missed(network.threshold(label, site_id).value)
    return Bounds(fewest, max(most, stays.missed(network.thresholds[label].value).at_most))


def _holm(p_values: np.ndarray, level: float) -> np.ndarray:
    ordered = np.sort(p_values)
    steps = np.maximum.accumulate(ordered * np.arange(len(ordered), 0, -1))
    return steps[np.searchsorted(ordered, p_values)] <= level


def covered(misses: Bounds, n: int) -> Bounds:
    return Bounds(1 - misses.at_most / n, 1 - misses.at_least / n)


def is_within_margin(misses: Bounds, n: int, alpha: float) -> bool:
    return bool(binom.cdf(misses.at_most, n, min(alpha + MARGIN, 0.999999)) <= 0.05)


def auroc_error(others: Stays, events: Stays) -> float:
    """The standard error of a score that ranks by chance."""
    return sqrt((others.n + events.n + 1) / (12 * others.n * events.n))


def observed_to_expected(others: Stays, events: Stays) -> Bounds:
    least, most = bounds.expected_events(others, events)
    return Bounds(float(events.n / most), float(events.n / least) if least else inf)


def is_miscalibrated(others: Stays, events: Stays, level: float) -> bool:
    """Whether observed over expected is outside its limits, by more than chance at a one-sided `level`."""
    ratio, n = observed_to_expected(others, events), events.n
    return bool(
        ratio.at_least * gamma.ppf(level, n) / n > RATIO_LIMITS[1]
        or ratio.at_most * gamma.isf(level, n + 1) / n < RATIO_LIMITS[0]
    )
