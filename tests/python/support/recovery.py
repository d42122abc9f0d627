"""An outsider who knows how the report is made, and tries to work out its small counts from the tables that left.

Each count is an unknown with a range. Published counts, rates and bounds narrow it, and so does every sum that it is in,
and every verdict and flag.
"""

from collections import defaultdict
from math import ceil, floor, inf

import numpy as np
import pandas as pd
from scipy.stats import binom

LIMIT, SLACK, COUNTS = 10, 1e-6, ("n", "n_events", "n_labelled")
MARGIN = 0.05
# By the suffix of a verdict: its level, and the counts that it judges.
JUDGED = {
    "": (0.025, "missed", "n"),
    "_1": (0.02, "missed deaths", "deaths"),
    "_0": (0.005, "missed survivors", "survivors"),
}


def number(value):
    return None if value == "suppressed" or pd.isna(value) else float(value)


def rounded_range(value):
    """The range to which a count is rounded."""
    if number(value) is None:
        return 0, LIMIT
    value = max(15, 5 * round(number(value) / 5))
    return LIMIT if value == 15 else value - 2.5, value + 2.5


def parts_of(table):
    parts = defaultdict(list)
    for row in table.to_dict("records"):
        parts[row.get("predictor"), row.get("rule")].append(row)
    return parts.values()


def as_read(tables):
    return {
        name: table.assign(month=table["month"].astype(str).str[:7]) if "month" in table else table.copy()
        for name, table in tables.items()
    }


def exported(folder):
    paths = sorted(folder.glob("*.csv"))
    return as_read({path.stem: pd.read_csv(path, encoding="utf-8-sig", dtype={"n": object}) for path in paths})


