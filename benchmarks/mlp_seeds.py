"""Our MLP beside scikit-learn's over many seeds, which tells a bias from the noise of any one fit."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from peer import NOT_PREDICTORS
from scipy.special import expit
from sklearn.metrics import brier_score_loss, roc_auc_score
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler

from sitecover.library.prediction.mlp import Settings, fit_mlp
from sitecover.library.sources.demo import simulate

N_TRAIN, N_TEST = 8_000, 30_000
PAPERS = Settings(64, alpha=1e-4, learning_rate_init=1e-3, batch_size=200, tol=1e-4, n_iter_no_change=10, max_iter=2000)


def differences(n_seeds: int, n_predictors: int) -> pd.DataFrame:
    """A row a seed: ours minus scikit-learn's, in AUROC and Brier score on the same held-out stays."""
    stays = simulate(N_TRAIN + N_TEST, 20, n_predictors).read_all().to_pandas().sample(frac=1, random_state=0)
    inputs = np.nan_to_num(pd.get_dummies(stays.drop(columns=NOT_PREDICTORS), dummy_na=True).to_numpy(float))
    inputs, outcomes = StandardScaler().fit(inputs[:N_TRAIN]).transform(inputs), stays["outcome"].to_numpy()
    return pd.DataFrame(Parallel(-1)(delayed(_difference)(inputs, outcomes, seed) for seed in range(n_seeds)))


def _difference(inputs: np.ndarray, outcomes: np.ndarray, seed: int) -> dict[str, float]:
    (x, x_test), (y, y_test) = np.split(inputs, [N_TRAIN]), np.split(outcomes, [N_TRAIN])
    (hidden, output), *_ = fit_mlp(x.astype(np.float32), y, PAPERS, seed)
    ours = expit(np.maximum(x_test @ hidden[0] + hidden[1], 0) @ output[0] + output[1])[:, 0]
    peer = MLPClassifier((64,), max_iter=2000, random_state=seed).fit(x, y).predict_proba(x_test)[:, 1]
    return {
        name: score(y_test, ours) - score(y_test, peer)
        for name, score in (("auroc", roc_auc_score), ("brier", brier_score_loss))
    }
