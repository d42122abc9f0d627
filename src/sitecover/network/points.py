"""A score in points, which hospitals share at fixed places between 0 and 1, as the risks of one logistic line."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from sitecover.calibrators.risks import Scale
from sitecover.network.bounds import Stays

Sites = dict[str, dict[int, Stays]]


def fitted(grid: Scale, sites: Sites) -> Scale:
    """As in int_sitecover__scales, on the stays whose points are bounded. Any rising line gives the same sets."""
    runs = [
        (size, label, (low + high) / 2)
        for site in sites.values()
        for label, stays in site.items()
        for size, low, high in zip(stays.sizes, stays.low, stays.high, strict=True)
        if low > 0 and high < 1
    ]
    sizes, labels, places = np.array(runs or [(1, 0, 0.0)]).T
    centre = np.average(places, weights=sizes)
    spread = np.sqrt(np.average((places - centre) ** 2, weights=sizes)) or 1.0

    def loss(line: np.ndarray) -> float:
        log_odds = line[0] + line[1] * (places - centre) / spread
        return sizes @ (np.logaddexp(0, log_odds) - labels * log_odds) + 0.05 * line[1] ** 2

    at_centre, slope = minimize(loss, [0, 1], bounds=[(-12, 12), (0.01, 3)]).x
    slope /= spread
    return replace(
        grid, intercept=float(at_centre + slope * (grid.intercept - centre)), slope=float(slope * grid.slope)
    )


def as_risks(sites: Sites, scale: Scale) -> Sites:
    grid = Scale.named(scale.name)

    def risks(places: np.ndarray) -> np.ndarray:
        found = scale.risks(((places - grid.intercept) / grid.slope).round(6))
        return np.where((places == 0) | (places == 1), places, found)

    return {
        site_id: {label: replace(stays, low=risks(stays.low), high=risks(stays.high)) for label, stays in site.items()}
        for site_id, site in sites.items()
    }
