-- A row a check and subject, with its denominator.
with
    findings as (
        {% for stage in ["input", "design", "calibration"] %}
            select *
            from {{ ref("int_sitecover__" ~ stage ~ "_findings") }}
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
