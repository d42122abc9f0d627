"""A calibrator's stays, replaced by the counts that the monitor would take from them."""

from collections import defaultdict
from math import fsum

import numpy as np

from sitecover.calibrators.contents import Contents
from sitecover.calibrators.document import SHARED, Row

LEAST_STAYS = 11  # A smaller site's counts would be its patients' rows over again.


def without_stays(rows: list[Row]) -> list[Row]:
    """Each row has only its columns that are not null. int_sitecover__monitor_studies counts alike."""
    contents = Contents(rows)
    sites: dict[str | None, list[Row]] = defaultdict(list)
    for stay in (row for row in rows if row["part"] == "stay" and "risk" in row):
        is_judged = stay["label"] == 1 and "memberships" in stay
        judged = stay | {"is_covered": _is_covered(contents, stay) if is_judged else None}
        sites[None].append(judged)
        sites[stay["site_id"]].append(judged)
    named = {name: contents.header[name] for name in SHARED} | {"part": "site"}
    counts = [
        named | {"site_id": site_id} | _counts(stays, contents.header["upper_tercile"])
        for site_id, stays in sites.items()
        if len(stays) >= LEAST_STAYS
    ]
    kept = [row for row in rows if row["part"] != "stay"]
    return [row for row in kept if row["part"] != "missingness" or row["n"] >= LEAST_STAYS] + counts


def _counts(stays: list[Row], upper_tercile: float) -> Row:
    judged = [stay["is_covered"] for stay in stays if stay["is_covered"] is not None]
    return {
        "n": len(stays),
        "n_high": sum(stay["risk"] >= upper_tercile for stay in stays),
        "n_events": sum(stay["label"] for stay in stays),
        "expected_events": fsum(stay.get("expected_events") or stay["risk"] for stay in stays),
        "n_judged_events": len(judged) or None,
        "n_judged_missed": judged.count(False),
    }


def _is_covered(contents: Contents, event: Row) -> bool | None:
    band = 1 + sum(event["risk"] >= cut for cut in contents.band_cuts)
    thresholds = [
        cell["threshold"]
        for cell in contents.cells
        if (cell["label"], cell["risk_band"], event["memberships"][cell["group_number"] - 1]) == (1, band, "1")
    ]
    return bool(contents.meets(np.array([event["risk"]]), np.array(max(thresholds)))[1, 0]) if thresholds else None
