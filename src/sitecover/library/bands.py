"""Simultaneous Beta bands for the coverage that a calibration sample realises in each cell."""

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import betaincinv

KEY = ["assignment", "predictor", "rule", "alpha", "odds_factor"]


def coverage_bands(thresholds: pd.DataFrame, terms: pd.DataFrame, beta: float) -> pa.Table:
    """With probability 1 - beta, every cell of a key is in its band, given no shift and no ties.

    For `missingness`, the `_estimate` ends are widened by the estimated shift and atom in `terms`.
    """
    cells = thresholds[[*KEY, "cell", "n", "rank"]].astype({"rank": "int64"}).sort_values([*KEY, "cell"])
    cells["n_cells"] = cells.groupby(KEY)["cell"].transform("size")
    n, rank, tail = (column.to_numpy(float) for column in (cells["n"], cells["rank"], beta / (2 * cells["n_cells"])))
    is_finite, rest = rank <= n, np.maximum(n + 1 - rank, 0)
    cells["band_lower"] = np.where(is_finite, betaincinv(rank, rest, tail), 1.0)
    cells["band_upper"] = np.where(is_finite, betaincinv(rank, rest, 1 - tail), 1.0)
    cells["coverage_sd"] = np.sqrt(rank * rest / ((n + 1) ** 2 * (n + 2)))

    terms = terms.assign(rule="missingness", cell=np.where(terms["is_missing"], "missing", "observed"))
    terms = cells.merge(terms, "left", ["assignment", "predictor", "rule", "odds_factor", "cell"])
    shift = np.where(is_finite, terms["delta_estimate"], 0 * terms["delta_estimate"])
    cells["shifted_lower_estimate"] = np.maximum(0, cells["band_lower"] - shift)
    cells["shifted_upper_estimate"] = np.minimum(
        1, cells["band_upper"] + shift + terms["group_atom_estimate"].to_numpy()
    )
    return pa.Table.from_pandas(
        cells.astype(dict.fromkeys(["predictor", "rule", "cell"], "string")), preserve_index=False
    )
