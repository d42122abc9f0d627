"""Conditional calibration (Gibbs, Cherian and Candes), with the paper's two bases."""

import numpy as np

from sitecover.rules.problem import Decision, Placement, Problem, Stays
from sitecover.rules.quantile_regression import cutoffs

TIE = 1e-9  # Every survivor's score lies on one plane, so a score often equals its cutoff.


def conditional(problem: Problem) -> Decision:
    return _decide(problem, uses_mask=False)


def conditional_mask(problem: Problem) -> Decision | None:
    return None if problem.test.is_missing is None else _decide(problem, uses_mask=True)


def _decide(problem: Problem, uses_mask: bool) -> Decision:
    def basis(stays: Stays) -> np.ndarray:
        columns = [np.ones(len(stays.risk)), stays.probability, stays.missing_share]
        return np.column_stack([*columns, np.asarray(stays.is_missing)] if uses_mask else columns)

    found = cutoffs(basis(problem.calibration), problem.calibration.score, basis(problem.test), problem.alpha)
    return Decision(Placement(baseline=found + TIE))
