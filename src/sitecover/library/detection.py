"""The paper's controlled detection examples: does validation notice when a mask changes the score's quantile?"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from sitecover.library.parallel import run_tasks
from sitecover.library.rules.problem import LabelledStays, Problem, Stays
from sitecover.library.rules.run import decide

RISK, ALPHA, N_STAYS, N_SITES, N_REPETITIONS = 0.2, 0.1, 4000, 4, 20
SCENARIOS = {"no information": (0.08, 0.08), "same quantile": (0.02, 0.08), "changed quantile": (0.02, 0.25)}


def simulate(seed: int, jobs: int | None) -> pa.Table:
    """A row a scenario, repetition, rule, state and label: its residual, calibration count and exact probability."""
    tasks = [(name, repetition, seed) for name in SCENARIOS for repetition in range(1, N_REPETITIONS + 1)]
    return pa.Table.from_pylist([row for rows in run_tasks(_rows, tasks, "detection examples", jobs) for row in rows])


def _rows(scenario: str, repetition: int, seed: int) -> list[dict[str, Any]]:
    return [{"scenario": scenario, "repetition": repetition} | row for row in _groups(scenario, repetition, seed)]


def _groups(scenario: str, repetition: int, seed: int) -> Iterator[dict[str, Any]]:
    rng = np.random.default_rng([seed, list(SCENARIOS).index(scenario), repetition])
    mortality, mask = np.array(SCENARIOS[scenario]), np.arange(N_STAYS) % 2
    stays = Stays(np.full(N_STAYS, RISK), np.full(N_STAYS, RISK), mask, mask[:, None], mask)
    site = np.arange(N_STAYS) * N_SITES // N_STAYS
    selection, calibration = (
        LabelledStays(**vars(stays), site=site, outcome=rng.random(N_STAYS) < mortality[mask]) for _ in range(2)
    )
    decisions = decide(
        Problem(selection, calibration, stays, ALPHA, seed), ["learned_risk", "learned_mask", "learned_gated"]
    )
    for rule, decision in decisions.items():
        for state, outcome in np.ndindex(2, 2):
            yield {
                "rule": rule,
                "chosen_lambda": decisions["learned_gated"].diagnostics["chosen_lambda"],
                "state": state,
                "residual": (1 - RISK if outcome else RISK) - np.asarray(decision.test.baseline)[state],
                "n_calibration": int(np.sum((mask == state) & (calibration.outcome == outcome))),
                "probability": (mortality[state] if outcome else 1 - mortality[state]) / 2,
            }
