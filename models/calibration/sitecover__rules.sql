-- A row a rule of this build, in the words of the file that defines it.
{{ config(enabled=sitecover.is_studying()) }}
-- depends_on: {{ ref("sitecover__settings") }}
{% set rows, named = [], [sitecover.setting("freeze").get("rule"), sitecover.setting("gates").get("rule")] %}
{% for name, rule in sitecover.active_rules().items() %}
    {% do rows.append([
        "'" ~ name ~ "'", loop.index, rule.is_python, not rule.is_python and not rule.needs_test_stays,
        sitecover.setting("rules") is not none or name in named,
        sitecover.literal(rule.get("description")), sitecover.literal(rule.get("guarantee")), sitecover.literal(rule.get("needs")),
    ]) %}
{% endfor %}
{% set words = ["description", "guarantee", "needs"] %}
select
    rule,
    place,
    {% for name in words %}
        {{ "coalesce(rules." ~ name ~ ", python_rules." ~ name ~ ") as " if sitecover.has_python_rules() }} {{ name }},
    {% endfor %}
    is_python,
    is_freezable,
    is_chosen
from {{ sitecover.rows(rows, ["rule", "place", "is_python", "is_freezable", "is_chosen"] + words, "rules") }}
{% if sitecover.has_python_rules() %}
    left join {{ ref("int_sitecover__python_rules") }} as python_rules using (rule)
{% endif %}
