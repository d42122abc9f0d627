"""What a Python rule sees, and what it returns."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Stays:
    """Inputs alone. `probability` is `risk` after the odds factor, and `masks` is stays by eligible measurements."""

    risk: np.ndarray
    probability: np.ndarray
    missing_share: np.ndarray
    masks: np.ndarray
    is_missing: np.ndarray | None


@dataclass(frozen=True)
class LabelledStays(Stays):
    site: np.ndarray
    outcome: np.ndarray

    @property
    def score(self) -> np.ndarray:
        return np.where(self.outcome == 1, 1 - self.probability, self.probability)


@dataclass(frozen=True, eq=False)
class Problem:
    """One assignment, predictor, alpha and odds factor. Test outcomes are not in it."""

    selection: LabelledStays
    calibration: LabelledStays
    test: Stays
    alpha: float
    seed: int = 0


@dataclass(frozen=True)
class Placement:
    """Each stay's cell and baseline. A label is in the set when its score less the baseline is within the threshold."""

    cell: np.ndarray | int = 1
    baseline: np.ndarray | float = 0.0


@dataclass(frozen=True)
class Decision:
    """With no `calibration`, nothing is left to calibrate: the test baselines are the thresholds."""

    test: Placement
    calibration: Placement | None = None
    diagnostics: dict[str, float] = field(default_factory=dict)
