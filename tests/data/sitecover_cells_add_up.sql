-- Every key's cells hold exactly the test stays of each site, and every cell's coverage is its own count's.
{{ config(enabled=sitecover.is_studying()) }}
with
    expected as (
        select {{ sitecover.key() }}, site_id, n as n_expected
        from {{ ref("sitecover__site_roles") }}
        inner join {{ ref("int_sitecover__keys") }} using (assignment)
        where role = 'test'
    ),
    counted as (
        select
            {{ sitecover.key() }},
            site_id,
            sum(n) as n_counted,
            bool_and(
                n_covered between 0 and n and coverage is not distinct from {{ sitecover.ratio("n_covered", "n") }}
            ) as is_coherent
        from {{ ref("sitecover__cells") }}
        group by {{ sitecover.key() }}, site_id
    )
select *
from expected
full join counted using ({{ sitecover.key() }}, site_id)
where n_counted is distinct from n_expected or not coalesce(is_coherent, false)
