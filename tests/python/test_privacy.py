"""What the report may not give away."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sitecover.report.export import write_csv
from sitecover.report.privacy import GAPS, HIDDEN, SHARES, STEPS, VERDICTS, publishable

CHOICE = {"predictor": "p", "rule": "pooled", "alpha": 0.1, "odds_factor": 1.0}


def marts(cells, removed=(0,)):
    """`cells` has a row a site: survivors covered and missed, then deaths covered and missed."""
    cells = pd.DataFrame(cells, columns=["c0", "m0", "c1", "m1"])

    def rates(c):
        n_0, n_1 = c.c0 + c.m0, c.c1 + c.m1
        return {"coverage": (c.c0 + c.c1) / (n_0 + n_1), "coverage_0": c.c0 / n_0, "coverage_1": c.c1 / n_1}

    sites = pd.DataFrame(
        {"site_id": [f"h{i}" for i in cells.index], "n": cells.sum(axis=1), "n_events": cells.c1 + cells.m1}
    )
    by_site = sites.assign(**CHOICE, **rates(cells), coverage_lower=0.1, coverage_upper=0.9)
    by_site = by_site.assign(**dict.fromkeys(VERDICTS, "under"), detectable_shortfall=0.1, detectable_shortfall_1=0.2)
    worst = by_site.loc[by_site.coverage.idxmin()]
    summary = pd.DataFrame(rates(cells.sum().to_frame().T)).assign(
        **CHOICE,
        **dict.fromkeys(
            [*GAPS, *STEPS, *SHARES, "set_size", "share_sites_at_target", "share_sites_at_target_both"], 0.25
        ),
        n_assignments=1,
        baseline_coverage=0.9,
        patient_coverage=lambda t: t.coverage,
        patient_coverage_0=lambda t: t.coverage_0,
        patient_coverage_1=lambda t: t.coverage_1,
        worst_site_id=worst.site_id,
        worst_site_coverage=worst.coverage,
    )
    flow = pd.DataFrame({"step_number": range(1, len(removed) + 2), "step": "step", "n_removed": [0, *removed]})
    flow["n_stays"] = sites.n.sum() + sum(removed) - flow.n_removed.cumsum()
    return {"sites": sites, "coverage_by_site": by_site, "rule_summary": summary, "cohort_flow": flow}


def is_shown(column):
    return ~column.isin([HIDDEN]) & column.notna()


def has_small(*counts):
    return any(1 <= count <= 10 for count in np.hstack(counts))


@given(st.lists(st.tuples(st.integers(1, 400), *[st.integers(0, 40)] * 3), min_size=1, max_size=6))
def test_no_shown_rate_or_subtraction_gives_a_small_count(cells):
    tables = publishable(marts(cells), 10)
    sites, summary, (c0, m0, c1, m1) = tables["coverage_by_site"], tables["rule_summary"], np.array(cells).T
    assert (sites.verdict == "under").all()
    assert not has_small((c0 + m0 + c1 + m1)[is_shown(sites.n)], (c1 + m1)[is_shown(sites.n_events)])
    for name, parts in [("coverage", [c0 + c1, m0 + m1]), ("coverage_1", [c1, m1])]:
        assert not has_small(*(part[is_shown(sites[name])] for part in parts))
        is_hidden = sites[name].isin([HIDDEN])
        if is_shown(summary[f"patient_{name}"])[0]:  # The total less the shown sites.
            assert not has_small(*(part[is_hidden].sum() for part in parts))
    assert (
        is_shown(summary.worst_site_coverage)[0]
        == is_shown(sites.set_index("site_id").coverage)[summary.worst_site_id[0]]
    )
    assert is_shown(sites.coverage).tolist() == is_shown(sites.coverage_lower).tolist()


def test_large_counts_are_shown_and_a_lone_hidden_site_gets_a_complement():
    cells = [(900, 50, 20, 30), (400, 20, 11, 11), (300, 2, 20, 3)]
    sites = publishable(marts(cells), 10)["coverage_by_site"]
    assert sites.coverage.tolist() == [0.92, HIDDEN, HIDDEN]
    assert HIDDEN not in publishable(marts(cells), 0)["coverage_by_site"].to_numpy()


@pytest.mark.parametrize(
    ("small_site", "removed", "expected"),
    [([], (50, 3, 20), [HIDDEN, HIDDEN, 1020, 1000]), ([(5, 0, 0, 0)], (50,), [HIDDEN, HIDDEN])],
)
def test_totals_that_would_reveal_a_count_are_hidden(small_site, removed, expected):
    flow = publishable(marts([(900, 50, 20, 30), *small_site], removed), 10)["cohort_flow"]
    assert flow.n_stays.tolist() == expected
    assert 3 not in flow.n_removed.tolist()


def test_few_missed_survivors_leave_a_bound_on_death_coverage_that_does_not_depend_on_them():
    for missed in range(1, 11):
        summary = publishable(marts([(2500 - missed, missed, 190 + missed, 310 - missed)]), 10)["rule_summary"]
        assert (summary.patient_coverage_1[0], summary.patient_coverage_1_at_most[0]) == (HIDDEN, 0.5)
    few_deaths = publishable(marts([(2500, 5, 20, 30)]), 10)["rule_summary"]
    assert few_deaths.patient_coverage_1_at_most.isna().all()


def test_a_spreadsheet_runs_nothing_from_the_csv(tmp_path):
    write_csv(
        {"t": pd.DataFrame({"site": ["=1+1", " @x", "a;-2", "St-Luc"], "error": -0.5})}, tmp_path, is_simulated=False
    )
    table = pd.read_csv(tmp_path / "t.csv", encoding="utf-8-sig")
    assert table.site.tolist() == ["'=1+1", "' @x", "a;'-2", "St-Luc"]
    assert set(table.error) == {-0.5}


def test_few_missed_deaths_leave_a_bound_that_does_not_depend_on_them():
    for missed in range(1, 11):
        tables = publishable(marts([(2500, 100, 200 - missed, missed)]), 10)
        assert (
            tables["rule_summary"].patient_coverage_1_at_least[0]
            == tables["coverage_by_site"].coverage_1_at_least[0]
            == 0.94
        )


def test_one_small_group_hides_the_counts_of_its_column():
    built = marts([(900, 50, 20, 30), (400, 20, 11, 11), (3, 0, 1, 0)])
    names = {
        "group_column": "race",
        "group_value": list("abc"),
        "place": [1, 2, 3],
        "verdict_0": "over",
        "verdict_1": "under",
    }
    groups = publishable(built | {"coverage_by_group": built["coverage_by_site"].assign(**names)}, 10)[
        "coverage_by_group"
    ]
    assert set(groups.n) == set(groups.n_events) == {HIDDEN}
    assert groups.coverage.tolist() == [0.92, HIDDEN, HIDDEN]
