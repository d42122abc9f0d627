"""An outsider who knows how the report is made, and tries to work out its small counts from the tables that left.

Each count is an unknown with a range. Published counts, rates and bounds narrow it, and so does every sum that it is in.
"""

from collections import defaultdict
from math import ceil, floor, inf

import pandas as pd

LIMIT, SLACK, COUNTS = 10, 1e-6, ("n", "n_events", "n_labelled")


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


class Outsider:
    def __init__(self, tables, is_exact=False):
        """`is_exact` takes every figure at its word, which reads the truth from tables that hide nothing."""
        self.is_exact, self.ranges, self.sums, self.rates = (
            is_exact,
            defaultdict(lambda: (0, inf)),
            defaultdict(set),
            [],
        )
        self.rounded_deaths = {}
        for name, table in sorted(tables.items(), key=lambda item: item[0] == "flag_metrics"):
            for rows in parts_of(table) if hasattr(self, name) else ():
                self.unrounded = {
                    column for column in COUNTS if any((number(row.get(column)) or 0) % 5 for row in rows)
                }
                for row in rows:
                    getattr(self, name)(row)
        while True:
            before = dict(self.ranges)
            for rate in self.rates:
                self.by_denominators(*rate)
            for (total, _), parts in self.sums.items():
                self.by_subtraction(total, parts)
            if before == self.ranges:
                break

    def small_counts(self):
        return {name: low for name, (low, high) in self.ranges.items() if low == high and 1 <= low <= LIMIT}

    def narrow(self, name, low, high):
        known = self.ranges[name]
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
        self.sums[whole, part] |= {part, ("rest of", part)}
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

    def by_subtraction(self, total, parts):
        self.narrow(total, *(sum(self.ranges[part][end] for part in parts) for end in (0, 1)))
        for part in parts:
            least, most = (sum(self.ranges[other][end] for other in parts if other != part) for end in (0, 1))
            self.narrow(part, self.ranges[total][0] - most, self.ranges[total][1] - least)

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

    coverage_by_group = coverage_by_site

    def rule_summary(self, row):
        self.coverage_by_site(row, "patient_")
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

    def performance(self, row):
        unit = self.unit(row, "n", "deaths")
        self.count(("n", unit), row, "n")
        self.count(("deaths", unit), row, "n_events")
        if None not in (factors := [number(row["observed_to_expected"]), number(row["expected_events"])]):
            self.count(("deaths", unit), {"product": round(factors[0] * factors[1])}, "product")

    site_performance = performance

    def flag_metrics(self, row):
        flagged, caught = (("flagged", row["predictor"], row["flag_at"]), ("caught", row["predictor"], row["flag_at"]))
        unit = self.unit(row, flagged, caught)
        self.sums[(flagged, unit), "outcome"] |= {(caught, unit), (("false", *flagged[1:]), unit)}
        self.share(row, "flag_rate", (flagged, unit), ("n", unit), rounded_range(row["n"]))
        self.share(row, "sensitivity", (caught, unit), ("deaths", unit), self.rounded_deaths[unit])

    def monitor(self, row):
        site, month = row.get("site_id"), row.get("month")
        for name in ("monitored", "monitored misses") if site and month else ():
            self.sums[(name, site, None), "months"].add((name, site, month))
            self.sums[(name, None, month), "sites"].add((name, site, month))
        self.count(("monitored", site, month), row, "n_labelled")
        self.share(
            row,
            "coverage",
            ("monitored misses", site, month),
            ("monitored", site, month),
            rounded_range(row["n_labelled"]),
            is_complement=True,
        )

    monitor_by_month = monitor_by_site = monitor
