"""Verdicts rest on exact counts, so each is a bound on the patients missed. This keeps two bounds from meeting.

Where few are missed, only `under` leaves as it is, since a site that falls short must be named. It bounds the misses
from below, so their small range is widened. The rest then says no more than the published counts do.
"""

import numpy as np
import pandas as pd
from scipy.special import bdtr

from sitecover import package
from sitecover.report.rounding import Columns, Count, Rounding, missed, to_digits

OUTCOMES = ("_1", "_0")
LEVEL = package.questions()["every_site"]["margin_level"]  # No verdict has a higher one than the margin's test.
STRICTEST = 1e-6  # No verdict has a lower one, after Holm's correction.


def chance_of_at_most(n_missed: pd.Series | float, n: pd.Series, rate: pd.Series) -> pd.Series:
    sizes, most = (pd.Series(counts, n.index).fillna(0).to_numpy(int) for counts in (n, n_missed))
    chances = bdtr(np.clip(most, 0, sizes), sizes, np.minimum(rate.reindex(n.index).to_numpy(float), 1))
    return pd.Series(np.where(most < 0, 0, chances), n.index)


def fewest_under(r: Rounding, n: Count, alpha: pd.Series, is_under: pd.Series) -> pd.Series:
    """The fewest misses that `under` can mean, up to the limit of small counts. Null in other rows."""
    sizes = np.ceil(n.low[is_under])
    are_too_few = (chance_of_at_most(k - 1, sizes, alpha) < 1 - LEVEL - 1e-9 for k in range(r.limit))
    return sum(are_too_few, pd.Series(0.0, sizes.index)).reindex(alpha.index)


def patients(r: Rounding, table: pd.DataFrame) -> dict[str, Count]:
    n, n_events = r.count(table["n"]), r.count(table["n_events"])
    return {"": n, "_1": n_events, "_0": r.rest(n, n_events)}


def with_wide_ranges(r: Rounding, table: pd.DataFrame) -> pd.DataFrame:
    """Adds what `misses` needs. wide_from_1 and wide_from_0 are null where the usual small range is safe."""
    sizes, columns = patients(r, table), {}
    is_under = table[["verdict", "verdict_0", "verdict_1"]] == "under"
    is_short = is_under.any(axis=1)
    for suffix in OUTCOMES:
        own = fewest_under(r, sizes[suffix], table["alpha"], is_under[f"verdict{suffix}"])
        columns[f"wide_from{suffix}"] = own.mask(own.isna() & is_short, 0)
    return table.assign(**columns, is_short_in_all_alone=is_under["verdict"] & (is_under.sum(axis=1) == 1))


def misses(r: Rounding, table: pd.DataFrame, prefix: str = "") -> dict[str, Count]:
    """Where an outcome has few, the total is the sum of the published two, so that subtraction tells nothing."""
    sizes = {"_1": table["n_events"], "_0": table["n"] - table["n_events"]}
    counts = {s: r.count(missed(table[f"{prefix}coverage{s}"], n), table[f"wide_from{s}"]) for s, n in sizes.items()}
    is_few = (counts["_1"].is_small | counts["_0"].is_small) & counts["_0"].low.notna()
    total = r.plus(*counts.values()).where(is_few, r.count(missed(table[f"{prefix}coverage"], table["n"])))
    if "is_short_in_all_alone" not in table:
        return {"": total, **counts}
    # Three verdicts then bound the few misses, and the other outcome's rounded count could close the gap.
    is_fenced, n = is_few & table["is_short_in_all_alone"].astype(bool), patients(r, table)

    def unknown(suffix: str, rate: pd.Series | float) -> Count:
        return Count(rate * n[suffix].low, n[suffix].value, n[suffix].high, is_fenced)

    return {
        "": unknown("", table["alpha"]).where(is_fenced, total),
        **{s: unknown(s, 0).where(is_fenced & ~count.is_small, count) for s, count in counts.items()},
    }


def verdict(r: Rounding, table: pd.DataFrame, name: str, n: Count, is_few: pd.Series) -> pd.Series:
    """`too_few` follows the published size, and `over` reads as `consistent` where few are missed."""
    exact = table[name].astype(object)
    rest = exact.where((exact == "over") & ~is_few, "consistent").mask(n.value * table["alpha"] < 5 - 1e-9, "too_few")
    return exact.where(exact.isna() | (exact == "under") | (not r.limit), rest)


def judgements(r: Rounding, table: pd.DataFrame) -> Columns:
    sizes, counts, columns = patients(r, table), misses(r, table), {}
    are_few = {suffix: counts[suffix].is_small for suffix in OUTCOMES}
    are_few[""] = are_few["_1"] | are_few["_0"]
    for suffix, n in sizes.items():
        columns[f"verdict{suffix}"] = verdict(r, table, f"verdict{suffix}", n, are_few[suffix])
        chance = chance_of_at_most(np.floor(counts[suffix].high), np.ceil(n.low), table["alpha"] + table["margin"])
        exact = table[f"is_within_margin{suffix}"].astype(object)
        columns[f"is_within_margin{suffix}"] = exact.mask(are_few[suffix] & exact.notna(), chance <= LEVEL)
    # A site that is named for one outcome needs no exact verdict on all patients, which would bound the same misses.
    is_named = are_few[""] & ((table["verdict_1"] == "under") | (table["verdict_0"] == "under"))
    chance = 1 - chance_of_at_most(np.floor(counts[""].low) - 1, np.floor(sizes[""].high), table["alpha"])
    columns["verdict"] = columns["verdict"].mask(is_named & (chance > STRICTEST), None)
    is_open = columns["is_within_margin_1"].eq(False) & (columns["verdict_1"] != "under")
    is_exact = not r.limit and "n_events_needed" in table
    needed = table["n_events_needed"] if is_exact else n_needed(r, table, counts["_1"], sizes["_1"])
    return columns | {"n_events_needed": needed.where(is_open)}


def n_needed(r: Rounding, table: pd.DataFrame, n_missed: Count, n: Count) -> pd.Series:
    """The `stays_needed` macro, on the published counts and to one digit."""
    target = 1 - table["alpha"]
    least = (target - table["margin"]).clip(lower=0)
    truth = np.minimum(1 - n_missed.value / n.value, target).mask(n_missed.is_small | (n_missed.value <= 10), target)
    line = least.where(truth > least + 1e-4, target)
    spread = 1.644854 * np.sqrt(line * (1 - line)) + 0.841621 * np.sqrt((truth * (1 - truth)).clip(lower=0))
    n_all = np.ceil((spread / (truth - line)) ** 2)
    return to_digits((n_all - n.value).where(n_all > n.value, n.value).clip(lower=1), 1, 1)
