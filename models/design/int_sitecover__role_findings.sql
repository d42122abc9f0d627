-- A row a check on the roles that the user gave.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("roles") is not none) }}
{% set given = ref("stg_sitecover__roles") %}
{% set is_wrong = "assignment is null or site_id is null or coalesce(role, '') not in ('train', 'select', 'calibrate', 'test')" %}
with
    two_roles as ({{ sitecover.check_site_roles(given) }}),
    role_names as (
        select
            {{ sitecover.finding(
                "role_names",
                subject="'site roles'",
                n_affected=sitecover.tally(1, is_wrong),
                n_checked="count(*)",
                detail=sitecover.five_examples("case when " ~ is_wrong ~ " then role end"),
            ) }}
        from {{ given }}
    ),
    unmatched_sites as (
        select
            {{ sitecover.finding(
                "unmatched_site",
                subject="'site roles'",
                n_affected=sitecover.tally(1, "n is null or is_given is null"),
                n_checked="count(*)",
                detail=sitecover.five_examples("case when n is null or is_given is null then site_id end"),
            ) }}
        from {{ ref("sitecover__sites") }}
        full join (select distinct site_id, true as is_given from {{ given }}) as given using (site_id)
    ),
    no_roles as (
        select
            {{ sitecover.finding("no_roles", subject="'sitecover_roles'", n_affected="cast(count(*) = 0 as int)", n_checked=1) }}
        from {{ given }}
    )
select *
from two_roles
union all
select *
from role_names
union all
select *
from unmatched_sites
union all
select *
from no_roles