class Outsider:
    def __init__(self, tables, is_exact=False, has_exact_verdicts=False):
        """`is_exact` takes every figure at its word, which reads the truth from tables that hide nothing.
        `has_exact_verdicts` takes `consistent` to mean not `over`, even where few were missed."""
        self.has_exact_verdicts, self.claims = has_exact_verdicts or is_exact, []
        self.is_exact, self.ranges, self.sums, self.rates = (
            is_exact,
            defaultdict(lambda: (0, inf)),
            defaultdict(set),
            [],
        )
        self.rounded_deaths, self.at_target, self.tried = {}, {}, set()
        for name, table in sorted(
            tables.items(), key=lambda item: item[0] in ("flag_metrics", "zones", "risk_distribution")
        ):
            for rows in parts_of(table) if hasattr(self, name) else ():
                self.unrounded = {
                    column for column in COUNTS if any((number(row.get(column)) or 0) % 5 for row in rows)
                }
                self.rows = rows
                for row in rows:
                    getattr(self, name)(row)
        self.sites_at_target()
        ranges_seen = {}
        while True:
            before = dict(self.ranges)
            for rate in self.rates:
                self.by_denominators(*rate)
            for claim in self.claims:
                self.by_claim(*claim)
            for name, parts in self.sums.items():
                if (ranges := [self.ranges[count] for count in (name[0], *parts)]) != ranges_seen.get(name):
                    ranges_seen[name] = ranges
                    self.by_subtraction(name[0], parts)
            if before == self.ranges:
                break

    def small_counts(self):
        return {name: low for name, (low, high) in self.ranges.items() if low == high and 1 <= low <= LIMIT}

    def narrow(self, name, low, high):
        known = self.ranges[name]
        if low <= known[0] and high >= known[1]:
            return
        self.ranges[name] = (
            max(known[0], ceil(low - SLACK) if low > -inf else 0),
            min(known[1], floor(high + SLACK) if high < inf else inf),
        )
        assert self.ranges[name][0] <= self.ranges[name][1], f"the tables contradict each other on {name}"

    def count(self, name, row, column):
        value = row[column]
        if value == "suppressed":
            self.narrow(name, 0, LIMIT)
        elif self.is_exact or column in self.unrounded or float(value) <= LIMIT:
            self.narrow(name, float(value), float(value))
        else:
            low, high = rounded_range(value)
            self.narrow(name, low + 0.1, high)

    def share(self, row, column, part, whole, whole_range, is_complement=False):
        """`whole_range` is the denominator as it was rounded, by which the bounds give back the numerator's range."""
        self.sums[whole, part] |= {part, ("rest of", part, whole)}
        rate, least, most = (number(row.get(column + end)) for end in ("", "_at_least", "_at_most"))
        if is_complement:
            rate, least, most = (None if value is None else 1 - value for value in (rate, most, least))
        low, high = whole_range
        if least is not None and not self.is_exact:
            self.narrow(part, least * high, most * low + 0.01 if most < 1 - SLACK else inf)
        wholes = range(5 * ceil(max(low, LIMIT + 1) / 5), floor(high) + 1, 5)
        if rate is not None and (
            self.is_exact or not rate or all(abs(rate * n - 5 * round(rate * n / 5)) > n * SLACK for n in wholes)
        ):
            self.rates.append((part, whole, rate))

    def by_denominators(self, part, whole, rate):
        low, high = self.ranges[whole]
        if high < inf and (
            fits := [n for n in range(max(low, 1), high + 1) if abs(rate * n - round(rate * n)) <= n * SLACK]
        ):
            self.narrow(whole, fits[0], fits[-1])
            self.narrow(part, round(rate * fits[0]), round(rate * fits[-1]))

    def by_claim(self, part, whole, holds):
        """Keeps the values of `part` for which the claim holds with some value of `whole`."""
        (low, high), (least, most) = self.ranges[part], self.ranges[whole]
        if low <= 3 * LIMIT and most < inf and (tried := (holds, low, high, least, most)) not in self.tried:
            self.tried.add(tried)
            k, n = np.meshgrid(np.arange(low, min(high, most) + 1), np.arange(least, most + 1))
            possible = k[(k <= n) & holds(k, n)]
            self.narrow(part, possible.min(), possible.max())

    def verdict(self, row, column, level, part, whole, is_few):
        """Holm's steps bound each p-value, given how many of the family have that verdict."""
        family = [other[column] for other in self.rows if other["alpha"] == row["alpha"]]
        n_sure = sum(verdict != "too_few" for verdict in family)
        tails = {
            "under": lambda k, n: binom.sf(k - 1, n, row["alpha"]),
            "over": lambda k, n: binom.cdf(k, n, row["alpha"]),
        }
        for side, tail in tails.items():
            n_found = family.count(side)
            if row[column] == side:
                most = level / max(1, n_sure - n_found - sum(map(pd.isna, family)) + 1)
                self.claims.append((part, whole, lambda k, n, tail=tail, most=most: tail(k, n) <= most + 1e-12))
            elif (side == "under" and not pd.isna(row[column])) or (
                row[column] == "consistent" and (self.has_exact_verdicts or not is_few)
            ):
                least = level / (len(family) - n_found * (side == "under"))
                self.claims.append((part, whole, lambda k, n, tail=tail, least=least: tail(k, n) > least - 1e-12))

    def margin(self, row, is_within, part, whole):
        self.claims.append((part, whole, lambda k, n: (binom.cdf(k, n, row["alpha"] + MARGIN) <= 0.05) == is_within))

    def by_subtraction(self, total, parts):
        lows, highs = zip(*(self.ranges[part] for part in parts), strict=True)
        self.narrow(total, sum(lows), sum(highs))
        (low, high), n_unbounded = self.ranges[total], highs.count(inf)
        least, most = sum(lows), sum(end for end in highs if end < inf)
        for part, own_low, own_high in zip(parts, lows, highs, strict=True):
            others_most = inf if n_unbounded > (own_high == inf) else most - (0 if own_high == inf else own_high)
            self.narrow(part, low - others_most, high - (least - own_low))

    def unit(self, row, *names):
        """A site, a group or all patients. The sites add up to all, and so do the groups of a column."""
        site, column = (None if pd.isna(row.get(key)) else row[key] for key in ("site_id", "group_column"))
        unit = ("site", site) if site else (column, str(row["group_value"])) if column else "all"
        for name in names if unit != "all" else ():
            self.sums[(name, "all"), unit[0]].add((name, unit))
        return unit

    def coverage_by_site(self, row, prefix=""):
        key = row["predictor"], row["rule"], row["alpha"]
        unit = self.unit(
            row, "n", "deaths", "survivors", *((name, key) for name in ("missed", "missed deaths", "missed survivors"))
        )
        self.count(("n", unit), row, "n")
        self.count(("deaths", unit), row, "n_events")
        self.sums[("n", unit), "outcome"] |= {("deaths", unit), ("survivors", unit)}
        self.sums[(("missed", key), unit), "outcome"] |= {
            (("missed deaths", key), unit),
            (("missed survivors", key), unit),
        }
        n, deaths = rounded_range(row["n"]), rounded_range(row["n_events"])
        self.rounded_deaths[unit] = deaths
        for suffix, part, whole, whole_range in (
            ("", "missed", "n", n),
            ("_1", "missed deaths", "deaths", deaths),
            ("_0", "missed survivors", "survivors", (n[0] - deaths[1], n[1] - deaths[0])),
        ):
            self.share(
                row, f"{prefix}coverage{suffix}", ((part, key), unit), (whole, unit), whole_range, is_complement=True
            )

        is_few = {
            suffix: row[f"{prefix}coverage{suffix}"] == "suppressed"
            or (1 - (number(row[f"{prefix}coverage{suffix}_at_most"]) or 0)) * most < LIMIT - 0.01
            for suffix, most in (("_0", n[1] - deaths[0]), ("_1", deaths[1]))
        }
        is_few[""] = any(is_few.values())
        for suffix, (level, part, whole) in JUDGED.items() if unit != "all" else ():
            counts = ((part, key), unit), (whole, unit)
            self.verdict(row, f"verdict{suffix}", level, *counts, is_few[suffix])
            if (is_within := row[f"is_within_margin{suffix}"]) or self.has_exact_verdicts or not is_few[suffix]:
                self.margin(row, is_within, *counts)

    coverage_by_group = coverage_by_site

    def evidence(self, row):
        suffix = {"covers_events": "_1", "covers_non_events": "_0"}.get(row["question"])
        if suffix:
            level, part, whole = JUDGED[suffix]
            counts = ((part, (row["predictor"], row["rule"], row["alpha"])), "all"), (whole, "all")
            self.margin(row, row["answer"] == "yes", *counts)

            def is_no(k, n):
                return (binom.sf(k - 1, n, row["alpha"]) <= level) & (k > n * (row["alpha"] + MARGIN))

            self.claims.append((*counts, lambda k, n: is_no(k, n) == (row["answer"] == "no")))

    def sites_at_target(self):
        """A share of 1, or of 0 among all patients, says on which side of the target each site lies."""
        sites = [name[1] for name in self.ranges if name[0] == "n" and name[1][0] == "site"]
        for (*key, column), share in self.at_target.items():
            suffixes = ["_0", "_1"] if column.endswith("both") else [""]
            for suffix in suffixes if share == 1 or (share == 0 and suffixes == [""]) else ():
                _, part, whole = JUDGED[suffix]
                for site in sites:
                    counts = ((part, tuple(key)), site), (whole, site)
                    self.claims.append((*counts, lambda k, n, a=key[2], s=share: (k <= a * n + 1e-9) == (s == 1)))

    def site_flags(self, row, unit):
        if not pd.isna(row.get("is_weak")):
            self.narrow(("deaths", unit), 5, inf)
            self.narrow(("survivors", unit), 5, inf)

    def zones(self, row):
        """With no empty set, those who are ruled out and die are the missed deaths."""
        key = row["predictor"], row["rule"], row["alpha"]
        self.sums[("n", "all"), ("zones", key)].add((row["zone"], key))
        self.share(row, "share", (row["zone"], key), ("n", "all"), self.rounded_n)
        if row["zone"] == "ruled_out":
            self.sums[(("missed deaths", key), "all"), "zone"] |= {("ruled out deaths", key), ("empty deaths", key)}
            self.sums[("empty", key), "outcome"] |= {("empty deaths", key), ("empty survivors", key)}
            self.share(row, "share_with_event", ("ruled out deaths", key), ("n", "all"), self.rounded_n)

    def risk_distribution(self, row):
        """Running totals, whose differences are the counts in each band."""
        place = next(i for i, other in enumerate(self.rows) if other is row)
        for column, whole, step in (("share_events_below", "deaths", -1), ("share_others_above", "survivors", 1)):
            total = (column, row["predictor"], place)
            if 0 <= place + step < len(self.rows):
                self.sums[total, "band"] |= {(column, row["predictor"], place + step), ("band", *total)}
            self.sums[(whole, "all"), total] |= {total, ("rest of", total)}
            low, high = self.rounded_deaths["all"]
            size = (low + high) / 2 if whole == "deaths" else (sum(self.rounded_n) - low - high) / 2
            if (share := number(row[column])) is not None and not self.is_exact:
                self.narrow(total, *rounded_range(share * size))

    def rule_summary(self, row):
        self.coverage_by_site(row, "patient_")
        self.rounded_n = rounded_range(row["n"])
        for name in ("share_sites_at_target", "share_sites_at_target_both"):
            self.at_target[row["predictor"], row["rule"], row["alpha"], name] = number(row[name])
        key = row["predictor"], row["rule"], row["alpha"]
        for kind in ("empty", "only_0", "only_1", "both"):
            self.sums[("n", "all"), key].add((kind, key))
            self.share(row, f"share_{kind}", (kind, key), ("n", "all"), rounded_range(row["n"]))

    def coverage_by_site_state(self, row):
        site, missed = ("site", row["site_id"]), ("missed", (row["predictor"], row["rule"], row["alpha"]))
        state = (site, row["measurement"], row["is_missing"])
        for name in ("n", missed):
            self.sums[(name, site), row["measurement"]].add((name, state))
        self.count(("n", state), row, "n")
        self.share(row, "coverage", (missed, state), ("n", state), rounded_range(row["n"]), is_complement=True)
        self.verdict(row, "verdict", 0.05, (missed, state), ("n", state), row["coverage"] == "suppressed")

    def performance(self, row):
        unit = self.unit(row, "n", "deaths")
        self.count(("n", unit), row, "n")
        self.count(("deaths", unit), row, "n_events")
        self.site_flags(row, unit)
        if None not in (factors := [number(row["observed_to_expected"]), number(row["expected_events"])]):
            self.count(("deaths", unit), {"product": round(factors[0] * factors[1])}, "product")

    site_performance = performance

    def flag_metrics(self, row):
        flagged, caught = (("flagged", row["predictor"], row["flag_at"]), ("caught", row["predictor"], row["flag_at"]))
        unit = self.unit(row, flagged, caught)
        self.sums[(flagged, unit), "outcome"] |= {(caught, unit), (("false", *flagged[1:]), unit)}
        self.share(row, "flag_rate", (flagged, unit), ("n", unit), rounded_range(row["n"]))
        self.share(row, "sensitivity", (caught, unit), ("deaths", unit), self.rounded_deaths[unit])

    def flag_cutoffs(self, row):
        key = tuple(row.get(name) for name in ("predictor", "target", "target_value", "scope", "version"))
        if row.get("scope") == "new_site" and str(row["is_recounted"]) == "True":
            key += ("under another cut-off than its sites",)
        names = [(name, key) for name in ("n", "deaths", "flagged", "caught")]
        n, deaths, flagged, caught = ((name, self.unit(row, name)) for name in names)
        self.count(n, row, "n")
        self.count(deaths, row, "n_events")
        self.share(row, "flag_rate", flagged, n, rounded_range(row["n"]))
        self.share(row, "sensitivity", caught, deaths, rounded_range(row["n_events"]))
        if "predictor" in row and (rate := number(row["flag_rate"])):
            self.share(row, "ppv", caught, flagged, rounded_range(rate * number(row["n"])))

    monitor_flags = flag_cutoffs

    def mending(self, row):
        unit = self.unit(row, "n", "deaths")
        self.count(("n", unit), row, "n")
        self.count(("deaths", unit), row, "n_events")

    def risk_table(self, row):
        """The values that are left out make up the rest."""
        value = row["predictor"], row["score"]
        for name in ("n", "deaths"):
            self.sums[(name, "all"), value[:1]] |= {(name, value), (name, value[:1])}
        self.count(("n", value), row, "n")
        self.share(row, "mortality", ("deaths", value), ("n", value), rounded_range(row["n"]))

    def monitor(self, row):
        site, month = row.get("site_id"), row.get("month")
        for name in ("monitored", "monitored misses") if site and month else ():
            self.sums[(name, site, None), "months"].add((name, site, month))
            self.sums[(name, None, month), "sites"].add((name, site, month))
        self.count(("monitored", site, month), row, "n_labelled")
        if row.get("has_coverage_alarm"):  # An alarm sums all earlier months, and needs a miss among them.
            self.narrow(("monitored misses", site, None), 1, inf)
        self.share(
            row,
            "coverage",
            ("monitored misses", site, month),
            ("monitored", site, month),
            rounded_range(row["n_labelled"]),
            is_complement=True,
        )

    monitor_by_month = monitor_by_site = monitor
