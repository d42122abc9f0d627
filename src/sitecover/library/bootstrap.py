"""The paper's paired bootstraps. Sites are resampled; fits, thresholds and assignments stay fixed."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

COMPARISON = ["predictor", "alpha", "odds_factor", "rule"]
ENDS = ["lower", "upper", "adjusted_lower", "adjusted_upper"]
SCHEMA = pa.schema(
    {
        "predictor": pa.string(),
        "rule": pa.string(),
        "alpha": pa.float64(),
        "odds_factor": pa.float64(),
        "comparison": pa.string(),
        "resampled": pa.string(),
        "interval_type": pa.string(),
        "difference": pa.float64(),
        **dict.fromkeys(ENDS, pa.float64()),
        **dict.fromkeys(["n_sites", "n_comparisons", "n_draws", "n_dropped"], pa.int64()),
    }
)


def paired_intervals(cells: pd.DataFrame, n_draws: int, n_comparisons: int | None, seed: int) -> pa.Table:
    """Each rule's selected gap minus that of `pooled`, over pooled patients and within sites."""
    cells = cells[cells["is_missing"].notna()]
    if not (cells["rule"] == "pooled").any():
        return SCHEMA.empty_table()
    n_comparisons = n_comparisons or max(1, cells["predictor"].nunique() * (cells["rule"].nunique() - 1))
    sites, site = np.unique(cells["site_id"], return_inverse=True)
    cells = cells.assign(site=site, is_missing=cells["is_missing"].astype(int))
    multiplicities = draw_multiplicities(len(sites), n_draws, seed)
    has_one_site_each = cells.groupby("assignment")["site"].nunique().max() == 1

    rows = []
    for (predictor, alpha, odds_factor), group in cells.groupby(COMPARISON[:3]):
        rules = ["pooled", *sorted(set(group["rule"]) - {"pooled"})]
        assignments = [_arrays(part, rules) for _, part in group.groupby("assignment")]
        within = _mean_over_sites(assignments, 1 - alpha, multiplicities)
        pooled = within if has_one_site_each else _pool_sites(assignments, 1 - alpha, multiplicities)
        for column, rule in enumerate(rules[1:], start=1):
            key = {"predictor": predictor, "rule": rule, "alpha": alpha, "odds_factor": odds_factor}
            for comparison, resampled, kind, values in (
                ("pooled patients", "unit averages" if has_one_site_each else "sites", "basic", pooled),
                ("within sites", "site averages", "percentile", within),
            ):
                labels = {"comparison": comparison, "resampled": resampled, "interval_type": kind}
                rows.append(key | labels | _interval(values[:, column], kind, len(sites), n_comparisons))
    return pa.Table.from_pylist(rows, SCHEMA)


def draw_multiplicities(n_sites: int, n_draws: int, seed: int) -> np.ndarray:
    """Draws by sites: how often each draw holds each site. Row 0 is the observed sample."""
    draws = np.random.default_rng(seed).multinomial(n_sites, np.full(n_sites, 1 / n_sites), n_draws)
    return np.vstack([np.ones(n_sites), draws])


Assignment = tuple[np.ndarray, np.ndarray, np.ndarray]


def _arrays(cells: pd.DataFrame, rules: list[str]) -> Assignment:
    """Its sites, n by site and state, and n_covered by site, state and rule: NaN for a rule that it lacks."""
    sites, site = np.unique(cells["site"], return_inverse=True)
    n, covered = np.zeros((len(sites), 2)), np.full((len(sites), 2, len(rules)), np.nan)
    n[site, cells["is_missing"]] = cells["n"]
    covered[site, cells["is_missing"], pd.Index(rules).get_indexer(cells["rule"])] = cells["n_covered"]
    return sites, n, covered


def _differences(n: np.ndarray, covered: np.ndarray, target: float) -> np.ndarray:
    """Each rule's gap minus the first rule's, over the states that have stays."""
    with np.errstate(invalid="ignore"):
        errors = np.abs(covered / n[:, :, None] - target)
    gaps = np.fmax(errors[:, 0], errors[:, 1])
    return gaps - gaps[:, :1]


def _pool_sites(assignments: list[Assignment], target: float, multiplicities: np.ndarray) -> np.ndarray:
    """Draws by rules. The maximum over states is taken inside each draw; a draw that loses a state is NaN."""
    total, count = np.zeros(1), np.zeros(1)
    for sites, n, covered in assignments:
        drawn = multiplicities[:, sites]
        drawn_n = drawn @ n
        differences = _differences(drawn_n, np.tensordot(drawn, covered, 1), target)
        differences[((drawn_n == 0) & (drawn_n[0] > 0)).any(axis=1)] = np.nan
        has_rule = ~np.isnan(differences[0])
        total, count = total + np.where(has_rule, differences, 0), count + has_rule
    return total / count


def _mean_over_sites(assignments: list[Assignment], target: float, multiplicities: np.ndarray) -> np.ndarray:
    """Draws by rules: the mean over drawn sites of each site's mean difference over its assignments."""
    sites = np.concatenate([sites for sites, _, _ in assignments])
    differences = np.vstack([_differences(n, covered, target) for _, n, covered in assignments])
    means = pd.DataFrame(differences).groupby(sites).mean()
    drawn = multiplicities[:, means.index]
    with np.errstate(invalid="ignore"):
        return drawn @ means.fillna(0).to_numpy() / (drawn @ means.notna().to_numpy())


def _interval(values: np.ndarray, kind: str, n_sites: int, n_comparisons: int) -> dict[str, Any]:
    observed, draws = values[0], values[1:][~np.isnan(values[1:])]
    row = {"difference": observed, "n_sites": n_sites, "n_comparisons": n_comparisons}
    row |= {"n_draws": len(values) - 1, "n_dropped": len(values) - 1 - len(draws)}
    if n_sites > 1 and draws.size:
        tails = np.array([0.025, 0.975, 0.025 / n_comparisons, 1 - 0.025 / n_comparisons])
        ends = 2 * observed - np.quantile(draws, 1 - tails) if kind == "basic" else np.quantile(draws, tails)
        row |= dict(zip(ENDS, ends, strict=True))
    return row
