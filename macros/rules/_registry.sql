{# Every rule. Its file returns:
   cell        SQL over the columns of int_sitecover__strata, naming the cell of a (stay, candidate label);
   thresholds  the model that sets its cells' thresholds, if they are not the cells' own conformal quantiles;
   needs       a variable without which it cannot run. #}
{% macro rules() %}
    {{ return({
        "pooled": sitecover.rule_pooled(),
        "missingness": sitecover.rule_missingness(),
    }) }}
{% endmacro %}

{% macro default_rules() %}
    {% set names = [] %}
    {% for name, rule in sitecover.rules().items() if not rule.needs or sitecover.setting(rule.needs) %}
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
