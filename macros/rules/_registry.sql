{# Every rule. Its file returns:
   cell        SQL over the columns of int_sitecover__strata, naming the cell of a (stay, candidate label);
   thresholds  the model that sets its cells' thresholds, if they are not the cells' own conformal quantiles;
   is_by_state true if each state of the selected measurement is calibrated apart;
   needs       a variable without which it cannot run;
   needs_test_stays  true if its thresholds depend on the stays that it is applied to, so that it cannot be frozen. #}
{% macro rules() %}
    {{ return({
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
        "score_tree": sitecover.python_rule(),
        "conditional": sitecover.python_rule(),
        "conditional_mask": sitecover.python_rule(),
        "learned_risk": sitecover.python_rule(),
        "learned_mask": sitecover.python_rule(),
        "learned_gated": sitecover.python_rule(),
    }) }}
{% endmacro %}

{% macro default_rules() %}
    {% set names = [] %}
    {% set runs_all = sitecover.setting("paper") or (sitecover.setting("source") == "demo" and sitecover.setting("predictors")) %}
    {% for name, rule in sitecover.rules().items() if (runs_all or not rule.is_python) and (not rule.needs or sitecover.setting(rule.needs)) %}
        {% do names.append(name) %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}

{# The rules of this build, each with `bit`, its place in int_sitecover__sets. #}
{% macro active_rules() %}
    {% set rules, asked, active = sitecover.rules(), sitecover.setting("rules"), {} %}
    {% do sitecover.checked("sitecover_rules", asked, [none, "list of choice", rules | list]) %}
    {% for name, rule in rules.items() if name in asked %}
        {% if rule.needs and not sitecover.setting(rule.needs) %}
            {% do sitecover.fail("sitecover_rules has " ~ name ~ ", which needs sitecover_" ~ rule.needs ~ ".") %}
        {% endif %}
        {% do rule.update({"bit": 2 ** loop.index0}) %}
        {% do active.update({name: rule}) %}
    {% endfor %}
    {{ return(active) }}
{% endmacro %}
