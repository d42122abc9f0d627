"""The published tables of coverage and of the rules."""

import re

import numpy as np
import pandas as pd

from sitecover.report.privacy import verdicts
from sitecover.report.privacy.networks import NETWORK, WIDE, with_network
from sitecover.report.rounding import Columns, Rounding, Share, Tables, missed, rounded, shown

CHOICE = [*NETWORK, "odds_factor"]
SET_KINDS = ["share_empty", "share_only_0", "share_only_1", "share_both"]
GAPS = ["selected_gap", "panel_gap", "b", "noise_floor"]
STEPS = ["delta_pooled", "weighting_effect", "cancellation", "switching", "delta_b"]


def shares(r: Rounding, table: pd.DataFrame, prefix: str = "") -> dict[str, Share]:
    """Coverage in all and by outcome."""
    sizes, misses = verdicts.patients(r, table), verdicts.misses(r, table, prefix)
    return {suffix: r.share(misses[suffix], n).complement() for suffix, n in sizes.items()}


def _coverages(r: Rounding, table: pd.DataFrame, prefix: str = "") -> Columns:
    columns = {name: r.count(table[name]).column() for name in ("n", "n_events")}
    for suffix, share in shares(r, table, prefix).items():
        columns |= share.columns(f"{prefix}coverage{suffix}") | share.interval(f"{prefix}coverage{suffix}")
    return columns


def _judged(r: Rounding, table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return table[[*CHOICE, *keys]].assign(
        **verdicts.judgements(r, table),
        **_coverages(r, table),
        detectable_shortfall=r.measure(table["detectable_shortfall"], r.count(table["n"]), 1),
        detectable_shortfall_1=r.measure(table["detectable_shortfall_1"], r.count(table["n_events"]), 1),
    )


def coverage_by_site(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return _judged(r, table, ["site_id"])


def coverage_by_group(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    return _judged(r, table, ["place", "group_column", "group_value"])


def coverage_by_site_state(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    n = r.count(table["n"])
    wide_from = verdicts.fewest_under(r, n, table["alpha"], table["verdict"] == "under")
    misses = r.count(missed(table["coverage"], table["n"]), wide_from)
    share = r.share(misses, n).complement()
    return table[[*CHOICE, "site_id", "measurement", "is_missing"]].assign(
        verdict=verdicts.verdict(r, table, "verdict", n, misses.is_small),
        n=n.column(),
        **share.columns("coverage"),
        **share.interval("coverage"),
    )


def _sites_at_target(r: Rounding, table: pd.DataFrame, marts: Tables) -> Columns:
    """A share of sites at target would say on which side of it a small count lies. It then leaves as bounds alone."""
    sites, columns = marts["coverage_by_site"], {}
    coverages, target = shares(r, sites), 1 - sites["alpha"] - 1e-9
    for name, suffixes in (("share_sites_at_target", [""]), ("share_sites_at_target_both", verdicts.OUTCOMES)):
        parts = [coverages[suffix] for suffix in suffixes]
        sides = sites[NETWORK].assign(
            at_least=np.all([part.at_least >= target for part in parts], axis=0),
            at_most=np.all([part.at_most >= target for part in parts], axis=0),
            is_telling=np.any([p.is_hidden & (p.at_least < target) & (p.at_most >= target) for p in parts], axis=0),
        )
        found = table[NETWORK].join(sides.groupby(NETWORK).mean(), on=NETWORK)
        exact, is_hidden = table[name].astype(float).round(6), found["is_telling"] > 0
        columns[name] = shown(exact, is_hidden & exact.notna())
        for end in ("at_least", "at_most"):
            columns[f"{name}_{end}"] = exact.mask(is_hidden & exact.notna(), found[end].round(6))
    return columns


def rule_summary(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    table = with_network(table, marts)
    n, n_events, n_state = (r.count(table[name]) for name in ("n", "n_events", "n_state"))
    columns = _coverages(r, table, "patient_")
    columns |= r.coverage(table["coverage_1"], table["n_events"], table["wide_from_1"]).columns("coverage_1")
    kinds = {name: r.share(r.count(table[name] * table["n"]), n) for name in SET_KINDS}
    for name, share in kinds.items():
        columns |= share.columns(name)
    rate = r.share(n_events, n)
    result = table[[*CHOICE, "n_assignments"]].assign(
        **columns,
        **{name: r.measure(table[name], n_state) for name in (*GAPS, *STEPS)},
        **_sites_at_target(r, table, marts),
        set_size=shown(rounded(1 + kinds["share_both"].value - kinds["share_empty"].value, 1e-6), n.is_small),
        baseline_coverage=shown(rounded(np.maximum(rate.value, 1 - rate.value), 1e-6), n.is_small),
    )
    # The lowest site is chosen among the published figures, or its name would rank what they hide.
    ranges = marts["coverage_by_site"].set_index([*NETWORK, "site_id"])[[*WIDE, "is_short_in_all_alone"]]
    sites = marts["sites_at_every_factor"].join(ranges.assign(**ranges[WIDE] * 0), on=[*NETWORK, "site_id"])
    coverage = shares(r, sites)[""].columns("worst_site_coverage")
    sites = sites[CHOICE].assign(worst_site_id=sites["site_id"], **coverage)
    lowest = sites.sort_values(["worst_site_coverage_at_most", "worst_site_id"]).drop_duplicates(CHOICE)
    return result.merge(lowest, on=CHOICE, how="left")


def rule_metrics(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """An assignment may test one site alone, so its range is wide if any site's is."""
    wide_from = table.join(marts["networks"].set_index(NETWORK)[WIDE], on=NETWORK)["wide_from_1"]
    return table[["assignment", *CHOICE]].assign(
        **r.coverage(table["coverage_1"], table["n_events"], wide_from).columns("coverage_1")
    )


def rule_differences(r: Rounding, table: pd.DataFrame, marts: Tables) -> pd.DataFrame:
    """Differences between two rules' gaps. Those of one assignment rest on its own patients."""
    n_tested, table = table.get("n"), with_network(table.drop(columns="share_sets_differ", errors="ignore"), marts)
    n_state = r.count(table["n_state"] * (1 if n_tested is None else (n_tested.to_numpy() / table["n"]).clip(upper=1)))
    table = table.drop(columns=marts["networks"].columns.difference(NETWORK))
    figures = [name for name in table if re.fullmatch(r"(delta|sd)_.*|difference|.*lower|.*upper", name)]
    sides = {name: -1 if name.endswith("lower") else int(name.endswith("upper")) for name in figures}
    return table.assign(**{name: r.measure(table[name], n_state, side) for name, side in sides.items()})
