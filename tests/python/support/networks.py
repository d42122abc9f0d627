"""Simulated networks of hospitals whose true risks are known."""

import numpy as np
import pandas as pd
from scipy.special import expit


def network(sizes, seed):
    """Stays over 2024 and 2025. `truth` is each one's log odds of death."""
    rng, site = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    truth = rng.normal(-2.7, 1.4, len(site))
    stays = {
        "stay_id": [f"s{number}" for number in range(len(site))],
        "site_id": [f"h{number:02}" for number in site],
        "admitted": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 731, len(site)), "D"),
        "outcome": (rng.random(len(site)) < expit(truth)).astype(int),
    }
    return pd.DataFrame(stays), truth, rng


def sound_scores(outcome, mortality, n_scores, rng, spread=1.25):
    """Independent risks that are each exactly right, drawn given the outcomes. Their AUROC is 0.81."""
    middle = np.log(mortality / (1 - mortality)) + spread**2 * (np.asarray(outcome) - 0.5)
    return {f"score_{number}": expit(rng.normal(middle, spread)) for number in range(n_scores)}
