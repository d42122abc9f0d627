"""Exact cutoffs of the augmented quantile regression, for many test rows at once.

With t = 1 - alpha, the cutoff of test row x is x.b, where b minimises sum_i pinball_t(S_i - f_i.b) - w x.b and w is
just below t. A solution interpolates d calibration rows. One such vertex is optimal for many test rows, and a matrix
product finds them all; a few dual-simplex pivots then reach the vertex of the next row left.

Ties are broken lexicographically: the scores are S + epsilon u for an infinitesimal epsilon and a fixed random u.
"""

import numpy as np
from scipy.linalg import qr
from scipy.optimize import linprog

BELOW = 1e-7  # t - w
FEASIBLE = 1e-9
TIED = 1e-11
MAX_PIVOTS = 200


def cutoffs(basis: np.ndarray, scores: np.ndarray, test_basis: np.ndarray, alpha: float) -> np.ndarray:
    """A cutoff for each test row. It is infinite where the calibration rows cannot bound it."""
    _, singular, directions = np.linalg.svd(basis, full_matrices=False)
    is_kept = singular > 1e-10 * singular[0]
    span = directions[is_kept]
    whiten = span.T * (np.sqrt(len(basis)) / singular[is_kept])
    rows, level = test_basis @ whiten, 1 - alpha

    found = np.full(len(rows), np.inf)
    pending = np.flatnonzero(np.abs(test_basis - test_basis @ span.T @ span).max(axis=1) < 1e-8)
    vertex = _Vertex(basis @ whiten, scores, level)
    pulls = (level - BELOW) * rows
    while pending.size:
        first, settled = pending[0], np.zeros(pending.size, bool)
        for _ in range(MAX_PIVOTS):
            excess = vertex.excess(pulls[first])
            if np.abs(excess).max() <= FEASIBLE:
                settled = np.abs(vertex.excess(pulls[pending])).max(axis=1) <= FEASIBLE
                settled[0] = True
                found[pending[settled]] = rows[pending[settled]] @ vertex.coefficients
                break
            if (ray := vertex.pivot(excess)) is not None:
                settled = vertex.is_unbounded(ray, pulls[pending])
                break
        else:
            found[first] = _solve_afresh(vertex.basis, scores, rows[first], level)
        settled[0] = True
        pending = pending[~settled]
    return found


class _Vertex:
    """The interpolated rows, and for every other row whether its score is above the fit."""

    def __init__(self, basis: np.ndarray, scores: np.ndarray, level: float) -> None:
        self.basis, self.level = basis, level
        self.targets = np.column_stack([scores, np.random.default_rng(0).random(len(scores))])
        self.rows = qr(basis.T, mode="r", pivoting=True)[1][: basis.shape[1]]
        self._interpolate()
        residual, tiebreak = self.residuals.T
        self.is_above = np.where(np.abs(residual) > TIED, residual, tiebreak) > 0
        self._sum_duals()

    def _interpolate(self) -> None:
        self.inverse = np.linalg.inv(self.basis[self.rows])
        solution = np.linalg.solve(self.basis[self.rows], self.targets[self.rows])
        self.coefficients = solution[:, 0]
        self.residuals = self.targets - self.basis @ solution

    def _sum_duals(self) -> None:
        duals = self.is_above + (self.level - 1)
        duals[self.rows] = 0
        self.dual_sum = duals @ self.basis

    def excess(self, pulls: np.ndarray) -> np.ndarray:
        """How far the interpolated rows' dual variables lie outside [t - 1, t]. All zero at an optimum."""
        duals = -(self.dual_sum + pulls) @ self.inverse
        return duals - np.clip(duals, self.level - 1, self.level)

    def pivot(self, excess: np.ndarray) -> np.ndarray | None:
        """Release the worst row and move until the loss stops falling. Returns the direction if it never does."""
        leaving = np.abs(excess).argmax()
        direction = -np.sign(excess[leaving]) * self.inverse[:, leaving]
        rate = self.basis @ direction
        rate[self.rows] = 0
        ahead = np.flatnonzero(np.where(self.is_above, rate, -rate) > FEASIBLE)
        (residual, tiebreak), rate = self.residuals[ahead].T, rate[ahead]
        slope, descent = np.abs(rate), abs(excess[leaving]) - FEASIBLE / 2
        if slope.sum() < descent:
            return direction

        def stop_among(order: np.ndarray, needed: float) -> int:
            return min(int(np.searchsorted(np.cumsum(slope[order]), needed)), len(order) - 1)

        steps = np.maximum(residual / rate, 0)
        order = np.argsort(steps)
        step = steps[order[stop_among(order, descent)]]
        is_tied = np.abs(steps - step) * slope <= TIED
        is_crossed = (steps < step) & ~is_tied
        tied = np.flatnonzero(is_tied)
        tied = tied[np.argsort(tiebreak[tied] / rate[tied])]
        stop = stop_among(tied, descent - slope[is_crossed].sum())
        is_crossed[tied[:stop]] = True

        self.is_above[ahead[is_crossed]] ^= True
        self.is_above[self.rows[leaving]] = excess[leaving] > 0
        self.rows[leaving] = ahead[tied[stop]]
        self._interpolate()
        self._sum_duals()
        return None

    def is_unbounded(self, direction: np.ndarray, pulls: np.ndarray) -> np.ndarray:
        """For which test rows the objective falls without end along `direction`."""
        change = -self.basis @ direction
        return np.maximum(self.level * change, (self.level - 1) * change).sum() < pulls @ direction - FEASIBLE


def _solve_afresh(basis: np.ndarray, scores: np.ndarray, row: np.ndarray, level: float) -> float:
    """The same cutoff from HiGHS, should rounding keep the pivots from ending."""
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    result = linprog(-scores, A_eq=basis.T, b_eq=(BELOW - level) * row, bounds=(level - 1, level), options=tight)
    if result.status not in (0, 2):
        raise ArithmeticError(f"The conditional cutoff has no solution: {result.message}")
    return float(-row @ result.eqlin.marginals) if result.status == 0 else np.inf
