"""Fit logistic regression, XGBoost or the MLP, and predict from the fit's JSON form (docs/formats.md)."""

import json
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from sitecover import InputError
from sitecover.prediction import mlp
from sitecover.prediction.features import Features, encode, learn_encoding, learn_scaling, standardise

FORMAT_VERSION = 1
BLOCK_STAYS = 50_000

# scikit-learn and XGBoost take seconds to import, so they are imported only where a fit needs them.


@dataclass(frozen=True)
class Fit:
    model: str
    is_converged: bool
    n_iterations: int


def fit(
    predictor: str, features: Features, rows: np.ndarray, outcomes: np.ndarray, settings: dict[str, Any], seed: int
) -> Fit:
    """Fit on `rows`, whose outcomes are `outcomes`."""
    encoding = learn_encoding(features, rows)
    inputs = encode(features, rows, encoding)
    model: dict[str, Any] = {"format_version": FORMAT_VERSION, "encoding": encoding}
    if predictor == "xgboost":
        import xgboost

        trees = xgboost.XGBClassifier(**settings, random_state=seed, n_jobs=1).fit(inputs, outcomes)
        model["trees"] = json.loads(trees.get_booster().save_raw("json"))
        return Fit(json.dumps(model), True, settings["n_estimators"])

    mean, scale = learn_scaling(inputs)
    inputs = standardise(inputs, mean, scale, np.float32)
    if predictor == "lr":
        layers, is_converged, n_iterations = _fit_lr(inputs, outcomes, settings, seed)
    else:
        layers, is_converged, n_iterations = mlp.fit_mlp(inputs, outcomes, mlp.Settings(**settings), seed)
    model |= {
        "mean": mean.tolist(),
        "scale": scale.tolist(),
        "layers": [{"weights": weights.tolist(), "bias": bias.tolist()} for weights, bias in layers],
    }
    return Fit(json.dumps(model), is_converged, n_iterations)


def _fit_lr(
    inputs: np.ndarray, outcomes: np.ndarray, settings: dict[str, Any], seed: int
) -> tuple[mlp.Layers, bool, int]:
    """Logistic regression is a network with no hidden layer, and is stored as one."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    # liblinear penalises the intercept. As a column of ones it is penalised by every solver, and all reach one optimum.
    inputs = np.hstack([inputs, np.ones((len(inputs), 1))])
    class_weight = {"none": None, "balanced": "balanced"}[settings["class_weight"]]
    estimator = LogisticRegression(**settings | {"class_weight": class_weight}, fit_intercept=False, random_state=seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimator.fit(inputs, outcomes)
    is_converged = not any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
    return [(estimator.coef_.T[:-1], estimator.coef_[:, -1])], is_converged, int(estimator.n_iter_[0])


def predict(stored: str, features: Features, rows: np.ndarray) -> np.ndarray:
    """The probability of the event, rounded to float32 so that a stay's risk does not depend on its batch."""
    model = json.loads(stored)
    if model["format_version"] > FORMAT_VERSION:
        raise InputError(f"The fit has format {model['format_version']}, which needs a newer sitecover.")
    if "trees" in model:
        import xgboost

        predict_block = xgboost.Booster(model_file=bytearray(json.dumps(model["trees"]).encode())).inplace_predict
    else:

        def predict_block(inputs: np.ndarray) -> np.ndarray:
            signal = standardise(inputs, np.array(model["mean"]), np.array(model["scale"]))
            for depth, layer in enumerate(model["layers"]):
                signal = (np.maximum(signal, 0) if depth else signal) @ np.array(layer["weights"]) + layer["bias"]
            return expit(signal[:, 0])

    risks = np.empty(len(rows), np.float32)
    for start in range(0, len(rows), BLOCK_STAYS):
        block = slice(start, start + BLOCK_STAYS)
        risks[block] = predict_block(encode(features, rows[block], model["encoding"]))
    return risks.astype(np.float64)
