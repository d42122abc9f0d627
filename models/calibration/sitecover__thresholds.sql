-- A row a key and calibration cell.
{{ config(enabled=sitecover.is_studying()) }}
select
    {{ sitecover.key() }},
    case site_id when {{ sitecover.all_sites() }} then cell else cell || ', at ' || site_id end as cell,
    n,
    rank,
    threshold,
    method,
    nullif(site_id, {{ sitecover.all_sites() }}) as site_id
from {{ ref("int_sitecover__rule_thresholds") }}
where site_id is not null
{% if sitecover.has_python_rules() %}
    union all
    select {{ sitecover.key() }}, cell, n, rank, threshold, method, cast(null as {{ dbt.type_string() }}) as site_id
    from {{ ref("int_sitecover__learned_thresholds") }}
{% endif %}
