"""Conditional calibration (Gibbs, Cherian and Candes), with the paper's two bases."""

import numpy as np

from sitecover.library.rules.problem import Decision, Placement, Problem, Stays
from sitecover.library.rules.quantile_regression import cutoffs
from sitecover.library.rules.registry import rule

TIE = 1e-9  # Every survivor's score lies on one plane, so a score often equals its cutoff.


@rule(
    description="A threshold that varies with risk and overall missingness.",
    guarantee="All stays, under shifts linear in those two.",
    needs="Calibration stays that span both.",
)
def conditional(problem: Problem) -> Decision:
    return _decide(problem, uses_mask=False)


@rule(
    description="A threshold that varies with risk, overall missingness and the selected measurement.",
    guarantee="All stays, under shifts linear in those three, and so each state.",
    needs="An eligible measurement.",
)
def conditional_mask(problem: Problem) -> Decision | None:
    return None if problem.test.is_missing is None else _decide(problem, uses_mask=True)


def _decide(problem: Problem, uses_mask: bool) -> Decision:
    def basis(stays: Stays) -> np.ndarray:
        columns = [np.ones(len(stays.risk)), stays.probability, stays.missing_share]
        return np.column_stack([*columns, np.asarray(stays.is_missing)] if uses_mask else columns)

    found = cutoffs(basis(problem.calibration), problem.calibration.score, basis(problem.test), problem.alpha)
    return Decision(Placement(baseline=found + TIE))
