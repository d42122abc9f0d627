"""A network's results as tables. A name is the audit's only where it means the same."""

from dataclasses import asdict
from typing import Any

import pyarrow as pa

from sitecover.cli.network.results import Results
from sitecover.network.bounds import Bounds
from sitecover.network.evidence import Answer
from sitecover.network.standing import Standing
from sitecover.network.thresholds import LABELS

NAMES = ("recommendation", "evidence", "cutoffs", "coverage_by_site", "share")
Row = dict[str, Any]


def tables(found: Results) -> dict[str, pa.Table]:
    key = {"predictor": found.sent.first.score, "alpha": found.network.alpha, "rule": found.network.rule}
    rows = {
        "recommendation": [_recommendation(found)],
        "evidence": [_evidence(place, *asked) for place, asked in enumerate(found.answers.items(), start=1)],
        "cutoffs": [{"cell": "all"} | found.in_both_units()],
        "coverage_by_site": [_site(site) for site in found.sites],
    }
    sent = [asdict(line) for _, lines in sorted(found.sent.lines.items()) for line in lines]
    return {name: _typed([key | row for row in rows[name]]) for name in rows} | {"share": _typed(sent)}


def _recommendation(found: Results) -> Row:
    return {
        "decision": found.decision,
        "n_sites_sent": len(found.sites),
        "n_sites_with_events": len(found.network.having(1)),
        "n_sites_with_others": len(found.network.having(0)),
        "n_sites_for_new_site_label": found.network.sites_needed,
        **_ends("share_both_", found.share_both),
        "is_simulated": found.sent.settings.get("simulated", False),
    }


def _evidence(place: int, question: str, found: Answer) -> Row:
    return {
        "place": place,
        "question": question,
        "answer": found.answer,
        **_ends("", found.bounds),
        "threshold": found.threshold,
        "n": found.n,
        "n_failing": len(found.failing) if question in ("every_site", "percentages") else None,
        "n_shown": found.n_shown,
        "names": ", ".join(found.failing[:5]) or None,
    }


def _site(site: Standing) -> Row:
    others, events = (site.coverage.get(label) for label in LABELS)
    row: Row = {
        "site_id": site.site_id,
        "n": others and events and others.n + events.n,
        "n_events": events and events.n,
    }
    for label, coverage in enumerate((others, events)):
        row |= _ends(f"coverage_{label}_", coverage.bounds if coverage else None)
        row[f"is_at_target_{label}"] = coverage and coverage.is_at_target
        row[f"verdict_{label}"] = coverage.verdict if coverage else "unknown"
        row[f"is_within_margin_{label}"] = bool(coverage and coverage.is_within_margin)
    return row | _ends("auroc_", site.auroc) | {"is_weak": site.is_weak, "is_miscalibrated": site.is_miscalibrated}


def _ends(prefix: str, bounds: Bounds | None) -> Row:
    return {f"{prefix}{end}": bounds and getattr(bounds, end) for end in Bounds._fields}


def _typed(rows: list[Row]) -> pa.Table:
    """A column keeps its type when all of it is unknown."""

    def type_of(name: str) -> pa.DataType:
        if name == "n" or name.startswith("n_") or name.endswith("_rank"):
            return pa.int64()
        return pa.bool_() if name.startswith("is_") else pa.string() if name == "names" else pa.float64()

    table = pa.Table.from_pylist(rows)
    return table.cast(pa.schema((f.name, type_of(f.name) if f.type == pa.null() else f.type) for f in table.schema))
