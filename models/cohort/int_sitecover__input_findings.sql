-- A row a check on the input and its subject. An error here stops the build before the cohort.
{{ config(enabled=sitecover.is_studying()) }}
{% set stays = ref("stg_sitecover__input") %}
{% set columns = sitecover.input_columns(stays) %}
{% set checks = sitecover.id_checks(stays, columns.roles) + [
    sitecover.check_private_schema(ref("sitecover__settings")),
    sitecover.check_outcome(stays, columns.roles.outcome, *sitecover.outcome_codes()),
] %}
{% for risk in columns.risks %} {% do checks.append(sitecover.check_probability(stays, risk)) %} {% endfor %}
{% for group in columns.groups %} {% do checks.append(sitecover.check_group_levels(stays, group)) %} {% endfor %}
{% if "admitted_at" in columns.roles %}
    {% set is_needed = sitecover.setting("test_from") is not none %}
    {% do checks.append(sitecover.check_times(
        stays, columns.roles.admitted_at, is_needed, may_be_shifted=sitecover.setting("source") == "mimic_iv" and not is_needed
    )) %}
{% endif %}
{% if "patient_id" in columns.roles and sitecover.setting("patient_ids") == "network" %}
    {% do checks.append(sitecover.check_local_patient_ids(stays, columns.roles)) %}
{% endif %}
{{ sitecover.union_checks(checks) }}
