-- A row a check and subject, with its denominator. As a view, it also shows the error that stopped a later build.
{{ config(materialized="view") }}
with
    findings as (
        {% for stage in ["input", "column", "design", "calibration"] + (["gate"] if sitecover.setting("gates") else []) %}
            select *
            from {{ ref("int_sitecover__" ~ stage ~ "_findings").include(database=false) }}
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
    )
select
    check_name,
    severity,
    subject,
    case when n_affected > 0 then 'fail' when n_checked = 0 then 'not_applicable' else 'pass' end as status,
    n_affected,
    n_checked,
    unit,
    message,
    detail
from findings
