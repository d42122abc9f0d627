"""The fast conditional cutoffs against the augmented LP, solved afresh for each test row and label."""

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from sitecover.library.rules import quantile_regression
from sitecover.library.rules.conditional import TIE
from sitecover.library.rules.quantile_regression import cutoffs


def sample(n, seed, intercept=-2.5, decimals=12, has_mask=True, is_constant=False):
    rng = np.random.default_rng(seed)
    risk = expit(rng.normal(intercept, 1.3, n)).round(decimals)
    missing_share = np.full(n, 0.25) if is_constant else rng.integers(0, 6, n) / 5
    basis = np.column_stack([np.ones(n), risk, missing_share, *([rng.random(n) < 0.3] if has_mask else [])])
    return basis, np.where(rng.random(n) < risk, 1 - risk, risk)


def assert_equals_the_lp(basis, scores, rows, alpha, n_checked):
    found = cutoffs(basis, scores, rows, alpha)
    for row, cutoff in zip(rows[-n_checked:], found[-n_checked:], strict=True):
        near = [cutoff - 1e-5, cutoff + 1e-5] if np.isfinite(cutoff) else [100]
        for score in [row[1], 1 - row[1], *near]:
            assert (score <= cutoff + TIE) == reference.is_in_conditional_set(basis, scores, row, score, alpha)


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"has_mask": False},
        {"decimals": 1},
        {"decimals": 2},
        {"intercept": -5.4},
        {"is_constant": True},
        {"intercept": 0},
    ],
    ids=["plain", "no mask", "coarse ties", "ties", "1% mortality", "constant column", "balanced"],
)
def test_sets_equal_the_lp(case):
    assert_equals_the_lp(*sample(499, 0, **case), sample(400, 1, **case)[0], 0.1, n_checked=20)


@given(st.integers(1, 60), st.integers(0, 1000), st.sampled_from([0.05, 0.1, 0.2, 0.5]), st.sampled_from([1, 2, 12]))
def test_small_samples_equal_the_lp(n, seed, alpha, decimals):
    assert_equals_the_lp(*sample(n, seed, -1, decimals), sample(10, seed + 1, -1, decimals)[0], alpha, n_checked=3)


@pytest.mark.parametrize("n", [8, 9, 19, 149])
def test_a_constant_basis_gives_the_pooled_threshold(n):
    scores = sample(n, 2)[1]
    assert cutoffs(np.ones((n, 1)), scores, np.ones((1, 1)), 0.1)[0] == pytest.approx(reference.quantile(scores, 0.1))


def test_a_state_absent_from_calibration_gets_both_labels():
    basis, scores = sample(300, 3)
    basis[:, 3] = 0
    assert np.isinf(cutoffs(basis, scores, np.array([[1, 0.1, 0.2, 0], [1, 0.1, 0.2, 1]]), 0.1)).tolist() == [
        False,
        True,
    ]


def test_pivots_and_the_fallback_agree(monkeypatch):
    problem = (*sample(300, 4, decimals=2), sample(20, 5)[0], 0.1)
    with monkeypatch.context() as patched:
        patched.setattr(quantile_regression, "_solve_afresh", None)
        pivoted = cutoffs(*problem)
    monkeypatch.setattr(quantile_regression, "MAX_PIVOTS", 0)
    np.testing.assert_allclose(cutoffs(*problem), pivoted, atol=1e-9)
