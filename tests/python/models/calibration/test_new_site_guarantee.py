"""The guarantees, by seeded simulation through the product's own SQL. `pytest -s` prints the figures in docs/."""

import numpy as np
import pandas as pd
import pytest
import reference
from harness import Project
from scipy.special import expit, logit

GRID = (np.arange(2000) + 0.5) / 2000


def risk_at(quantile, is_missing):
    return expit(np.where(is_missing, -3.0, -2.0) + 0.7 * logit(quantile))


def mortality(risk, shift):
    return expit(logit(risk) + shift)


def true_coverage(threshold, is_missing, shift):
    """Exact coverage and set size of a threshold in one state at one site."""
    risk = risk_at(GRID, is_missing)
    has_0, has_1, died = risk <= threshold, 1 - risk <= threshold, mortality(risk, shift)
    return (has_0 * (1 - died) + has_1 * died).mean(), has_0.mean() + has_1.mean()


def simulated_sites(rng, shifts, n, prefix):
    site, is_missing = np.repeat(np.arange(len(shifts)), n), np.arange(n * len(shifts)) % 2
    risk = risk_at(rng.random(len(site)), is_missing)
    return pd.DataFrame(
        {
            "stay_id": [f"{prefix}{i}" for i in range(len(site))],
            "site_id": [f"{prefix}{h}" for h in site],
            "risk": risk,
            "outcome": rng.random(len(site)) < mortality(risk, shifts[site, is_missing]),
            "lab": np.where(is_missing, np.nan, risk),
        }
    )


def nine_sites_each(n_runs):
    """Each run calibrates on nine sites of its own, and is tested at the next. The last two sites select."""
    n = 9 * n_runs
    roles = [(site // 9, f"h{site}", "calibrate") for site in range(n)]
    roles += [
        (run, f"h{site}", role)
        for run in range(n_runs)
        for site, role in [(n, "select"), (n + 1, "select"), ((9 * run + 9) % n, "test")]
    ]
    return pd.DataFrame(roles, columns=["assignment", "site_id", "role"])


@pytest.fixture(scope="module")
def shifted(tmp_path_factory):
    """Sites differ in excess mortality, state by state."""
    rng = np.random.default_rng(0)
    shifts, new_shifts = rng.normal(0, 0.6, (902, 2)), rng.normal(0, 0.6, (300, 2))
    stays = simulated_sites(rng, shifts, 300, "h").assign(admitted=pd.Timestamp("2024-01-01"))
    new = simulated_sites(rng, new_shifts, 402, "n")
    new["admitted"] = pd.to_datetime(np.where(new.index % 402 < 400, "2025-01-10", "2025-02-10"))
    variables = {
        "risk_columns": ["risk"],
        "roles": "roles",
        "rules": ["pooled", "missingness", "new_site"],
        "admitted_at": "admitted",
        "outcome_at": "admitted",
        "freeze": {"name": "c", "version": 1, "rule": "missingness"},
        "apply": {"name": "c", "version": 1},
        "new_stays": "new",
        "local_recalibration": True,
    }
    built = Project(tmp_path_factory.mktemp("shifted"), variables, stays=stays, roles=nine_sites_each(100), new=new)
    return built.build("--select", "+sitecover__local_thresholds"), new_shifts


def reach(name, results):
    coverage, size = np.array(results).T
    print(
        f"{name}: {np.mean(coverage >= 0.9):.3f} reach the target; coverage {coverage.mean():.3f}, set size {size.mean():.3f}"
    )
    return np.mean(coverage >= 0.9)


@pytest.mark.slow
def test_new_site_equals_its_definition(tmp_path):
    rng = np.random.default_rng(0)
    stays = simulated_sites(rng, rng.normal(0, 0.6, (47, 2)), 300, "h")
    variables = {"risk_columns": ["risk"], "roles": "roles", "rules": ["new_site"]}
    built = Project(tmp_path, variables, stays=stays, roles=nine_sites_each(5))
    found = built.build("--select", "+sitecover__thresholds").query(
        "from sitecover__thresholds where rule = 'new_site'"
    )
    assert len(found) == 5 * 2
    for row in found.itertuples():
        cell = stays[
            stays.site_id.isin([f"h{9 * row.assignment + k}" for k in range(9)])
            & (stays.lab.isna() == (row.cell == "missing"))
        ]
        own = [reference.quantile(reference.true_scores(site), 0.1) for _, site in cell.groupby("site_id")]
        assert (row.n, row.rank, row.threshold) == (9, 8, reference.quantile(own, 0.2))


@pytest.mark.validate
@pytest.mark.parametrize("state", [0, 1])
def test_new_site_reaches_the_target_at_most_new_sites(shifted, state):
    rng, thresholds = np.random.default_rng(1), shifted[0].table("thresholds")
    thresholds = thresholds[thresholds.cell.isin(["all", ["observed", "missing"][state]])]
    shares = {
        rule: reach(
            f"{rule}, state {state}",
            [true_coverage(q, state, shift) for q in part.threshold for shift in rng.normal(0, 0.6, 40)],
        )
        for rule, part in thresholds.groupby("rule")
    }
    assert shares["new_site"] >= 0.8 - 3 * 0.013  # A run's share has an SD of about 0.13, and there are 100.
    assert shares["missingness"] < 0.7


@pytest.mark.validate
def test_local_recalibration_reaches_the_target_in_most_cells(shifted):
    built, shifts = shifted
    local = built.table("local_thresholds")
    assert (len(local), set(local.n)) == (600, {200})
    for state, cells in local.groupby(local.cell.map({"observed": 0, "missing": 1})):
        results = [
            true_coverage(row.threshold, state, shifts[int(row.site_id[1:]), state]) for row in cells.itertuples()
        ]
        assert reach(f"local, state {state}", results) >= 0.9 - 3 * np.sqrt(0.09 / 300)
