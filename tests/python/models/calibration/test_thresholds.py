"""Small cases with known answers. Each is an assignment with sites of its own, so one build serves them all."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from harness import Project

NAN = float("nan")


def site(name, risks, outcomes=0, **columns):
    return pd.DataFrame({"site_id": name, "risk": risks, "outcome": outcomes, "Z": 1.0, "a": 1.0} | columns)


def lacking(n, n_missing, filler=NAN):
    return np.r_[np.full(n_missing, filler), np.arange(n - n_missing)]


def spaced(n):
    return np.arange(1, n + 1) / 1000


SITES = [
    site("select_1", spaced(200), a=lacking(200, 150, np.inf), Z=lacking(200, 100)),
    site("select_2", spaced(200), a=lacking(200, 50, -np.inf), Z=lacking(200, 100)),
    # Spreads 3/10 - 1/10 for Z and 4/10 - 2/10 for a: equal as fractions, and larger for a in floating point.
    site("tie_1", spaced(500), a=lacking(500, 200), Z=lacking(500, 150)),
    site("tie_2", spaced(500), a=lacking(500, 100), Z=lacking(500, 50)),
    site("bound_1", spaced(500), a=lacking(500, 100), Z=lacking(500, 99)),
    site("bound_2", spaced(500)),
    site("complete_1", spaced(50)),
    site("complete_2", spaced(50)),
    *(site(f"n{n}", spaced(n)) for n in (8, 9, 19, 24, 149, 299)),
    site("at_0.3", [0.3] * 9),
    site("deaths_at_0.07", [0.07] * 9, 1),
    site("deaths_at_float32", [float(np.float32(0.1))] * 9, 1),
    site(
        "test",
        [0.5, 0.3, 0.07, float(np.float32(0.1)), 0.0, 1.0, 0.2],
        [0, 0, 1, 1, 0, 1, 0],
        a=[1, 1, 1, 1, 1, 1, NAN],
    ),
    site("unseen_state", [0.5] * 100, a=NAN),
    site("unused", [NAN, 0.1, 0.1, 0.1], [0, NAN, 0, 0]),
]
CASES = {
    **{name: ("select", name) for name in ["n8", "n9", "n19", "n24", "n149", "n299", "at_0.3"]},
    **{name: ("select", name) for name in ["deaths_at_0.07", "deaths_at_float32"]},
    **{name: (name, "n149") for name in ["tie", "bound", "complete"]},
}
NUMBER = {name: number for number, name in enumerate(CASES)}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    stays = pd.concat(SITES, ignore_index=True)
    stays["stay_id"] = stays.index
    stays["patient"] = np.minimum(stays.index, len(stays) - 2)  # The last two stays are one patient's.
    roles = pd.DataFrame(
        [
            (NUMBER[name], *pair)
            for name, (selection, calibration) in CASES.items()
            for pair in [
                (f"{selection}_1", "select"),
                (f"{selection}_2", "select"),
                (calibration, "calibrate"),
                ("test", "test"),
            ]
        ],
        columns=["assignment", "site_id", "role"],
    )
    roles.loc[len(roles)] = (NUMBER["n299"], "unseen_state", "test")
    with_nan = pa.table({name: pa.array(stays[name].to_numpy(), from_pandas=False) for name in stays})
    variables = {
        "risk_columns": ["risk"],
        "roles": "roles",
        "patient_id": "patient",
        "alphas": [0.1, 0.18, 0.19, 0.44, 0.7],
        "odds_factors": [1, 4],
    }
    return Project(tmp_path_factory.mktemp("edges"), variables, stays=with_nan, roles=roles).build()


def rows(built, table, case, rule="pooled", alpha=0.1, odds_factor=1):
    where = f"assignment = {NUMBER[case]} and rule = '{rule}' and alpha = {alpha} and odds_factor = {odds_factor}"
    return built.query(f"from sitecover__{table} where {where} order by all")


def sets(built, case, **key):
    found = rows(built, "prediction_sets", case, **key)
    return [{label for label in (0, 1) if row[f"includes_{label}"]} for _, row in found.iterrows()]


@pytest.mark.parametrize(
    ("n", "alpha", "rank"),
    [(9, 0.1, 9), (19, 0.1, 18), (149, 0.18, 123), (299, 0.19, 243), (24, 0.44, 14), (9, 0.7, 3)],
)
def test_ranks_are_exact(built, n, alpha, rank):
    found = rows(built, "thresholds", f"n{n}", alpha=alpha)
    assert found[["n", "rank", "threshold"]].to_numpy().tolist() == [[n, rank, rank / 1000]]


def test_too_few_scores_give_both_labels_and_a_warning(built):
    assert rows(built, "thresholds", "n8").threshold.tolist() == [np.inf]
    assert sets(built, "n8") == [{0, 1}] * 7
    assert "sitecover_small_calibration_cell" in built.run.having("warn")


def test_a_group_with_no_calibration_stay_gives_both_labels(built):
    cells = rows(built, "thresholds", "n149", "missingness").set_index("cell")
    assert (cells.n["missing"], cells.threshold["missing"]) == (0, np.inf)
    assert sets(built, "n149", rule="missingness")[-1] == {0, 1}


def test_a_state_absent_from_calibration_can_still_be_under(built):
    """The pooled threshold does not rest on that state's stays, so their absence is no excuse."""
    where = "site_id = 'unseen_state' and is_missing and alpha = 0.1 and odds_factor = 1"
    found = built.query(f"from sitecover__coverage_by_site_state where {where}").set_index("rule").verdict
    assert (found["pooled"], found["missingness"]) == ("under", "over")


