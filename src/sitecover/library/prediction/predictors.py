"""Fit logistic regression, XGBoost or the MLP, and predict from the fit's JSON form (docs/reference/formats.md)."""

import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from sitecover import InputError
from sitecover.library.prediction import mlp
from sitecover.library.prediction.features import (
    FLOAT32_MAX,
    Features,
    encode,
    learn_encoding,
    learn_scaling,
    standardise,
)

FORMAT_VERSION = 2
N_PROBES = 16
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
        return Fit(_with_probes(model, *learn_scaling(inputs)), True, settings["n_estimators"])

    mean, scale = learn_scaling(inputs)
    inputs = standardise(inputs, mean, scale, np.float32)
    if predictor == "lr":
        # liblinear penalises the intercept. As a column of ones every solver does, and all reach one optimum.
        inputs = np.hstack([inputs, np.ones((len(inputs), 1))])
        layers, is_converged, n_iterations = _fit_lr(inputs, outcomes, settings, seed)
    else:
        layers, is_converged, n_iterations = mlp.fit_mlp(inputs, outcomes, mlp.Settings(**settings), seed)
    model |= {
        "mean": mean.tolist(),
        "scale": scale.tolist(),
        "layers": [{"weights": weights.tolist(), "bias": bias.tolist()} for weights, bias in layers],
    }
    return Fit(_with_probes(model, mean, scale), is_converged, n_iterations)


def _fit_lr(
    inputs: np.ndarray, outcomes: np.ndarray, settings: dict[str, Any], seed: int
) -> tuple[mlp.Layers, bool, int]:
    """Logistic regression is a network with no hidden layer, and is stored as one. The last input is all ones."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    class_weight = {"none": None, "balanced": "balanced"}[settings["class_weight"]]
    estimator = LogisticRegression(**settings | {"class_weight": class_weight}, fit_intercept=False, random_state=seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimator.fit(inputs, outcomes)
    is_converged = not any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
    return [(estimator.coef_.T[:-1], estimator.coef_[:, -1])], is_converged, int(estimator.n_iter_[0])


def _with_probes(model: dict[str, Any], mean: np.ndarray, scale: np.ndarray) -> str:
    """Made-up inputs with their risks, by which to know a library that scores this fit differently."""
    rng = np.random.default_rng(0)
    inputs = rng.normal(mean, scale, (N_PROBES, len(mean))).clip(-FLOAT32_MAX, FLOAT32_MAX).astype(np.float32)
    inputs[rng.random(inputs.shape) < 0.2] = np.nan
    listed = np.where(np.isnan(inputs), None, inputs).tolist()  # type: ignore[call-overload]
    return json.dumps(model | {"probes": {"inputs": listed, "risks": _predictor(model)(inputs).tolist()}})


def _predictor(model: dict[str, Any]) -> Callable[[np.ndarray], np.ndarray]:
    if "trees" in model:
        import xgboost

        saved_by, installed = model["trees"]["version"][:2], [int(part) for part in xgboost.__version__.split(".")[:2]]
        if "probes" not in model and saved_by > installed:
            raise InputError(
                f"sitecover: the fit was saved by XGBoost {saved_by[0]}.{saved_by[1]}. Install that or later."
            )
        return xgboost.Booster(model_file=bytearray(json.dumps(model["trees"]).encode())).inplace_predict

    def network(inputs: np.ndarray) -> np.ndarray:
        signal = standardise(inputs, np.array(model["mean"]), np.array(model["scale"]))
        for depth, layer in enumerate(model["layers"]):
            signal = (np.maximum(signal, 0) if depth else signal) @ np.array(layer["weights"]) + layer["bias"]
        return expit(signal[:, 0])

    return network


def predict(stored: str, features: Features, rows: np.ndarray) -> np.ndarray:
    """The probability of the event, rounded to float32 so that a stay's risk does not depend on its batch."""
    model = json.loads(stored)
    if model["format_version"] > FORMAT_VERSION:
        raise InputError(f"The fit has format {model['format_version']}, which needs a newer sitecover.")
    predict_block, probes = _predictor(model), model.get("probes")
    if probes and not np.allclose(predict_block(np.array(probes["inputs"], np.float32)), probes["risks"], 1e-5, 1e-7):
        raise InputError(
            "sitecover: the installed libraries give this fit other risks than it had when it was saved, so its "
            "thresholds would not hold. Install the version of XGBoost or NumPy that made it."
        )

    risks = np.empty(len(rows), np.float32)
    for start in range(0, len(rows), BLOCK_STAYS):
        block = slice(start, start + BLOCK_STAYS)
        risks[block] = predict_block(encode(features, rows[block], model["encoding"]))
    return risks.astype(np.float64)
