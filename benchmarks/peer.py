"""The study or the audit as a plain script: pandas, NumPy, scikit-learn, XGBoost and MAPIE, on every core.

    python peer.py study|audit STAYS.parquet

It reads roles.csv, so that both sides use the same sites and random control, and writes peer.csv.
"""

import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from mapie.classification import SplitConformalClassifier
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, roc_auc_score
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor
from xgboost import XGBClassifier

ALPHA = 0.1
NOT_PREDICTORS = ["stay_id", "patient_id", "site_id", "admitted_at", "outcome_at", "outcome", "supplied_risk", "race"]
Rows = dict[str, np.ndarray]


class Supplied(ClassifierMixin, BaseEstimator):
    """Hands MAPIE the probabilities, so that a predictor runs once for all rules."""

    def fit(self, x: Any = None, y: Any = None) -> "Supplied":
        self.classes_ = np.array([0, 1])
        return self

    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        return np.column_stack([1 - x[:, 0], x[:, 0]])

    def predict(self, x: np.ndarray) -> np.ndarray:
        return (x[:, 0] > 0.5).astype(int)


def quantile(scores: np.ndarray, alpha: float = ALPHA) -> float:
    rank = math.ceil((len(scores) + 1) * (1 - alpha) - 1e-9)
    return np.partition(scores, rank - 1)[rank - 1] if rank <= len(scores) else np.inf


