"""Each site's standing. A fault or a merit is shown only if it holds wherever in their bounds the risks lie."""

from dataclasses import dataclass
from math import inf, sqrt

import numpy as np
from scipy.stats import binom, norm, poisson

from sitecover import package
from sitecover.network import bounds
from sitecover.network.bounds import Bounds, Stays
from sitecover.network.thresholds import LABELS, Network

LIMITS = package.questions()
AT_SITES, PERCENTAGES = LIMITS["every_site"], LIMITS["percentages"]
LEVELS = LIMITS["covers_non_events"]["level"], LIMITS["covers_events"]["level"]
LEAST_AUROC, USUAL_AUROC, MOST_AUROC = (
    LIMITS["ranks"]["least"],
    AT_SITES["usual_auroc"][0],
    LIMITS["believable"]["most"],
)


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
    def is_at_target(self) -> bool:
        return sum(coverage.is_at_target for coverage in self.coverage.values()) == 2

    @property
    def is_within_margin(self) -> bool:
        return sum(coverage.is_within_margin for coverage in self.coverage.values()) == 2


def standings(network: Network) -> list[Standing]:
    coverages, whole = [_coverages(network, label) for label in LABELS], network.whole_sites
    aurocs = {site_id: bounds.auroc(*stays) for site_id, stays in whole.items()}
    chances = np.array([chance_of_ratio(*stays) for stays in whole.values()])
    are_wrong = dict(zip(whole, _holm(chances, PERCENTAGES["level"]), strict=True))
    return [
        Standing(
            site_id,
            {label: coverages[label][site_id] for label in network.sites[site_id]},
            aurocs.get(site_id),
            site_id in whole and aurocs[site_id].at_most < _weak_under(network, *whole[site_id]),
            bool(are_wrong.get(site_id)) and not network.is_in_points,
        )
        for site_id in sorted(network.sites)
    ]


def _weak_under(network: Network, others: Stays, events: Stays) -> float:
    """The AUROC under which a site is weak, as in sitecover__site_performance."""
    usual = float(np.clip(sum(network.auroc) / 2, *AT_SITES["usual_auroc"]))
    z = norm.isf(AT_SITES["weak_level"] / len(network.whole_sites))
    return min(LEAST_AUROC, float(usual - z * auroc_error(others, events, usual)))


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
            is_within_margin(misses, stays.n, network),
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


def is_within_margin(misses: Bounds, n: int, network: Network) -> bool:
    return bool(binom.cdf(misses.at_most, n, min(network.alpha + network.margin, 0.999999)) <= AT_SITES["margin_level"])


def auroc_error(others: Stays, events: Stays, auroc: float) -> float:
    """Hanley and McNeil's standard error, where the true value is `auroc`."""
    pairs = 1 + (events.n - 1) * (1 - auroc) / (2 - auroc) + (others.n - 1) * auroc / (1 + auroc)
    return sqrt(auroc * (1 - auroc) * pairs / (others.n * events.n))


def observed_to_expected(others: Stays, events: Stays) -> Bounds:
    least, most = bounds.expected_events(others, events)
    return Bounds(float(events.n / most), float(events.n / least) if least else inf)


def chance_of_ratio(others: Stays, events: Stays) -> float:
    """The one-sided p-value against observed over expected being within its limits."""
    least, most = bounds.expected_events(others, events)
    return float(
        min(poisson.sf(events.n - 1, PERCENTAGES["most"] * most), poisson.cdf(events.n, PERCENTAGES["least"] * least))
    )
