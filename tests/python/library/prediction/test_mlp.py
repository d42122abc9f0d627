"""The MLP's training loop against scikit-learn's."""

import numpy as np
import pytest
from sklearn.neural_network import MLPClassifier

from sitecover.library.prediction.mlp import Settings, fit_mlp


@pytest.mark.parametrize(
    ("n", "tol", "max_iter", "alpha"), [(450, 1e-4, 15, 1e-4), (1000, 3e-3, 200, 0.5), (60, 1e-4, 15, 0)]
)
def test_the_same_weights_and_the_same_stop(n, tol, max_iter, alpha):
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(n, 7)).astype(np.float32)
    outcomes = (inputs[:, 0] + rng.normal(size=n) > 1).astype(int)
    peer = MLPClassifier((16,), alpha=alpha, tol=tol, max_iter=max_iter, random_state=3).fit(inputs, outcomes)
    layers, is_converged, n_epochs = fit_mlp(
        inputs, outcomes, Settings(16, alpha, 0.001, 200, tol, 10, max_iter), seed=3
    )
    assert (n_epochs, is_converged) == (peer.n_iter_, peer.n_iter_ < max_iter)
    for (weights, bias), expected_weights, expected_bias in zip(layers, peer.coefs_, peer.intercepts_, strict=True):
        np.testing.assert_allclose(weights, expected_weights, atol=1e-4)
        np.testing.assert_allclose(bias, expected_bias, atol=1e-4)
