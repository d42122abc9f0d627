"""A network's thresholds as the rows of a frozen calibrator (docs/reference/formats.md)."""

from typing import Any

import numpy as np

from sitecover.calibrators.document import STORE_FORMAT, Row
from sitecover.calibrators.risks import Scale
from sitecover.network.bounds import Stays
from sitecover.network.thresholds import Network


def calibrator(network: Network, name: str, version: int, header: dict[str, Any]) -> list[Row]:
    """`header` has what the counts do not say: the predictor, the settings, and when and by what it was frozen."""
    cuts = _band_cuts(network)
    header = header | cuts | {"rule": network.rule, "alpha": network.alpha, "odds_factor": 1.0, "assignment": 1}
    rows = [header | {"part": "calibrator", "calibrate_on": "counts"}]
    for label, threshold in enumerate(network.thresholds):
        cell = {"part": "threshold", "label": label, "cell": f"label {label}", "group_number": 1}
        cell |= {"is_measurement": False, "n": threshold.n, "rank": threshold.rank, "threshold": threshold.value}
        rows += [cell | {"risk_band": band} for band in (1, 2, 3, 4)]
    sites: list[Row] = [
        {"part": "site", "site_id": site_id} | _counts(*stays, network.thresholds[1].value, cuts["upper_tercile"])
        for site_id, stays in network.whole_sites.items()
    ]
    if sites:
        counted = sites[0].keys() - {"part", "site_id"}
        rows += [*sites, {"part": "site"} | {count: sum(site[count] for site in sites) for count in counted}]
    return [{"name": name, "version": version, "format_version": STORE_FORMAT} | row for row in rows]


def score_range(network: Network, scale: Scale) -> Row:
    """What new scores are checked against. The files do not bound the lowest, so it starts at 0 or below."""
    runs = [stays for site in network.sites.values() for stays in site.values()]
    edges = {edge for stays in runs for edge in (*stays.low, *stays.high) if 0 < edge < 1}
    scores = [score for score in map(scale.score, edges) if score is not None]
    return {"low": min(0.0, *scores), "high": max(scores)} if scores and scale.name != "probability" else {}


def _band_cuts(network: Network) -> dict[str, float]:
    """They change no set. The monitor watches the share of risks in the top third."""
    cuts = [1 / 3, 1 / 2, 2 / 3]
    if sent := [stays for site in network.sites.values() for stays in site.values()]:
        runs = Stays.pooled(sent)
        cuts = np.quantile(runs.low, cuts, weights=runs.sizes, method="inverted_cdf").tolist()
    return dict(zip(("lower_tercile", "median_risk", "upper_tercile"), cuts, strict=True))


def _counts(others: Stays, events: Stays, threshold: float, upper_tercile: float) -> Row:
    """The middle of its bounds stands for the top third. The fewest misses do for the misses, which hides no rise."""
    runs = Stays.pooled([others, events])
    return {
        "n": runs.n,
        "n_high": int(runs.sizes @ (runs.low >= upper_tercile) + runs.sizes @ (runs.high >= upper_tercile)) // 2,
        "n_events": events.n,
        "n_judged_events": events.n,
        "n_judged_missed": events.missed(threshold).at_least,
    }
