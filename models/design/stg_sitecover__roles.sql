-- A row an assignment, site and role that the user gives. Assignments keep their numbers, or are numbered in name
-- order.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("roles") is not none) }}
{% set roles = sitecover.relation_setting("roles") if sitecover.setting("roles") %}
{% set columns = sitecover.describe(roles) if roles else {} %}
{% for name in ["assignment", "site_id", "role"] if columns and name not in columns %}
    {% do sitecover.fail("sitecover_roles is missing the column " ~ name ~ ".") %}
{% endfor %}

with
    given as (
        select distinct
            {{ sitecover.as_id(sitecover.column_named(columns, "assignment", "sitecover_roles")) }} as assignment_name,
            {{ sitecover.as_id(sitecover.column_named(columns, "site_id", "sitecover_roles")) }} as site_id,
            lower(trim(cast(role as {{ dbt.type_string() }}))) as role
        from {{ roles }}
    )
select
    case
        when assignment_name is null
        then null
        when bool_and({{ sitecover.matches("assignment_name", "0|-?[1-9][0-9]{0,8}") }}) over ()
        then cast(assignment_name as int)
        else cast(dense_rank() over (order by {{ sitecover.in_byte_order("assignment_name") }}) as int)
    end as assignment,
    site_id,
    role
from given
