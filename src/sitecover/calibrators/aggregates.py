"""A calibrator's stays, replaced by the counts that the monitor would take from them."""

from collections import Counter, defaultdict
from math import fsum

import numpy as np

from sitecover.calibrators.contents import Contents
from sitecover.calibrators.document import SHARED, Row

LEAST_STAYS = 11  # A smaller group's figures would be its patients' rows over again.
ROUGH = 25


def without_stays(rows: list[Row]) -> list[Row]:
    """No figure describes under LEAST_STAYS patients, and nor does a total less its parts.

    Each row has only its columns that are not null. int_sitecover__monitor_studies counts alike.
    """
    contents = Contents(rows)
    stays = [row for row in rows if row["part"] == "stay"]
    if not stays:  # It holds its counts already.
        return rows
    sizes = Counter(stay.get("site_id") for stay in stays)
    stays = _with_whole_groups([stay for stay in stays if "risk" in stay])
    events = _with_whole_groups([stay for stay in stays if stay["label"] == 1 and "memberships" in stay])
    named = {name: contents.header[name] for name in SHARED} | {"part": "site"}
    missed = {
        site_id: [_is_covered(contents, event) is False for event in own] for site_id, own in _groups(events).items()
    }
    counts = [
        named | {"site_id": site_id} | _counts(own, missed.get(site_id, []), contents.header["upper_tercile"])
        for site_id, own in _groups(stays).items()
    ]
    return [_roughened(row) for row in rows if _is_kept(row, sizes)] + counts


def _with_whole_groups(stays: list[Row]) -> list[Row]:
    """Without the small sites' stays, unless they are enough to hide one another in the total."""
    sizes = Counter(stay["site_id"] for stay in stays)
    large = [stay for stay in stays if sizes[stay["site_id"]] >= LEAST_STAYS]
    return stays if len(stays) - len(large) >= LEAST_STAYS else large


def _groups(stays: list[Row]) -> dict[str | None, list[Row]]:
    """Each site's, and under None all of them, if they are enough."""
    groups: dict[str | None, list[Row]] = defaultdict(list)
    for stay in stays:
        groups[None].append(stay)
        groups[stay["site_id"]].append(stay)
    return {site_id: own for site_id, own in groups.items() if len(own) >= LEAST_STAYS}


def _is_kept(row: Row, sizes: Counter[str | None]) -> bool:
    """A small site's shift would tell its outcomes."""
    if row["part"] == "missingness":
        return row["n"] >= LEAST_STAYS
    is_of_a_site = row["part"] in ("shift", "flag") and "site_id" in row
    return row["part"] != "stay" and not (is_of_a_site and 0 < sizes[row["site_id"]] < LEAST_STAYS)


def _roughened(row: Row) -> Row:
    """The other parts count stays too, from which the sites' could be taken away."""
    if row["part"] == "threshold" and row["format_version"] > 1:
        return {name: value for name, value in row.items() if name not in ("n", "rank")}
    if row["part"] not in ("column", "level", "flag"):
        return row
    counts = {name: ROUGH * max(round(row[name] / ROUGH), 1) for name in ("n", "n_events") if row.get(name)}
    return row | counts | {name: round(row[name], 2) for name in ("flag_rate", "sensitivity") if name in row}


def _counts(stays: list[Row], missed: list[bool], upper_tercile: float) -> Row:
    return {
        "n": len(stays),
        "n_high": sum(stay["risk"] >= upper_tercile for stay in stays),
        "n_events": sum(stay["label"] for stay in stays),
        "expected_events": fsum(stay.get("expected_events") or stay["risk"] for stay in stays),
        "n_judged_events": len(missed) or None,
        "n_judged_missed": sum(missed),
    }


def _is_covered(contents: Contents, event: Row) -> bool | None:
    band = 1 + sum(event["risk"] >= cut for cut in contents.band_cuts)
    thresholds = [
        cell["threshold"]
        for cell in contents.cells
        if (cell["label"], cell["risk_band"], event["memberships"][cell["group_number"] - 1]) == (1, band, "1")
    ]
    return bool(contents.meets(np.array([event["risk"]]), np.array(max(thresholds)))[1, 0]) if thresholds else None
