-- A row a rule of this build, in the words of the file that defines it.
{{ config(enabled=sitecover.is_studying()) }}
-- depends_on: {{ ref("sitecover__settings") }}
{% set rows, named = [], [sitecover.setting("freeze").get("rule"), sitecover.setting("gates").get("rule")] %}
{% for name, rule in sitecover.active_rules().items() %}
    {% do rows.append([
        "'" ~ name ~ "'", loop.index, rule.is_python, not rule.is_python and not rule.needs_test_stays,
        sitecover.setting("rules") is not none or name in named,
        sitecover.say(rule.get("description")), sitecover.say(rule.get("guarantee")), sitecover.say(rule.get("needs")),
    ]) %}
{% endfor %}
{% set words = ["description", "guarantee", "needs"] %}
select
    rule,
    place,
    {% for name in words %}
        {{ "coalesce(rules." ~ name ~ ", python_rules." ~ name ~ ")" if sitecover.has_python_rules() else name }}
        {% if name == "guarantee" and sitecover.setting("test_from") %}
            || ' That holds for later stays only if they are like the earlier ones, which the verdicts test.'
        {% endif %} as {{ name }},
    {% endfor %}
    is_python,
    is_freezable,
    is_chosen
from {{ sitecover.rows(rows, ["rule", "place", "is_python", "is_freezable", "is_chosen"] + words, "rules") }}
{% if sitecover.has_python_rules() %}
    left join {{ ref("int_sitecover__python_rules") }} as python_rules using (rule)
{% endif %}
