"""The audit's questions, answered as far as counts allow, and the decision that follows."""

from dataclasses import dataclass

from scipy.stats import binom

from sitecover import package
from sitecover.network import bounds, standing
from sitecover.network.bounds import Bounds
from sitecover.network.standing import Standing
from sitecover.network.thresholds import LABELS, Network

MOST_UNDECIDED = standing.LIMITS["answers"]["most"]


@dataclass(frozen=True)
class Answer:
    answer: str = "unknown"
    bounds: Bounds | None = None
    threshold: float | None = None
    n: int | None = None
    n_shown: int | None = None
    failing: tuple[str, ...] = ()


def evidence(network: Network, sites: list[Standing]) -> dict[str, Answer]:
    failing = tuple(site.site_id for site in sites if site.is_short or site.is_weak)
    n_shown = sum(site.is_within_margin and not (site.is_short or site.may_be_weak) for site in sites)
    n_rarer = min(sum(stays.n for stays in network.having(label).values()) for label in LABELS)
    least = standing.LIMITS["enough_events"]["least"]
    return dict.fromkeys(package.questions(), Answer()) | {
        "covers_events": _covers(network, sites, 1),
        "covers_non_events": _covers(network, sites, 0),
        "every_site": Answer(_said(bool(failing), n_shown == len(sites)), None, None, len(sites), n_shown, failing),
        **(_of_whole_sites(network, sites) if network.whole_sites else {}),
        **({"percentages": Answer()} if network.is_in_points else {}),
        "enough_events": Answer(_said(n_rarer < least, True), threshold=least, n=n_rarer),
    }


def decision(network: Network, sites: list[Standing], answers: dict[str, Answer]) -> str:
    """The audit's, but also limited by a sign of a fault that counts cannot settle, or an outcome that was withheld."""
    allowed = [package.allowed_by(question, found.answer) for question, found in answers.items()]
    has_gap = any(answers[question].answer == "unknown" for question in ("answers", "believable"))
    has_gap |= any(site.may_be_weak for site in sites) or len(network.whole_sites) < len(network.sites)
    return max(allowed + ["supported_with_limits"] * has_gap, key=list(package.decisions()).index)


def _said(is_no: bool, is_yes: bool) -> str:
    return "no" if is_no else "yes" if is_yes else "unknown"


def _covers(network: Network, sites: list[Standing], label: int) -> Answer:
    """Each site is counted at the cut-off that the others give."""
    found, least = (
        [site.coverage[label] for site in sites if label in site.coverage],
        1 - network.alpha - network.margin,
    )
    if len(found) < 2:
        return Answer(threshold=least)
    n, misses = (
        sum(one.n for one in found),
        Bounds(*map(sum, zip(*(one.held_out_misses for one in found), strict=True))),
    )
    coverage = standing.covered(misses, n)
    is_under = binom.sf(misses.at_least - 1, n, network.alpha) <= standing.LEVELS[label]
    is_within = standing.is_within_margin(misses, n, network)
    return Answer(_said(is_under and coverage.at_most < least - 1e-12, is_within), coverage, least, n)


def _of_whole_sites(network: Network, sites: list[Standing]) -> dict[str, Answer]:
    """These need both outcomes of a site."""
    others, events = network.pooled
    auroc, least, most = network.auroc, standing.LEAST_AUROC, standing.MOST_AUROC
    may_leak = any(site.may_leak for site in sites)
    needed = max(least, 0.5 + 1.96 * standing.auroc_error(others, events, 0.5))
    undecided = bounds.share_of_sets([others, events], [one.value for one in network.thresholds], with_empty=True)
    wrong = tuple(site.site_id for site in sites if site.is_miscalibrated)
    is_wrong = bool(wrong) or standing.chance_of_ratio(others, events) <= standing.PERCENTAGES["level"]
    return {
        "ranks": Answer(_said(auroc.at_most < needed, auroc.at_least >= needed), auroc, least),
        # Counts give no slope, so percentages are never shown to be right.
        "percentages": Answer(_said(is_wrong, False), standing.observed_to_expected(others, events), failing=wrong),
        "answers": Answer(
            _said(undecided.at_least > MOST_UNDECIDED, undecided.at_most <= MOST_UNDECIDED), undecided, MOST_UNDECIDED
        ),
        "believable": Answer(_said(auroc.at_least > most, auroc.at_most <= most and not may_leak), auroc, most),
    }
