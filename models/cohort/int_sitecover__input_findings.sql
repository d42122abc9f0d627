-- A row a check on the input and its subject. An error here stops the build before the cohort.
{{ config(enabled=sitecover.is_studying()) }}
{% set columns, stays = sitecover.input_columns(), ref("stg_sitecover__input") %}
{% set checks = sitecover.id_checks(stays, columns.roles) + [
    sitecover.check_private_schema(),
    sitecover.check_outcome(stays, columns.roles.outcome, sitecover.setting("event"), sitecover.setting("non_event")),
] %}
{% for risk in columns.risks %} {% do checks.append(sitecover.check_probability(stays, risk)) %} {% endfor %}
{% for group in columns.groups %} {% do checks.append(sitecover.check_group_levels(stays, group)) %} {% endfor %}
{% if sitecover.setting("test_from") and "admitted_at" in columns.roles %}
    {% do checks.append(sitecover.check_times(stays, columns.roles.admitted_at)) %}
{% endif %}
{{ sitecover.union_checks(checks) }}
