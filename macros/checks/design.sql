{# Checks on a table with assignment, site_id and role. #}
{% macro check_site_roles(roles) %}
    select
        {{ sitecover.finding(
            "one_role_per_site",
            subject="'site roles'",
            n_affected=sitecover.tally(1, "n_roles > 1"),
            n_checked="count(*)",
            detail=sitecover.five_examples("case when n_roles > 1 then concat(site_id, ' in assignment ', assignment) end"),
        ) }}
    from
        (
            select assignment, site_id, count(distinct role) as n_roles from {{ roles }} group by assignment, site_id
        ) as sites
{% endmacro %}

{# `assignments` lists those that should exist, if `roles` may lack some. #}
{% macro check_empty_roles(roles, needed, assignments=none) %}
    {% set rows = [] %}
    {% for role in needed %} {% do rows.append([sitecover.literal(role)]) %} {% endfor %}
    select
        {{ sitecover.finding(
            "empty_period" if sitecover.setting("test_from") else "empty_role",
            subject="concat('role ', role)",
            n_affected=sitecover.tally(1, "is_filled is null"),
            n_checked="count(*)",
            detail=sitecover.five_examples("case when is_filled is null then concat('assignment ', assignment) end"),
        ) }}
    from (select distinct assignment from {{ assignments or roles }}) as assignments
    cross join {{ sitecover.rows(rows, ["role"], "needed") }}
    left join (select distinct assignment, role, true as is_filled from {{ roles }}) as filled using (assignment, role)
    group by role
{% endmacro %}
