-- A row a check on the cohort and its roles. An error here stops the build before anything is fitted or selected.
{{ config(enabled=sitecover.is_studying()) }}
{% set roles, is_training = ref("sitecover__site_roles"), sitecover.setting("predictors") | length > 0 %}
{% set given = ref("stg_sitecover__roles") if sitecover.setting("roles") else none %}
select *
from {{ ref("int_sitecover__cohort_findings") }}
union all
select *
from
    (
        {{ sitecover.check_empty_roles(roles, (["train"] if is_training else []) + ["select", "calibrate", "test"], given) }}
    ) as empty_roles
{% if given %}
    union all
    select *
    from {{ ref("int_sitecover__role_findings") }}
{% endif %}
{% if is_training %}
    union all
    select *
    from {{ ref("int_sitecover__training_findings") }}
{% endif %}
{% if sitecover.setting("test_from") %}
    union all
    select
        {{ sitecover.finding(
            "untested_sites",
            subject="'later stays'",
            n_affected=sitecover.tally(1, "not is_tested"),
            n_checked="count(*)",
            detail=sitecover.five_examples("case when not is_tested then site_id end"),
        ) }}
    from (select site_id, bool_or(role = 'test') as is_tested from {{ roles }} group by site_id) as sites
{% endif %}
