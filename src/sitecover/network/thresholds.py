"""The rules `new_site_label` and `label`, from bounds on the sites' stays."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, inf

from sitecover import package
from sitecover.network.bounds import Bounds, Stays, auroc, own_rank

LABELS = (0, 1)


@dataclass(frozen=True)
class Threshold:
    """The `rank`-th smallest of `n` scores, which are sites' under new_site_label and stays' under label."""

    value: float
    n: int
    rank: int


@dataclass(frozen=True)
class Network:
    """`sites` has each site's stays by outcome, and lacks an outcome that was withheld."""

    sites: dict[str, dict[int, Stays]]
    alpha: float
    delta: float = package.defaults()["new_site_delta"]
    margin: float = package.defaults()["margin"]
    is_in_points: bool = False

    @property
    def sites_needed(self) -> int:
        """As in an audit, each site must leave enough others for a finite threshold."""
        return ceil(2 / Fraction(str(self.delta)))

    def having(self, label: int) -> dict[str, Stays]:
        return {site_id: stays[label] for site_id, stays in self.sites.items() if label in stays}

    @cached_property
    def whole_sites(self) -> dict[str, tuple[Stays, Stays]]:
        return {site_id: (stays[0], stays[1]) for site_id, stays in self.sites.items() if len(stays) == 2}

    @cached_property
    def pooled(self) -> list[Stays]:
        """By label, over the whole sites."""
        return [Stays.pooled([site[label] for site in self.whole_sites.values()]) for label in LABELS]

    @cached_property
    def auroc(self) -> Bounds:
        return auroc(*self.pooled)

    @cached_property
    def n_sites(self) -> int:
        """With the outcome that fewer of them sent."""
        return min(len(self.having(label)) for label in LABELS)

    @property
    def rule(self) -> str:
        return "new_site_label" if self.n_sites >= self.sites_needed else "label"

    @cached_property
    def own_thresholds(self) -> list[dict[str, float]]:
        """By label and site: the cautious edge of the bucket that holds the site's own rank."""
        return [
            {
                site_id: stays.worst_score_at(stays.n + 1 - own_rank(stays.n, self.alpha))
                for site_id, stays in self.having(label).items()
            }
            for label in LABELS
        ]

    @cached_property
    def thresholds(self) -> list[Threshold]:
        return [self.threshold(label) for label in LABELS]

    def threshold(self, label: int, without: str | None = None) -> Threshold:
        sites = {site_id: stays for site_id, stays in self.having(label).items() if site_id != without}
        if not sites:
            return Threshold(inf, 0, 1)
        pooled = Stays.pooled(list(sites.values()))
        rank = conformal_rank(pooled.n, self.alpha)
        if self.rule == "new_site_label":
            by_sites = _among_sites([self.own_thresholds[label][site_id] for site_id in sites], self.delta)
            # From rows, label's threshold is a floor. Its worst case is often no cut-off at all, so here it is a floor
            # only where the counts show that one is needed.
            if pooled.n - pooled.missed(by_sites.value).at_least >= rank:
                return by_sites
        return Threshold(pooled.worst_score_at(rank), pooled.n, rank)


def _among_sites(own_thresholds: Sequence[float], delta: float) -> Threshold:
    rank = conformal_rank(len(own_thresholds), delta / 2)
    return Threshold([*sorted(own_thresholds), inf][rank - 1], len(own_thresholds), rank)


def conformal_rank(n: int, alpha: float) -> int:
    return ceil((n + 1) * (1 - Fraction(str(alpha))))
