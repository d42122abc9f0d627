"""What dbt makes us say twice, once in a macro and once in YAML or Python, is the same in both."""

import pytest
import yaml
from harness import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from jinja_harness import context_of, macros, template

from sitecover.calibrators import document
from sitecover.report.privacy.records import OTHER_UNITS
from sitecover.report.words import outcome_words

SWITCHES = {
    model["name"]: model["config"]["enabled"]
    for model in yaml.safe_load((ROOT / "python_models" / "_models.yml").read_text())["models"]
}
# When the SQL models read each Python model.
NEEDED = {
    "stg_sitecover__demo": "setting('source') == 'demo'",
    "stg_sitecover__physionet2012_records": "setting('source') == 'physionet2012'",
    "int_sitecover__fits": "is_studying() and setting('predictors')",
    "int_sitecover__fitted_risks": "is_studying() and setting('predictors')",
    "int_sitecover__new_risks": "is_applying() and setting('predictors')",
    "int_sitecover__learned_cells": "is_studying() and has_python_rules()",
    "int_sitecover__python_rules": "is_studying() and has_python_rules()",
    "int_sitecover__detection_residuals": "is_studying() and setting('examples')",
    "sitecover__paired_intervals": "is_studying() and setting('intervals')",
    "sitecover__coverage_bands": "is_studying() and setting('intervals')",
}
VALUES = {
    "stays": ["stays"],
    "source": ["demo", "physionet2012"],
    "predictors": [[], ["lr"]],
    "risk_columns": [[], ["risk"]],
    "rules": [["pooled"], ["pooled", "score_tree"]],
    "apply": [{"name": "c", "version": 1}],
    **{name: [False, True] for name in ("paper", "intervals", "examples")},
}


@settings(max_examples=400)
@given(
    st.fixed_dictionaries({}, optional={name: st.sampled_from([None, *values]) for name, values in VALUES.items()}),
    st.sampled_from(["sitecover", "hospital"]),
)
def test_a_python_model_is_on_exactly_when_the_macros_need_it(variables, project_name):
    context = context_of(variables, project_name)
    package = vars(macros(context))
    found = {name: template(text).render(context) for name, text in SWITCHES.items()}
    assert found == {name: template(f"{{{{ ({need}) | as_bool }}}}").render(package) for name, need in NEEDED.items()}
    assert set(NEEDED) == {path.stem for path in (ROOT / "python_models").glob("*.py")}


def test_the_stores_format():
    assert macros(context_of({})).store_format() == document.STORE_FORMAT


def test_every_unit_of_a_finding_is_known_to_count_patients_or_not():
    units = {check["unit"] for check in macros(context_of({})).catalogue().values()}
    assert units - {*OTHER_UNITS} == {"stays", "training stays", "patients", "events", "rows", "values", "levels"}


@pytest.mark.parametrize("names", [["survival", "death"], ["home", r"re\1 death"]])
def test_the_words_for_outcomes(names):
    words = outcome_words({"outcome_names": names})
    assert macros(context_of({"outcome_names": names})).worded(", ".join(words)) == ", ".join(words.values())
