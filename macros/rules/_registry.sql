{# A rule divides (stay, candidate label) pairs into cells, and gives each cell a threshold. Cells may overlap: a label
   is in a stay's set when its score is within the threshold of any cell that holds it. A SQL rule's file returns:

   description, guarantee, needs   for people; sitecover__rules passes them to the report and the manual
   by          any of risk_half, risk_tercile and label
   groups      a family of int_sitecover__groups: all (the default), selected, random, clinical or panel
   thresholds  a macro of (name, sample), if a cell's threshold is not simply its conformal quantile; see calibration_sample
   is_by_site  true if that macro gives each test site thresholds of its own; its groups must be all
   needs_test_stays  true if its thresholds depend on the stays that it is applied to, so that it cannot be frozen
   is_cautious true if it covers more than the target by design, so that a selected_gap gate judges it only by name
   requires    a variable without which it cannot run
   is_default  false if it runs only when sitecover_rules names it

   Python rules are listed in dbt_project.yml, which python_models/_models.yml can read too. #}
{% macro rules() %}
    {% set rules = {
        "pooled": sitecover.rule_pooled(),
        "missingness": sitecover.rule_missingness(),
        "random_measurement": sitecover.rule_random_measurement(),
        "clinical_measurement": sitecover.rule_clinical_measurement(),
        "risk_2": sitecover.rule_risk_2(),
        "risk_3": sitecover.rule_risk_3(),
        "mask_weighting": sitecover.rule_mask_weighting(),
        "label": sitecover.rule_label(),
        "risk_label": sitecover.rule_risk_label(),
        "risk_missingness": sitecover.rule_risk_missingness(),
        "new_site": sitecover.rule_new_site(),
        "new_site_label": sitecover.rule_new_site_label(),
        "panel_label": sitecover.rule_panel_label(),
        "panel_risk": sitecover.rule_panel_risk(),
    } %}
    {% for name, rule in rules.items() %}
        {% do rules.update({name: dict({"by": [], "groups": "all", "is_default": true, "is_python": false}, **rule)}) %}
    {% endfor %}
    {% set runs_python = sitecover.setting("paper") or (sitecover.setting("source") == "demo" and sitecover.setting("predictors")) %}
    {% for name in var("_sitecover_python_rules") %}
        {% do rules.update({name: {"is_python": true, "is_default": runs_python}}) %}
    {% endfor %}
    {{ return(rules) }}
{% endmacro %}

{# The rules of this build, each with `bit`, its place in int_sitecover__sets. #}
{% macro active_rules() %}
    {% set rules, asked, active = sitecover.rules(), sitecover.setting("rules"), {} %}

    {% do sitecover.checked("sitecover_rules", asked or [], [none, "list of choice", rules | list]) %}
    {% for name, rule in rules.items() 
        if (rule.is_default and (not rule.requires or sitecover.setting(rule.requires)) if asked is none else name in asked) %}
        {% if rule.requires and not sitecover.setting(rule.requires) %}
            {% do sitecover.fail("sitecover_rules has " ~ name ~ ", which needs sitecover_" ~ rule.requires ~ ".") %}
        {% endif %}
        {% do active.update({name: dict(rule, name=name, bit=2 ** loop.index0)}) %}
    {% endfor %}
    {{ return(active) }}
{% endmacro %}

{% macro sql_rules() %} {{ return(sitecover.active_rules().values() | rejectattr("is_python") | list) }} {% endmacro %}

{% macro has_python_rules() %}
    {{ return(sitecover.active_rules().values() | selectattr("is_python") | list | length > 0) }}
{% endmacro %}

{# The odds factor at which advice is given: the nearest to 1. The advised rules give the same sets at every one. #}
{% macro advised_odds_factor() %}
    {% set distances = [] %}
    {% for factor in sitecover.setting("odds_factors") %}
        {% do distances.append([[factor, 1 / factor] | max, factor]) %}
    {% endfor %}
    {{ return((distances | min)[1] if distances else 1) }}
{% endmacro %}
