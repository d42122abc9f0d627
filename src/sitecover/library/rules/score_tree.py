"""Cells are the leaves of a small tree that predicts the score from risk and overall missingness."""

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from sitecover.library.rules.problem import Decision, Placement, Problem, Stays
from sitecover.library.rules.registry import rule


@rule(
    description="Thresholds for up to three groups that a small tree finds.",
    guarantee="Each leaf of the tree.",
    needs="100 selection stays for each leaf.",
)
def score_tree(problem: Problem) -> Decision:
    def inputs(stays: Stays) -> np.ndarray:
        return np.column_stack([stays.risk, stays.missing_share])

    # Like risk groups, the leaves are fixed before any odds factor.
    selection = problem.selection
    score = np.where(selection.outcome == 1, 1 - selection.risk, selection.risk)
    tree = DecisionTreeRegressor(max_leaf_nodes=3, min_samples_leaf=100, random_state=problem.seed)
    tree.fit(inputs(selection), score)
    leaf_number = np.cumsum(tree.tree_.children_left < 0)
    test, calibration = (Placement(leaf_number[tree.apply(inputs(s))]) for s in (problem.test, problem.calibration))
    return Decision(test, calibration)
