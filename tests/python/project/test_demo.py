"""`dbt build` in the package itself, and what `dbt docs` says of it."""

import json
import shutil

import pytest
import statsmodels.api as sm
import yaml
from harness import ROOT, Project
from rule_table import rule_table
from scipy.special import logit

from sitecover import __version__
from sitecover.dbt_runs import project
from sitecover.library.sources.demo import simulate
from sitecover.report.text.console import coverage_summary


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    built = Project(tmp_path_factory.mktemp("demo"), {"stays": None}, is_as_shipped=True)
    shutil.rmtree(built.folder / "dbt_packages")
    (built.folder / "packages.yml").unlink()
    project.copy_package(built.folder / "package")
    profile = (ROOT / "profiles.yml").read_text().replace("sitecover.duckdb", str(built.warehouse))
    (built.folder / "profiles.yml").write_text(profile)
    shutil.copytree(built.folder / "package", built.folder, dirs_exist_ok=True)
    built.writes_manifest = True
    built.variables |= {
        "demo_stays": 4000,
        "demo_sites": 20,
        "assignments": 6,
        "jobs": 1,
        "fit_settings": {"mlp": {"max_iter": 20}},
    }
    return built.build()


def test_the_demo_runs_three_predictors_and_says_that_it_is_simulated(demo):
    assert set(demo.table("rule_metrics").predictor) == {"lr", "xgboost", "mlp"}
    assert coverage_summary(demo.warehouse).startswith("Simulated data")


def test_the_manual_describes_each_rule_in_its_own_words(demo):
    assert len(demo.table("rules")) == 20
    assert rule_table(demo.warehouse) in (ROOT / "docs" / "concepts" / "rules.md").read_text(), "Run `make docs`."


def test_versions_agree(demo):
    declared = yaml.safe_load((ROOT / "dbt_project.yml").read_text())["version"]
    assert demo.table("settings").sitecover_version[0] == declared == __version__
    assert f'version = "{declared}"' in (ROOT / "pyproject.toml").read_text()


def test_public_models_are_described_and_marts_have_contracts(demo):
    manifest = json.loads((demo.folder / "target" / "manifest.json").read_text())
    columns = demo.query("from information_schema.columns").groupby("table_name").column_name.agg(set)
    public = [
        n for n in manifest["nodes"].values() if n["resource_type"] == "model" and n["name"].startswith("sitecover__")
    ]
    assert len(public) > 15
    for node in public:
        assert node["description"]
        assert {name for name, column in node["columns"].items() if column["description"]} == columns[node["name"]]
        if node["schema"] == "main":
            assert node["contract"]["enforced"] or node["language"] == "python"
            assert "stay_id" not in node["columns"]


def test_the_simulated_network_at_the_papers_size():
    stays = simulate(106_488, 82, 183).read_all().to_pandas()
    assert stays.shape == (106_488, 183 + 8)
    assert stays.site_id.nunique() == 82
    assert 0.08 < stays.outcome.mean() < 0.10
    assert stays.lactate_max.isna().groupby(stays.site_id).mean().std() > 0.1
    assert stays.outcome[stays.lactate_max.notna()].mean() > 1.5 * stays.outcome[stays.lactate_max.isna()].mean()
    assert not (stays.heart_rate_min > stays.heart_rate_max).any()
    assert stays.spo2_max.max() == 100


def test_the_simulation_follows_its_seed():
    first, again, other = (simulate(500, 5, 20, seed).read_all() for seed in (0, 0, 1))
    assert first == again
    assert first != other


def test_a_patient_whom_several_fits_test_counts_once(demo):
    tested = demo.query("""
        select risk, outcome, sex, 1 / count(*) over (partition by stay_id) as weight
        from sitecover__predictions inner join (select stay_id, sex from stg_sitecover__demo) using (stay_id)
        where role = 'test' and predictor = 'xgboost'
    """)
    women = tested[tested.sex == "female"]
    assert women.weight.min() < 1
    fit = sm.GLM(
        women.outcome, sm.add_constant(logit(women.risk)), sm.families.Binomial(), freq_weights=women.weight
    ).fit()
    row = demo.table("performance").query("predictor == 'xgboost' and group_value == 'female'").iloc[0]
    expected = [women.weight.sum(), women.weight @ women.risk, fit.params.iloc[1], fit.conf_int().iloc[1, 0]]
    assert [row.n, row.expected_events, row.calibration_slope, row.calibration_slope_lower] == pytest.approx(
        expected, abs=1e-4
    )
    flags = demo.table("flag_metrics").query("predictor == 'xgboost' and group_value == 'female' and flag_at == 0.2")
    assert flags.n_flagged.item() == pytest.approx(women.weight @ (women.risk >= 0.2))
