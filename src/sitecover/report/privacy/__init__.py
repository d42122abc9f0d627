"""The tables that may leave the warehouse. A column leaves only if named here, and a figure only by `Rounding`."""

from collections.abc import Callable, Collection

import pandas as pd

from sitecover.report.privacy import accuracy, coverage, decision, monitoring, networks, records
from sitecover.report.rounding import Rounding, Tables

# These hold no figure about patients.
PLAIN = {
    "selected_measurement": ["assignment", "measurement", "selected_by"],
    "calibrators": ["name", "version", *coverage.CHOICE, "calibrate_on"],
    "rules": ["rule", "place", "description", "guarantee", "needs"],
    "alarms": ["name", "version", "site_id", "month", "kind", "sign", "message", "is_live", "is_acknowledged"],
}
# Each published table, with the mart that it is made from.
PUBLISHERS: dict[str, tuple[str, Callable[[Rounding, pd.DataFrame, Tables], pd.DataFrame]]] = {
    **{
        publish.__name__: (publish.__name__, publish)
        for publish in (
            *(records.cohort_flow, records.missingness_by_site, records.findings),
            *(coverage.coverage_by_site, coverage.coverage_by_group, coverage.coverage_by_site_state),
            *(coverage.rule_summary, coverage.rule_metrics),
            *(accuracy.site_performance, accuracy.performance, accuracy.site_differences, accuracy.flag_metrics),
            *(accuracy.calibration_curve, accuracy.predictor_pairs, accuracy.lead_times),
            *(decision.recommendation, decision.evidence, decision.cutoffs, decision.zones, decision.risk_distribution),
            *(monitoring.monitor, monitoring.monitor_by_month, monitoring.monitor_performance),
        )
    },
    **{
        name: (name, coverage.rule_differences)
        for name in ("rule_pairs", "rule_pair_summary", "paired_intervals", "rule_intervals")
    },
    "cohort": ("sites", records.cohort),
    "monitor_by_site": ("monitor", monitoring.monitor_by_site),
    "monitor_findings": ("monitor_findings", records.findings),
}


def publishable(marts: Tables, limit: int, names: Collection[str] = PUBLISHERS) -> Tables:
    rounding = Rounding(limit)
    marts = networks.prepared(rounding, marts)
    tables = {name: marts[name][columns] for name, columns in PLAIN.items() if name in marts}
    for name, (mart, publish) in PUBLISHERS.items():
        if mart in marts and name in names:
            tables[name] = publish(rounding, marts[mart], marts).reset_index(drop=True)
    return tables
