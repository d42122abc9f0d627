"""The paper's MLP: one hidden ReLU layer, fitted with Adam.

This is scikit-learn's MLPClassifier step for step, with the same draws from a seed, and the tests hold it to that.
It is written out because that class spends most of a 200-stay batch on bookkeeping, and these fits dominate a study.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import expit

Layers = list[tuple[np.ndarray, np.ndarray]]
BETA_1, BETA_2, EPSILON = 0.9, 0.999, 1e-8


@dataclass(frozen=True)
class Settings:
    hidden_units: int
    alpha: float
    learning_rate_init: float
    batch_size: int
    tol: float
    n_iter_no_change: int
    max_iter: int


def fit_mlp(inputs: np.ndarray, outcomes: np.ndarray, settings: Settings, seed: int) -> tuple[Layers, bool, int]:
    """The layers, whether the stopping rule was met, and the number of epochs. `inputs` is float32."""
    rng = np.random.RandomState(seed)
    network = _Network(inputs.shape[1], settings, rng)
    order, best_loss, n_stalled = np.arange(len(inputs)), np.inf, 0
    for epoch in range(1, settings.max_iter + 1):
        order = order[rng.permutation(len(order))]
        loss = network.train_epoch(inputs, outcomes[order].astype(np.float32), order)
        n_stalled = n_stalled + 1 if loss > best_loss - settings.tol else 0
        best_loss = min(best_loss, loss)
        if n_stalled > settings.n_iter_no_change:
            return network.layers(), True, epoch
    return network.layers(), False, settings.max_iter


class _Network:
    """All parameters lie in one vector, weights first, so that a step of Adam is a few whole-vector operations."""

    def __init__(self, n_inputs: int, settings: Settings, rng: np.random.RandomState) -> None:
        self.settings, self.n_inputs, self.n_steps = settings, n_inputs, 0
        self.n_weights = (n_inputs + 1) * settings.hidden_units
        self.state = np.zeros((5, self.n_weights + settings.hidden_units + 1), np.float32)
        self.parameters, self.gradient, self.mean, self.square, self.scratch = self.state
        for weights, bias in self.layers():
            bound = sqrt(6 / sum(weights.shape))
            weights[:], bias[:] = rng.uniform(-bound, bound, weights.shape), rng.uniform(-bound, bound, bias.shape)

    def layers(self, vector: np.ndarray | None = None) -> Layers:
        width = self.settings.hidden_units
        hidden, output, hidden_bias, output_bias = np.split(
            self.parameters if vector is None else vector, [self.n_weights - width, self.n_weights, -1]
        )
        return [(hidden.reshape(self.n_inputs, width), hidden_bias), (output[:, None], output_bias)]

    def train_epoch(self, inputs: np.ndarray, outcomes: np.ndarray, order: np.ndarray) -> float:
        """One pass over the stays in `order`, whose outcomes are `outcomes`. Gives the penalised mean log loss."""
        (w_hidden, b_hidden), (w_output, b_output) = self.layers()
        (dw_hidden, db_hidden), (dw_output, db_output) = self.layers(self.gradient)
        w_output, dw_output = w_output[:, 0], dw_output[:, 0]
        weights, dweights, penalty = (v[: self.n_weights] for v in (self.parameters, self.gradient, self.scratch))
        risks, squared_weights = np.empty(len(order), np.float32), 0.0
        zero = np.zeros((min(self.settings.batch_size, len(order)), len(b_hidden)), np.float32)

        for start in range(0, len(order), self.settings.batch_size):
            batch = slice(start, start + self.settings.batch_size)
            x = inputs.take(order[batch], axis=0)
            hidden = x @ w_hidden
            hidden += b_hidden
            np.maximum(hidden, zero[: len(x)], out=hidden)
            error = expit(hidden @ w_output + b_output, out=risks[batch]) - outcomes[batch]
            error /= len(x)

            np.dot(error, hidden, out=dw_output)
            db_output[0] = error.sum()
            is_active = (hidden > 0).astype(np.float32)
            np.multiply(error @ is_active, w_output, out=db_hidden)
            is_active *= np.dot(error[:, None], w_output[None, :])
            np.dot(x.T, is_active, out=dw_hidden)
            dweights += np.multiply(weights, self.settings.alpha / len(x), out=penalty)
            squared_weights += float(weights @ weights)
            self._step()

        self.state[np.abs(self.state) < 1e-30] = 0  # A dead unit's numbers shrink to subnormals, which are slow.
        tiny = np.finfo(np.float32).eps
        likelihood = np.clip(np.where(outcomes == 1, risks, 1 - risks), tiny, 1 - tiny)
        return (self.settings.alpha / 2 * squared_weights - np.log(likelihood).sum(dtype=np.float64)) / len(order)

    def _step(self) -> None:
        """Adam. `mean` and `square` leave out the factors 1 - beta, which the step size restores."""
        self.n_steps += 1
        self.mean *= BETA_1
        self.mean += self.gradient
        self.square *= BETA_2
        self.square += np.square(self.gradient, out=self.scratch)
        rate = self.settings.learning_rate_init * sqrt(1 - BETA_2**self.n_steps) / (1 - BETA_1**self.n_steps)
        step = np.sqrt(self.square, out=self.scratch)
        step += EPSILON / sqrt(1 - BETA_2)
        np.divide(self.mean, step, out=step)
        step *= rate * (1 - BETA_1) / sqrt(1 - BETA_2)
        self.parameters -= step
