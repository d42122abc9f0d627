"""new_site_label and the panel rules, by seeded simulation through the product's SQL. `pytest -s` prints docs/' figures."""

import numpy as np
import pandas as pd
import pytest
from harness import Project
from scipy.special import expit, logit
from scipy.stats import norm

pytestmark = pytest.mark.validate

N_RUNS = 200
# A run draws 20 sites from a pool: (sites in the pool, stays at each).
POOLS = {"large": (150, 1000), "tiny": (1200, 30), "alike": (600, 200)}
ROLES = ["select"] * 2 + ["calibrate"] * 8 + ["test"] * 10


def simulated_pool(rng, pool):
    """A score's log odds are normal given the outcome. Sites differ in its level and its power, unless they are alike,
    where it is deaths in one group and with no lab that it misjudges."""
    n_sites, n = POOLS[pool]
    sites = pd.DataFrame({"site_id": [f"{pool} {h}" for h in range(n_sites)], "pool": pool})
    sites["level"] = rng.normal(-3, 0.4 * (pool != "alike"), n_sites)
    sites["power"] = rng.normal(1.8, 0.3 * (pool != "alike"), n_sites)
    stays = sites.loc[sites.index.repeat(n)].reset_index(drop=True)
    died, is_minor, has_lab = (rng.random(len(stays)) < share for share in (0.12, 0.2, 0.6))
    power = stays.power - (pool == "alike") * (0.8 * is_minor + 0.5 * ~has_lab)
    risk = expit(rng.normal(stays.level + power * died))
    columns = {"outcome": died, "risk": risk, "minor": is_minor, "lab": np.where(has_lab, risk, np.nan)}
    return sites, stays[["site_id"]].assign(**columns)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    rng = np.random.default_rng(0)
    sites, stays = (
        pd.concat(parts, ignore_index=True) for parts in zip(*(simulated_pool(rng, p) for p in POOLS), strict=True)
    )
    roles = [
        (N_RUNS * number + run, site, role)
        for number, pool in enumerate(POOLS)
        for run in range(N_RUNS)
        for site, role in zip(rng.choice(sites.site_id[sites.pool == pool], 20, replace=False), ROLES, strict=True)
    ]
    variables = {
        "risk_columns": ["risk"],
        "roles": "roles",
        "groups": ["minor"],
        "rules": ["label", "risk_3", "new_site_label", "panel_label", "panel_risk"],
    }
    built = Project(
        tmp_path_factory.mktemp("runs"),
        variables,
        stays=stays.rename_axis("stay_id").reset_index(),
        roles=pd.DataFrame(roles, columns=["assignment", "site_id", "role"]),
    )
    return built.build("--select", "+sitecover__rule_metrics", "+sitecover__prediction_sets"), sites


def of_pool(pool):
    return f"assignment // {N_RUNS} = {list(POOLS).index(pool)}"


@pytest.mark.parametrize("pool", ["large", "tiny"])
def test_new_site_label_brings_most_new_sites_to_the_target_on_both_outcomes(runs, pool):
    built, sites = runs
    metrics, reached = built.query(f"from sitecover__rule_metrics where {of_pool(pool)}").groupby("rule"), {}
    for rule in ("label", "new_site_label"):
        cells = built.query(f"""
            select assignment, roles.site_id, cell like 'label 1%' as is_death, threshold
            from sitecover__thresholds as thresholds join sitecover__site_roles as roles using (assignment)
            where {of_pool(pool)} and rule = '{rule}' and role = 'test' and coalesce(thresholds.site_id = roles.site_id, true)
        """).merge(sites)
        mean = np.where(cells.is_death, -cells.level - cells.power, cells.level)
        coverage = pd.Series(norm.cdf(logit(cells.threshold.clip(upper=1)) - mean))
        truly = (coverage.groupby([cells.assignment, cells.site_id]).min() >= 0.9).mean()
        part = metrics.get_group(rule)
        reached[rule] = part.share_sites_at_target_both
        print(
            f"{pool}, {rule}: observed {reached[rule].mean():.3f} (se {reached[rule].sem():.3f}), true {truly:.3f}, two labels {part.share_both.mean():.3f}"
        )
    assert reached["new_site_label"].mean() >= 0.8 - 3 * reached["new_site_label"].sem()
    assert reached["label"].mean() < 0.6


@pytest.mark.parametrize(
    ("rule", "cheaper", "among"), [("panel_label", "label", "outcome"), ("panel_risk", "risk_3", "0")]
)
def test_a_panel_rule_covers_every_group(runs, rule, cheaper, among):
    found = runs[0].query(f"""
        select rule, assignment, {among} as among, grouping, avg(is_covered::int) as coverage, avg((includes_0 and includes_1)::int) as two,
            count(*) as n
        from sitecover__prediction_sets as sets
        join (select stay_id::text as stay_id, unnest(['minor ' || minor, 'lab ' || (lab is null)]) as grouping from stays) using (stay_id)
        where {of_pool("alike")} and rule in ('{rule}', '{cheaper}')
        group by all
    """)
    groups = found.groupby(["rule", "among", "grouping"]).coverage.agg(["mean", "sem"])
    for name, part in found.groupby("rule"):
        print(
            f"{name}: worst group {groups['mean'][name].min():.3f}, two labels {np.average(part.two, weights=part.n):.3f}"
        )
    assert (groups["mean"] >= 0.9 - 3 * groups["sem"])[rule].all()
    assert (groups["mean"] < 0.9 - 3 * groups["sem"])[cheaper].any()
