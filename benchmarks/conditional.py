"""Time one side of the conditional benchmark on problem.npz: python conditional.py ours|peer."""

import sys
import time

import numpy as np

ALPHA = 0.1
N_PEER_STAYS = 1000  # The peer's cost is the same for each further stay.

side, problem = sys.argv[1], np.load("problem.npz")
basis, scores, rows = problem["basis"], problem["scores"], problem["rows"]
if side == "ours":
    from sitecover.library.rules.quantile_regression import cutoffs

    started = time.perf_counter()
    found = cutoffs(basis, scores, rows, ALPHA)
else:
    from conditionalconformal import CondConf

    peer = CondConf(lambda x, y: y, lambda x: x)
    peer.setup_problem(basis, scores)
    peer.predict(1 - ALPHA, rows[-1:], lambda cutoff, x: cutoff)  # Its one-off LP solve is not charged to it.
    started = time.perf_counter()
    found = np.ravel([peer.predict(1 - ALPHA, row[None], lambda cutoff, x: cutoff) for row in rows[:N_PEER_STAYS]])
np.savez(f"{side}.npz", cutoffs=found, seconds_a_stay=(time.perf_counter() - started) / len(found))
