"""On exchangeable simulated stays, mean coverage in each group lies within the paper's bounds."""

import numpy as np
import pandas as pd
import pytest
from harness import Project
from scipy.special import expit

pytestmark = pytest.mark.validate

REPETITIONS, N_CALIBRATION, N_TEST = 400, 24, 60


def test_mean_group_coverage_is_within_the_bounds(tmp_path):
    rng = np.random.default_rng(0)

    def site(name, n_per_state):
        is_missing = np.repeat([False, True], n_per_state)
        risk = expit(rng.normal(np.where(is_missing, -3, -1), 1))
        died = rng.random(len(risk)) < risk
        return pd.DataFrame({"site_id": name, "risk": risk, "outcome": died, "lab": np.where(is_missing, np.nan, risk)})

    sites, roles = [site("s1", 100), site("s2", 100)], []
    for k in range(REPETITIONS):
        sites += [site(f"c{k}", N_CALIBRATION), site(f"x{k}", N_TEST)]
        roles += [(k, "s1", "select"), (k, "s2", "select"), (k, f"c{k}", "calibrate"), (k, f"x{k}", "test")]
    built = Project(
        tmp_path,
        {"risk_columns": ["risk"], "roles": "roles", "rules": ["pooled", "missingness"]},
        stays=pd.concat(sites, ignore_index=True).rename_axis("stay_id").reset_index(),
        roles=pd.DataFrame(roles, columns=["assignment", "site_id", "role"]),
    ).build("--select", "+sitecover__cells")

    cells = built.table("cells").groupby(["rule", "is_missing"]).coverage.agg(["mean", "sem"])
    for mean, sem in cells.loc["missingness"].to_numpy():
        assert 0.9 - 3 * sem <= mean <= 0.9 + 1 / (N_CALIBRATION + 1) + 3 * sem
        assert abs(mean - 23 / 25) < 3 * sem  # The exact expectation, rank / (n + 1).
    mean, sem = cells.loc["pooled", False]
    assert mean < 23 / 25 - 3 * sem  # Pooling favours the other group.
