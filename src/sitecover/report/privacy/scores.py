"""A cut-off is one patient's score, so it leaves with two digits, rounded toward caution. Whole points stay."""

import numpy as np
import pandas as pd

from sitecover.calibrators.risks import Scale
from sitecover.report.rounding import Tables, to_digits


def with_scales(table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    scales = marts["scales"].set_index("predictor")["scale"] if "scales" in marts else {}
    return table.assign(scale=[scales.get(name, "probability") for name in table["predictor"]])


def cautious_risk(risks: pd.Series, side: int, digits: int = 2) -> pd.Series:
    near_one = (1 - to_digits(1 - risks, digits - 1, -side)).round(12)
    return to_digits(risks, digits, side).mask((risks > 0.99) & (side > 0), near_one)


def cautious_score(scales: pd.Series, scores: pd.Series, risks: pd.Series, side: int, digits: int = 2) -> pd.Series:
    """`risks` have been rounded already, and `side` is 1 toward a higher risk."""

    def one(name: str, score: float, risk: float) -> float:
        scale = Scale.named(name)
        if not scale.is_fitted:
            return round((risk - scale.intercept) / scale.slope, 12)
        if np.isnan(score) or (score.is_integer() and abs(score) < 1000):
            return score
        outward = side * np.sign(scale.slope) * np.sign(score)
        return float(np.sign(score) * to_digits(pd.Series([abs(score)]), digits, outward)[0])

    return pd.Series(list(map(one, scales, scores.astype(float), risks.astype(float))), scores.index, float)
