"""The published tables of the decision and its cut-offs."""

import numpy as np
import pandas as pd

from sitecover.report.privacy import scores, verdicts
from sitecover.report.privacy.networks import NETWORK, QUESTIONS, with_network
from sitecover.report.rounding import Columns, Rounding, Tables, shown, to_digits

PLACES = {"every_site": "coverage_by_site", "every_group": "coverage_by_group"}
TIERS = {"ruled_out": "low", "undecided": "middle", "ruled_in": "high"}


def recommendation(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """An earlier release's reason told every model to deploy, and does not leave."""
    return table[[*NETWORK, "decision", "n_sites", "n_sites_needed"]].assign(
        reason=table["reason"].where(table["decision"].notna()),
        local_stays_needed=to_digits(table["local_stays_needed"], 1, 1),
    )


def evidence(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """The answers, with those figures behind them that no other table has."""
    question = table["question"]
    network = table[NETWORK].merge(marts["networks"], how="left")
    sizes = verdicts.patients(r, network)
    misses = {suffix: r.count(network[f"missed{suffix}"], network[f"wide_from{suffix}"]) for suffix in QUESTIONS}
    n_needed, n_shown = (pd.Series(np.nan, table.index) for _ in range(2))
    for suffix, name in QUESTIONS.items():
        n_needed = n_needed.mask(question == name, verdicts.n_needed(r, network, misses[suffix], sizes[suffix]))
    for name, mart in PLACES.items():
        if len(places := marts.get(mart, ())):
            places = places[NETWORK].assign(**verdicts.judgements(r, places))
            places["is_shown"] = places["is_within_margin_0"].eq(True) & places["is_within_margin_1"].eq(True)
            sums = table.join(places.groupby(NETWORK)[["is_shown"]].sum(), on=NETWORK)
            n_shown = n_shown.mask(question == name, np.minimum(sums["is_shown"], table["n_shown"]))

    is_scores = question == "scores_events"
    n_events = r.count(table["n"].where(is_scores))
    unscored = r.count(table["n_failing"].where(is_scores), 0)
    share, covered = r.share(unscored, n_events), r.share(misses["_1"], sizes["_1"]).complement()
    scored = share.complement()
    columns = share.columns("share_unscored") | {
        "coverage_1_of_all": shown((covered.value * scored.value).round(6), covered.is_hidden | scored.is_hidden),
        "coverage_1_of_all_at_least": (covered.at_least * scored.at_least).round(6),
        "coverage_1_of_all_at_most": (covered.at_most * scored.at_most).round(6),
    }
    n_needed = n_needed if r.limit else table["n_needed"].astype(float)
    counts_places = question.isin([*PLACES, "percentages", "fair"])
    return table[[*NETWORK, "place", "question", "answer", "threshold"]].assign(
        n_places=table["n"].where(counts_places),
        n_failing=table["n_failing"].where(counts_places),
        n_shown=n_shown,
        n_needed=n_needed.where((table["answer"] == "unknown") & (n_needed > 0)),
        **{name: values.where(is_scores & (table["n_failing"] > 0)) for name, values in columns.items()},
    )


def cutoffs(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    values = marts.get("risk_table", pd.DataFrame(columns=["predictor", "score", "score_to"]))
    fractional = values["predictor"][(values[["score", "score_to"]] % 1 != 0).any(axis=1)]
    published = table[[*NETWORK, "cell"]].join(cautious_cutoffs(scores.with_scales(table, marts)))
    n, low, high = (r.count(table[name]) for name in ("n", "n_low", "n_high"))
    return published.assign(
        are_scores_whole=table["predictor"].isin({*values["predictor"]} - {*fractional}),
        is_none_low=table["n_low"].eq(0),
        **r.share(low, n).columns("share_low"),
        **r.share(high, n).columns("share_high"),
    )


def cautious_cutoffs(table: pd.DataFrame) -> pd.DataFrame:
    """Crossed cut-offs change places."""
    is_crossed, columns = table["rule_out_below"] > table["rule_in_above"], {}
    ends = ("rule_out_below", "rule_out_score", -1), ("rule_in_above", "rule_in_score", 1)
    for (risk, score, side), (other_risk, other_score, _) in (ends, ends[::-1]):
        columns[risk] = scores.cautious_risk(table[risk].mask(is_crossed, table[other_risk]), side)
        exact = table[score].astype(float).mask(is_crossed, table[other_score].astype(float))
        columns[score] = scores.cautious_score(table["scale"], exact, columns[risk], side)
    return pd.DataFrame(columns)


def zones(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """The advised rule's, over all sites. Only wrong answers are counted, and each zone's events follow from those."""
    table = table.merge(marts["recommendation"][NETWORK]) if "recommendation" in marts else table
    if table.empty:
        return table[NETWORK]
    table = table.pivot(index=NETWORK, columns="zone", values=["n", "n_events"])
    table = with_network(table.set_axis(["_".join(name) for name in table.columns], axis=1).reset_index(), marts)
    n, sizes = r.count(table["n"]), {zone: r.count(table[f"n_{zone}"]) for zone in ("ruled_out", "ruled_in")}
    sizes["undecided"] = r.count(table["n_uncertain"] + table["n_empty"])
    false_alarms = r.count(table["n_ruled_in"] - table["n_events_ruled_in"], table["wide_from_0"])
    events = {
        "ruled_out": r.count(table["n_events_ruled_out"], table["wide_from_1"]),
        "ruled_in": r.rest(sizes["ruled_in"], false_alarms),
    }
    events["undecided"] = r.rest(r.count(table["n_events"]), r.plus(*events.values()))
    parts = []
    for zone, size in sizes.items():
        columns = r.share(size, n).columns("share") | r.share(events[zone], n).columns("share_with_event")
        columns |= r.share(events[zone], size).columns("mortality")
        columns |= r.share(events[zone], r.count(table["n_events"])).columns("share_of_events")
        parts.append(table[NETWORK].assign(zone=zone, tier=TIERS[zone], **columns))
    return pd.concat(parts)


def risk_distribution(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Running totals, each from the end where its outcome is rare. A band's own count is often small."""
    parts = []
    for predictor, bands in table.groupby("predictor"):
        places = (4 * np.log(bands["risk_to"] / (1 - bands["risk_to"]))).round().astype(int)
        bands = bands[["n", "n_events"]].set_axis(places).reindex(range(-60, 61), fill_value=0).astype(float)
        events, others = bands["n_events"], bands["n"] - bands["n_events"]
        below, above = r.count(events.cumsum(), 0), r.count(others.sum() - others.cumsum(), 0)
        n, n_events = (r.count(pd.Series(bands[name].sum(), bands.index)) for name in ("n", "n_events"))
        totals = (n_events, r.rest(n, n_events))
        columns: Columns = {}
        for name, part, whole in zip(("events_below", "others_above"), (below, above), totals, strict=True):
            share = r.share(part, whole)
            columns[f"share_{name}"] = shown(share.value.round(6), share.is_hidden)
        is_known = (
            pd.DataFrame(columns).apply(pd.to_numeric, errors="coerce").apply(lambda s: s.between(0, 1, "neither"))
        )
        is_known = is_known.any(axis=1)
        is_kept = is_known.rolling(3, center=True, min_periods=1).max() > 0
        risk = pd.Series(1 / (1 + np.exp(-bands.index / 4)), bands.index).round(9)
        rates = {"event_rate": r.share(n_events, n).value.round(6)}
        parts.append(pd.DataFrame({"predictor": predictor, "risk": risk, **columns, **rates})[is_kept])
    return pd.concat(parts)