def test_no_label_is_forced_into_an_empty_set(built):
    assert sets(built, "at_0.3")[0] == set()


def test_a_score_equal_to_the_threshold_is_in_the_set(built):
    assert sets(built, "at_0.3")[1] == {0}
    assert 1 in sets(built, "deaths_at_0.07")[2]
    assert 1 in sets(built, "deaths_at_float32")[3]


def test_probabilities_0_and_1_are_unchanged_by_an_odds_factor(built):
    scores = built.query("select distinct risk, odds_factor, score_0 from int_sitecover__scores")
    unchanged = scores[scores.risk.isin([0, 1]) | (scores.odds_factor == 1)]
    assert unchanged.score_0.tolist() == unchanged.risk.tolist()
    assert scores[(scores.risk == 0.5) & (scores.odds_factor == 4)].score_0.tolist() == [0.8]
    assert sets(built, "at_0.3", odds_factor=4)[4:6] == [{0}, {1}]


def test_nan_and_infinities_are_missing(built):
    counts = built.table("missingness_by_site").set_index(["site_id", "measurement"]).n_missing
    assert [counts["select_1", "a"], counts["select_2", "a"], counts["select_1", "Z"]] == [150, 50, 100]


def test_the_flow_accounts_for_every_stay(built):
    flow = built.table("cohort_flow").set_index("step")
    removed = flow.n_removed[flow.n_removed > 0].to_dict()
    assert removed == {"no outcome": 1, "no supplied probability": 1, "another stay of the patient kept": 1}
    assert flow.n_stays["input"] == sum(map(len, SITES))
    assert flow.n_stays.iloc[-1] == built.table("sites").n.sum() == flow.n_stays["input"] - 3


def test_equal_spreads_go_to_the_first_name_in_byte_order(built):
    assert 0.4 - 0.2 > 0.3 - 0.1
    assert built.table("selected_measurement").set_index("assignment").measurement[NUMBER["tie"]] == "Z"


def test_eligibility_includes_its_bounds(built):
    found = built.query(f"from sitecover__measurement_candidates where assignment = {NUMBER['bound']}")
    assert found.set_index("measurement").is_eligible.to_dict() == {"a": True, "Z": False}


def test_with_no_eligible_measurement_the_other_rules_still_run(built):
    assert rows(built, "rule_metrics", "complete", "missingness").empty
    metrics = rows(built, "rule_metrics", "complete").iloc[0]
    assert metrics.coverage == pytest.approx(2 / 7)
    assert np.isnan(metrics.selected_gap)
    assert "sitecover_no_measurement" in built.run.having("warn")
    assert "1 of 12 assignments have no eligible measurement" in built.run.output
