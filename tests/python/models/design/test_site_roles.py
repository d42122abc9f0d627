"""Site roles under each design."""

import numpy as np
import pandas as pd
import pytest
from harness import Project, simulated_stays

CASES = [
    *(("random_sites", n, is_training) for n in (12, 82) for is_training in (True, False)),
    *(("rotate_sites", n, is_training) for n in (5, 6, 11) for is_training in (True, False)),
    *(("split_patients", n, is_training) for n in (1, 4) for is_training in (True, False)),
]


@pytest.fixture(scope="module")
def roles(tmp_path_factory):
    sizes = 500 + np.random.default_rng(0).lognormal(6.3, 0.9, 82).astype(int)
    sites = pd.DataFrame({"site_id": [f"h{h}" for h in range(82)], "n": sizes, "site_number": range(1, 83)})
    built = Project(tmp_path_factory.mktemp("designs"), {"stays": None}, sites=sites)
    for design, n, is_training in CASES:
        built.model(
            f"{design}_{n}_{is_training}",
            f"with chosen as (select *, {n} as n_sites from {{{{ ref('sites') }}}} where site_number <= {n}) "
            f"select * from ({{{{ sitecover.design_{design}('chosen', {is_training}) }}}}) join chosen using (site_id)",
        )
    built.build("--select", "package:sitecover_run")
    return {case: built.query("from {}_{}_{}".format(*case)) for case in CASES}


def site_counts(found):
    return found.groupby(["assignment", "role"]).site_id.nunique().unstack()


@pytest.mark.parametrize("case", CASES)
def test_every_site_is_tested_and_every_role_filled_once(roles, case):
    found, (design, n, is_training) = roles[case], case
    assert found.assignment.nunique() == (10 if design == "random_sites" else 3 * n)
    assert (
        len(found)
        == len(found.drop_duplicates(["assignment", "site_id", "fold"]))
        == found.assignment.nunique() * n * 10
    )
    assert found[found.role == "test"].site_id.nunique() == n
    assert set(found.groupby("assignment").role.nunique()) == {3 + is_training}
    if design != "split_patients":
        assert found.groupby(["assignment", "site_id"]).role.nunique().max() == 1
        assert site_counts(found)["select"].min() >= 2
    if n > 1:
        layouts = found.sort_values(["site_id", "fold"]).groupby("assignment").role.agg(tuple)
        assert layouts.is_unique


def test_random_sites_are_balanced_by_stays(roles):
    found = roles["random_sites", 82, True]
    shares = found.groupby(["assignment", "role"]).n.sum().unstack() / found[found.assignment == 1].n.sum()
    assert set(site_counts(found)["calibrate"]) == {8}
    assert shares["calibrate"].between(0.09, 0.115).all()
    assert shares["select"].between(0.09, 0.115).all()
    assert shares["test"].between(0.18, 0.22).all()


def test_six_sites_rotate_as_in_the_paper(roles):
    counts = site_counts(roles["rotate_sites", 6, True]).drop_duplicates()
    assert counts.to_dict("records") == [{"calibrate": 1, "select": 2, "test": 1, "train": 2}]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("auto"), {"risk_columns": ["risk"]})


@pytest.mark.parametrize(("n_sites", "design"), [(5, "rotate_sites"), (12, "random_sites")])
def test_auto_counts_the_sites_that_pass_the_size_cut(small, n_sites, design):
    stays = simulated_stays(n_sites + 1, 30).iloc[:-1]
    small.put("stays", stays.assign(patient=stays.index // 2))
    small.build(
        "--select", "+sitecover__site_roles", "+sitecover__cohort_flow", min_site_stays=30, patient_id="patient"
    )
    assert set(small.table("site_roles").design) == {design}
    assert small.table("sites").n.tolist() == [15] * n_sites  # Sites are cut before patients' other stays are.
    assert small.table("cohort_flow").set_index("step").n_removed["site too small"] == 29


def test_a_single_site_uses_the_clinical_measurement(small):
    small.put("stays", simulated_stays(1, 2000))
    small.build(clinical_measurement="sodium")
    assert set(small.table("selected_measurement").measurement) == {"sodium"}
    tested = small.query("select distinct stay_id from sitecover__stay_roles where role = 'test'")
    assert set(small.table("coverage_by_site").n) == {len(tested)}
