"""What a rule's figures over all sites rest on. Their small ranges widen when any verdict within them calls for it."""

import numpy as np
import pandas as pd

from sitecover.report.privacy import verdicts
from sitecover.report.rounding import Rounding, Tables, missed

NETWORK = ["predictor", "rule", "alpha"]
WIDE = [f"wide_from{suffix}" for suffix in verdicts.OUTCOMES]
ROOM = 3  # The fewest values that a bound may leave of the small range.
QUESTIONS = {"_1": "covers_events", "_0": "covers_non_events"}


def prepared(r: Rounding, marts: Tables) -> Tables:
    """Adds `networks`, a row a predictor, rule and alpha, and gives it and the tables of verdicts their wide ranges."""
    if "coverage_by_site" not in marts:
        return marts
    margin = marts["settings"]["margin"].iloc[0]
    parts = {
        name: verdicts.with_wide_ranges(r, marts[name].assign(margin=margin))
        for name in ("coverage_by_site", "coverage_by_group")
        if name in marts
    }
    sites = parts["coverage_by_site"]
    sites = sites.assign(
        missed_1=missed(sites["coverage_1"], sites["n_events"]),
        missed_0=missed(sites["coverage_0"], sites["n"] - sites["n_events"]),
    )
    networks = sites.groupby(NETWORK)[["n", "n_events", "missed_1", "missed_0"]].sum()
    networks = networks.assign(n_state=networks["n"], margin=margin)
    if len(states := marts.get("coverage_by_site_state", ())):  # The smaller state of the selected measurement.
        sizes = states.groupby([*NETWORK, "is_missing"])["n"].sum().groupby(NETWORK).min()
        networks["n_state"] = np.fmin(sizes.reindex(networks.index), networks["n"])
    n_wide = pd.concat([table for table in parts.values() if len(table)]).groupby(NETWORK)[WIDE].count()
    networks = networks.join(n_wide).reset_index()

    for suffix, question in QUESTIONS.items():
        name, answer = f"wide_from{suffix}", _answers(networks, marts.get("evidence"), question)
        # Coverage that is not within the margin bounds the misses from below too, and may come near the limit.
        n, allowed = verdicts.patients(r, networks)[suffix], networks["alpha"] + margin
        is_near = verdicts.chance_of_at_most(r.limit - ROOM, np.floor(n.high), allowed) <= verdicts.LEVEL
        is_bound = (answer == "no") | ((answer == "unknown") & is_near) | (networks[name] > 0)
        networks[name] = np.where(is_bound, 0, np.nan)
        # One site or group may hold nearly all of a network's few misses, and is then bound as it is.
        is_few = networks[name].notna() & r.count(networks[f"missed{suffix}"], 0).is_small
        for table in parts.values():
            is_in_few = table[NETWORK].merge(networks.assign(is_few=is_few), how="left")["is_few"].to_numpy(bool)
            table[name] = table[name].mask(table[name].isna() & is_in_few, 0)
    return marts | parts | {"networks": networks}


def with_network(table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Adds the patients behind each row's rule, and its wide ranges."""
    return table.drop(columns=["n", "n_events"], errors="ignore").merge(marts["networks"], on=NETWORK)


def _answers(networks: pd.DataFrame, evidence: pd.DataFrame | None, question: str) -> pd.Series:
    if evidence is None:
        return pd.Series(None, networks.index, object)
    answers = evidence.loc[evidence["question"] == question, [*NETWORK, "answer"]]
    return networks[NETWORK].merge(answers, how="left")["answer"].astype(object)
