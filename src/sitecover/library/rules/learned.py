"""The score's quantile, learned on the selection sample from risk alone, from risk and masks, or from a blend."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor

from sitecover.library.rules.problem import Decision, Placement, Problem, Stays
from sitecover.library.rules.registry import rule

LAMBDAS = (0.0, 0.5, 1.0)


@rule(
    description="A threshold learned from risk.",
    guarantee="All stays together.",
    needs="200 selection stays or more, to learn anything.",
)
def learned_risk(problem: Problem) -> Decision:
    return _decide(problem, lambda stays: _predict(_learner(problem, False), stays))


@rule(
    description="A threshold learned from risk and missingness.",
    guarantee="All stays together.",
    needs="An eligible measurement.",
)
def learned_mask(problem: Problem) -> Decision | None:
    if not problem.selection.masks.size:
        return None
    learner = _learner(problem, True)
    nodes = np.concatenate([tree.nodes for (tree,) in learner._predictors])  # scikit-learn has no public view of them.
    n_mask_splits = int(np.sum((nodes["is_leaf"] == 0) & (nodes["feature_idx"] > 0)))
    return _decide(problem, lambda stays: _predict(learner, stays), n_mask_splits=n_mask_splits)


@rule(
    description="A learned threshold that uses missingness only where validation favours it.",
    guarantee="All stays together.",
    needs="An eligible measurement, and two selection sites.",
)
def learned_gated(problem: Problem) -> Decision | None:
    if not problem.selection.masks.size:
        return None
    weight = choose_lambda(problem)

    def blend(stays: Stays) -> np.ndarray:
        by_risk, by_mask = (_predict(_learner(problem, uses_masks), stays) for uses_masks in (False, True))
        return (1 - weight) * by_risk + weight * by_mask

    return _decide(problem, blend, chosen_lambda=weight)


def choose_lambda(problem: Problem) -> float:
    """The blend whose worst site has the least pinball loss, with sorted sites dealt alternately into two folds."""
    selection, level = problem.selection, 1 - problem.alpha
    sites, site = np.unique(selection.site, return_inverse=True)
    if len(sites) < 2:
        return 0.0
    held_out = np.empty((2, len(site)))
    for uses_masks in (False, True):
        for is_held_out in (site % 2 == 0, site % 2 == 1):
            learner = _fit(problem, uses_masks, ~is_held_out)
            held_out[int(uses_masks), is_held_out] = _predict(learner, selection)[is_held_out]

    def worst_loss(weight: float) -> float:
        residual = selection.score - ((1 - weight) * held_out[0] + weight * held_out[1])
        loss = np.maximum(level * residual, (level - 1) * residual)
        return (np.bincount(site, loss) / np.bincount(site)).max()

    losses = [worst_loss(weight) for weight in LAMBDAS]
    return next(weight for weight, loss in zip(LAMBDAS, losses, strict=True) if loss <= min(losses) + 1e-12)


def _decide(problem: Problem, quantile: Callable[[Stays], np.ndarray], **diagnostics: float) -> Decision:
    test, calibration = (Placement(baseline=quantile(stays)) for stays in (problem.test, problem.calibration))
    return Decision(test, calibration, diagnostics)


@lru_cache(maxsize=2)  # The three rules share a problem's two learners.
def _learner(problem: Problem, uses_masks: bool) -> HistGradientBoostingRegressor:
    return _fit(problem, uses_masks, slice(None))


def _fit(problem: Problem, uses_masks: bool, rows: np.ndarray | slice) -> HistGradientBoostingRegressor:
    learner = HistGradientBoostingRegressor(
        loss="quantile",
        quantile=1 - problem.alpha,
        max_iter=40,
        max_leaf_nodes=4,
        min_samples_leaf=100,
        learning_rate=0.1,
        l2_regularization=10,
        early_stopping=False,
        random_state=problem.seed,
    )
    return learner.fit(_inputs(problem.selection, uses_masks)[rows], problem.selection.score[rows])


def _predict(learner: HistGradientBoostingRegressor, stays: Stays) -> np.ndarray:
    return learner.predict(_inputs(stays, learner.n_features_in_ > 1))


def _inputs(stays: Stays, uses_masks: bool) -> np.ndarray:
    return np.column_stack([stays.risk, stays.masks]) if uses_masks else stays.risk[:, None]
