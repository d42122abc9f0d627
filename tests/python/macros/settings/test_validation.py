"""A wrong variable fails at once, by name."""

import re

import pytest
from harness import Project, simulated_stays
from jinja_harness import context_of, macros


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("settings"), {"risk_columns": ["risk"]}, stays=simulated_stays(5, 20))


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"alpha": 0.1}, "unknown variable sitecover_alpha. Did you mean sitecover_alphas?"),
        ({"alphas": 0.1}, "sitecover_alphas must be a list"),
        ({"alphas": [0.1, 10]}, "each item of sitecover_alphas must be a number"),
        ({"alphas": [0.1, 0.1]}, "sitecover_alphas lists 0.1 twice"),
        ({"rules": ["pooled", "magic"]}, "each item of sitecover_rules must be one of pooled, missingness"),
        ({"seed": 1.5}, "sitecover_seed must be a whole number"),
        ({"fit_settings": {"mlp": {"depth": 2}}}, 'sitecover_fit_settings.mlp has no setting "depth"'),
        ({"test_from": "2025-02-29"}, "sitecover_test_from must be a date"),
        ({"stays": None}, "set sitecover_stays to your model"),
    ],
)
def test_a_wrong_variable(variables, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        macros(context_of({"stays": "stays", "risk_columns": ["risk"]} | variables)).all_settings()


def test_an_unknown_variable_on_the_command_line(user):
    assert "unknown variable sitecover_alpha." in user.dbt("parse", alpha=0.1).output


def test_an_unknown_variable_in_the_project_file(tmp_path):
    user = Project(tmp_path, stays=simulated_stays(1, 5))
    path = tmp_path / "dbt_project.yml"
    path.write_text(path.read_text().replace("vars: {}", "vars: {sitecover: {sitecover_sight: x}}"))
    assert "unknown variable sitecover_sight" in user.dbt("parse").output


def test_a_missing_column_is_named(user):
    run = user.dbt("build", site="hospital")
    assert not run.success
    assert "sitecover_site names the column hospital, which is missing" in run.output


def test_percentages_stop_even_a_run_without_tests(user):
    stays = simulated_stays(5, 20)
    user.put("stays", stays.assign(risk=100 * stays.risk))
    run = user.dbt("run")
    assert not run.success
    assert "risk: " in run.output
    assert "are not probabilities in [0, 1]. (they look like percentages" in run.output
