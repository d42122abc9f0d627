"""New stays' inputs beside the study's. macros/monitor/input_summary.sql makes the same checks in a warehouse."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sitecover import InputError
from sitecover.calibrators.document import Row

ENOUGH = 20  # Fewer stays say nothing of a whole column.


def decision(settings: dict[str, Any]) -> Iterator[str]:
    """A network's calibrator travels without its report, so it carries the decision."""
    if (code := settings.get("decision")) in ("not_supported", "not_enough_evidence"):
        yield f"The decision on this calibrator was {code}. Read its network's report before you rely on its sets."


def labels(name: str, risks: np.ndarray) -> Iterator[str]:
    risks = risks[~np.isnan(risks)]
    if len(risks) >= ENOUGH and np.isin(risks, [0, 1]).all():
        yield (
            f"{name!r}: all {len(risks):,} values are exactly 0 or 1, so they look like a model's labels and not its "
            "risks. Sets cannot be right for them: give the probability."
        )


def emptiness(name: str, values: pa.ChunkedArray) -> Iterator[str]:
    if values.null_count == len(values) >= ENOUGH:
        yield f"{name!r}: all {len(values):,} stays lack this input, which the calibrator reads. Has its feed stopped?"


def unseen_levels(name: str, values: pa.ChunkedArray, known: set[str]) -> Iterator[str]:
    values = values.drop_null()
    if n_unseen := len(values) - (pc.sum(pc.is_in(values, pa.array(known, values.type))).as_py() or 0):
        yield (
            f"{name!r}: {n_unseen:,} of {len(values):,} values are levels that the study did not have. A fit reads "
            "those as missing, and a panel rule gives both labels."
        )


def far_values(name: str, values: pa.ChunkedArray, summary: Row) -> Iterator[str]:
    """The `is_far` macro. If most are far, they are refused."""
    if "low" not in summary:
        return
    numbers, low, high = values.drop_null().to_numpy(), summary["low"], summary["high"]
    least = max(low - 3 * (high - low), low / 5 if low > 0 else -np.inf)
    n_far = int(((numbers < least) | (numbers > high + 3 * (high - low))).sum())
    found = f"{name!r}: {n_far:,} of {len(numbers):,} values are far outside the study's, about {low:g} to {high:g}"
    if len(numbers) >= ENOUGH and 2 * n_far > len(numbers):
        raise InputError(f"{found}, so the sets would be wrong. Is it in another unit? Convert it, or freeze again.")
    if n_far:
        yield f"{found}. Has the unit, or a code for missing, changed?"


def shrunken(name: str, scores: np.ndarray, summary: Row) -> Iterator[str]:
    """Percentages that become probabilities stay inside a range that starts at 0."""
    scores = scores[~np.isnan(scores)]
    if len(scores) >= ENOUGH and (abs(scores) < summary.get("high", 0) / 20).all():
        yield (
            f"{name!r}: all {len(scores):,} values are under a twentieth of the study's high scores, about "
            f"{summary['high']:g}. Is the score now a fraction of 1? Its tiers would then be wrong."
        )


def new_sites(name: str, sites: list[str | None], known: set[str | None]) -> Iterator[str]:
    if n_new := sum(site_id not in known for site_id in sites):
        yield (
            f"{name!r}: {n_new:,} of {len(sites):,} stays are from no site of the study, and get the mending and the "
            "flag of a new site. Is a site's name spelled another way?"
        )