def fitted_risks(stays: pd.DataFrame, train: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    # Rows and columns are in sitecover's order, so that a seed gives both sides the same first weights and batches.
    train = train[np.argsort(stays["stay_id"].to_numpy()[train])]
    names = sorted(stays.columns.drop(NOT_PREDICTORS))
    inputs = np.hstack([pd.get_dummies(stays[[name]], dummy_na=True).to_numpy(float) for name in names])
    filled = np.nan_to_num(inputs)
    scaled = StandardScaler().fit(filled[train]).transform(filled)
    for name, model, x in [
        ("lr", LogisticRegression(class_weight="balanced", solver="liblinear", max_iter=1000), scaled),
        (
            "xgboost",
            XGBClassifier(n_estimators=64, max_depth=3, learning_rate=0.08, subsample=0.9, colsample_bytree=0.9),
            inputs,
        ),
        ("mlp", MLPClassifier((64,), max_iter=2000, random_state=0), scaled),
    ]:
        yield name, model.fit(x[train], stays["outcome"].to_numpy()[train]).predict_proba(x)[:, 1].astype(float)


def rule_sets(
    risk: np.ndarray,
    y: np.ndarray,
    site: np.ndarray,
    rows: Rows,
    states: Rows,
    missing_share: np.ndarray | None,
    other_sites: np.ndarray,
) -> Iterator[tuple[str, np.ndarray]]:
    select, calibrate, test = rows["select"], rows["calibrate"], rows["test"]
    score, state = np.where(y == 1, 1 - risk, risk), states["missingness"]
    tercile = np.digitize(risk, np.quantile(risk[select], [1 / 3, 2 / 3]))
    groups = {
        "pooled": np.zeros(len(risk), int),
        **states,
        "risk_2": risk >= np.median(risk[select]),
        "risk_3": tercile,
    }
    if missing_share is None:
        groups["risk_missingness"] = 2 * tercile + state
    else:
        x = np.column_stack([risk, missing_share])
        groups["score_tree"] = (
            DecisionTreeRegressor(max_leaf_nodes=3, min_samples_leaf=100).fit(x[select], score[select]).apply(x)
        )
    for rule, group in groups.items():
        sets, calibration_group, test_group = np.empty((len(test), 2), bool), group[calibrate], group[test]
        for value in pd.unique(test_group):
            own, is_tested = calibrate[calibration_group == value], test_group == value
            peer = SplitConformalClassifier(Supplied().fit(), confidence_level=1 - ALPHA, prefit=True)
            sets[is_tested] = peer.conformalize(risk[own, None], y[own]).predict_set(risk[test[is_tested], None])[1][
                :, :, 0
            ]
        yield rule, sets

    # MAPIE has none of these.
    candidates, s = np.column_stack([risk[test], 1 - risk[test]]), score[calibrate]
    by_label = [quantile(s[y[calibrate] == label]) for label in (0, 1)]
    yield "label", candidates <= by_label
    cell = 2 * tercile[calibrate] + y[calibrate]
    yield "risk_label", candidates <= np.array([quantile(s[cell == k]) for k in range(6)]).reshape(3, 2)[tercile[test]]
    weight = (np.bincount(state[test]) + 1) / (np.bincount(state[calibrate]) + 1)
    order = np.argsort(s)
    running = np.cumsum(weight[state[calibrate][order]])
    thresholds = np.append(s[order], np.inf)[np.searchsorted(running, (1 - ALPHA) * (running[-1] + weight))]
    yield "mask_weighting", candidates <= thresholds[state[test], None]
    if missing_share is None:
        own = pd.Series(s).groupby([site[calibrate], state[calibrate]]).agg(lambda part: quantile(part.to_numpy()))
        thresholds = np.array([quantile(sites, 0.2) for sites in own.unstack().fillna(np.inf).to_numpy().T])
        yield "new_site", candidates <= thresholds[state[test], None]
        yield "new_site_label", candidates <= np.maximum(other_sites, by_label)[site[test]]


def from_other_sites(risk: np.ndarray, y: np.ndarray, site: np.ndarray) -> np.ndarray:
    """new_site_label's threshold by site and label. In an audit it is the same in every assignment."""
    scores = pd.Series(np.where(y == 1, 1 - risk, risk)).groupby([site, y])
    own = scores.agg(lambda part: np.sort(part)[math.ceil(len(part) * (1 - ALPHA) - 1e-9) - 1]).unstack()
    return np.array([[quantile(own[label].drop(h).dropna().to_numpy(), 0.1) for label in (0, 1)] for h in own.index])


def evaluate(
    sets: np.ndarray, y: np.ndarray, cell: np.ndarray, masks: np.ndarray, n_missing: np.ndarray
) -> dict[str, float]:
    """`cell` is 2 site + state, and `masks` is the test stays' panel."""
    covered = np.where(y == 1, sets[:, 1], sets[:, 0])
    n, hits = (np.bincount(cell, weights, cell.max() // 2 * 2 + 2).reshape(-1, 2) for weights in (None, covered))
    complete, missed = (n > 0).all(axis=1), masks[~covered].sum(axis=0)
    panel = np.r_[missed / n_missing, ((~covered).sum() - missed) / (len(y) - n_missing)]
    return {
        "coverage": covered.mean(),
        "coverage_1": covered[y == 1].mean(),
        "set_size": sets.sum() / len(y),
        "selected_gap": np.abs(hits.sum(axis=0) / n.sum(axis=0) - (1 - ALPHA)).max(),
        "panel_gap": np.abs(panel - ALPHA).max(),
        "b": np.average(
            np.abs(hits[complete] / n[complete] - (1 - ALPHA)).max(axis=1), weights=n[complete].sum(axis=1)
        ),
    }


def main(job: str, path: str) -> None:
    file = pq.ParquetFile(path)
    stays = pd.read_parquet(path, columns=None if job == "study" else ["site_id", "outcome", "supplied_risk"])
    names = sorted(
        field.name for field in file.schema_arrow if field.type == "double" and field.name not in NOT_PREDICTORS
    )
    masks = np.column_stack([file.read([name])[name].is_null().to_numpy() for name in names])
    (site, site_names), y = pd.factorize(stays["site_id"]), stays["outcome"].to_numpy()
    by_site = pd.DataFrame(masks, columns=names, copy=False).groupby(site).sum()
    sizes = np.bincount(site)
    other_sites = from_other_sites(stays["supplied_risk"].to_numpy(), y, site) if job == "audit" else np.empty(0)

    results = []
    for assignment, given in pd.read_csv("roles.csv").groupby("assignment"):
        role = given.set_index("site_id")["role"].reindex(site_names).to_numpy()
        rows = {name: np.flatnonzero((role == name)[site]) for name in ("train", "select", "calibrate", "test")}
        missing, n = by_site[role == "select"], sizes[role == "select"]
        is_eligible = (missing.sum() / n.sum()).between(0.1, 0.9) & missing.sum().between(100, n.sum() - 100)
        shares = missing.div(n, axis=0).loc[:, is_eligible]
        chosen = {
            "missingness": (shares.max() - shares.min()).idxmax(),
            "random_measurement": given["random_measurement"].iloc[0],
            "clinical_measurement": "lactate_max",
        }
        states = {rule: masks[:, names.index(name)].astype(int) for rule, name in chosen.items()}
        test = rows["test"]
        panel, cell = masks[test][:, is_eligible], 2 * site[test] + states["missingness"][test]
        n_missing = by_site[role == "test"].sum()[is_eligible].to_numpy()
        supplied = [("supplied_risk", stays["supplied_risk"].to_numpy())]
        for predictor, risk in fitted_risks(stays, rows["train"]) if job == "study" else supplied:
            fit = {"auroc": roc_auc_score(y[test], risk[test]), "brier": brier_score_loss(y[test], risk[test])}
            missing_share = masks.sum(axis=1) / (stays.shape[1] - len(NOT_PREDICTORS)) if job == "study" else None
            for rule, sets in rule_sets(risk, y, site, rows, states, missing_share, other_sites):
                key = {"assignment": assignment, "predictor": predictor, "rule": rule}
                results.append(key | fit | evaluate(sets, y[test], cell, panel, n_missing))
    pd.DataFrame(results).to_csv("peer.csv", index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
