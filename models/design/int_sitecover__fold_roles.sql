-- A row an assignment, site and fold, with its role. Two designs give a site's folds different roles.
{{ config(enabled=sitecover.is_studying()) }}
{% set is_training = sitecover.setting("predictors") | length > 0 %}
{% set design = sitecover.setting("design") %}
{% set designs = {
    "random_sites": sitecover.design_random_sites,
    "rotate_sites": sitecover.design_rotate_sites,
    "split_patients": sitecover.design_split_patients,
} %}

with
    {% if sitecover.setting("roles") %}
        roles as (
            select 'given' as design, assignment, site_id, fold, role
            from {{ ref("stg_sitecover__roles") }}
            cross join {{ sitecover.numbers(0, 9, "fold") }}
        )
    {% elif sitecover.setting("test_from") %}
        roles as (
            select 'later_stays' as design, assignment, site_id, fold, role
            from ({{ sitecover.design_later_stays(ref("sitecover__sites"), is_training) }}) as later_stays
        )
    {% else %}
        numbered_sites as (
            select
                site_id,
                n,
                count(*) over () as n_sites,
                row_number() over (order by {{ sitecover.draw("site", ["site_id"]) }}) as site_number,
                {% if design == "auto" %}
                    case
                        when count(*) over () >= 12
                        then 'random_sites'
                        when count(*) over () >= 5
                        then 'rotate_sites'
                        else 'split_patients'
                    end
                {% else %} '{{ design }}'
                {% endif %} as design
            from {{ ref("sitecover__sites") }}
        ),
        {% for name, draw_roles in designs.items() %}
            sites_for_{{ name }} as (select * from numbered_sites where design = '{{ name }}'),
            {{ name }} as ({{ draw_roles("sites_for_" ~ name, is_training) }}),
        {% endfor %}
        roles as (
            {% for name in designs %}
                select '{{ name }}' as design, assignment, site_id, fold, role
                from {{ name }}
                {% if not loop.last %}
                    union all
                {% endif %}
            {% endfor %}
        )
    {% endif %}
select design, cast(assignment as int) as assignment, site_id, cast(fold as int) as fold, role, n, n_events
from roles
inner join {{ ref("int_sitecover__folds") }} using (site_id, fold)
