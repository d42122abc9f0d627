"""The paired bootstraps against a loop over draws."""

import numpy as np
import pandas as pd
import pytest

from sitecover.library.bootstrap import draw_multiplicities, paired_intervals

DRAWS = 200


def make_cells(test_sites):
    rng = np.random.default_rng(0)
    rows = []
    for assignment, sites in enumerate(test_sites):
        for site in sites:
            for is_missing in (False, True):
                n = 0 if (site, is_missing) == (1, True) else 40 + 10 * site
                rows += [
                    (assignment, rule, f"h{site}", is_missing, n, rng.binomial(n, 0.88))
                    for rule in ("pooled", "risk_3")
                ]
    cells = pd.DataFrame(rows, columns=["assignment", "rule", "site_id", "is_missing", "n", "n_covered"])
    return cells.assign(predictor="p", alpha=0.1, odds_factor=1.0)


def difference(rows, weights):
    """The rule's gap minus pooled's in one assignment, or None if the weights lose a state that it has."""
    gaps = {}
    for rule in ("pooled", "risk_3"):
        errors = []
        for state in (False, True):
            part = [r for r in rows if r.rule == rule and r.is_missing == state and r.n]
            if part and not sum(weights[r.site_id] for r in part):
                return None
            if part:
                errors.append(
                    sum(weights[r.site_id] * r.n_covered for r in part) / sum(weights[r.site_id] * r.n for r in part)
                    - 0.9
                )
        gaps[rule] = max(map(abs, errors))
    return gaps["risk_3"] - gaps["pooled"]


def site_averages(cells):
    by_site = {
        key: difference(list(part.itertuples()), {key[0]: 1}) for key, part in cells.groupby(["site_id", "assignment"])
    }
    return pd.Series(by_site).groupby(level=0).mean().to_numpy()


def ends(found, comparison):
    row = found.set_index("comparison").loc[comparison]
    return [row.difference, row.lower, row.upper, row.adjusted_lower, row.adjusted_upper]


def test_sites_share_their_multiplicity_and_lost_states_are_counted():
    cells = make_cells([[0, 1, 2], [2, 3, 4, 5], [0, 4, 5]])
    found = paired_intervals(cells, DRAWS, 6, seed=3).to_pandas()
    assignments = [list(part.itertuples()) for _, part in cells.groupby("assignment")]
    draws = [
        [difference(rows, {f"h{h}": m for h, m in enumerate(draw)}) for rows in assignments]
        for draw in draw_multiplicities(6, DRAWS, 3)
    ]
    observed, *kept = [np.mean(draw) for draw in draws if None not in draw]
    expected = 2 * observed - np.quantile(kept, [0.975, 0.025, 1 - 0.05 / 12, 0.05 / 12])
    assert ends(found, "pooled patients") == pytest.approx([observed, *expected])
    assert found.n_dropped.tolist() == [DRAWS - len(kept), 0]
    assert len(kept) < DRAWS

    observed, *means = draw_multiplicities(6, DRAWS, 3) @ site_averages(cells) / 6
    assert ends(found, "within sites") == pytest.approx(
        [observed, *np.quantile(means, [0.025, 0.975, 0.05 / 12, 1 - 0.05 / 12])]
    )


def test_unit_averages_when_each_assignment_tests_one_site():
    cells = make_cells([[site] for site in range(6) for _ in range(3)])
    found = paired_intervals(cells, DRAWS, 1, seed=0).to_pandas()
    observed, *means = draw_multiplicities(6, DRAWS, 0) @ site_averages(cells) / 6
    expected = 2 * observed - np.quantile(means, [0.975, 0.025] * 2)
    assert ends(found, "pooled patients") == pytest.approx([observed, *expected])
    assert found.resampled[0] == "unit averages"


def test_one_site_has_no_interval():
    found = paired_intervals(make_cells([[0], [0]]), DRAWS, None, seed=0).to_pandas()
    assert found.difference.notna().all()
    assert found.lower.isna().all()
