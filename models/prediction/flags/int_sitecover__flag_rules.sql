-- A row a predictor, flag target, scope, site and fit: the cut-off in use there, and the scope that `set_by` it. The
-- row of all_sites is for a site that is none of the study's. A site with too few stays takes a new site's, or the
-- network's.
{{ config(enabled=sitecover.is_studying()) }}
{% set ranks, by = ref("int_sitecover__flag_ranks"), "predictor, target, target_value" %}
{% set delta = sitecover.number_setting("new_site_delta") %}
with
    places as (
        select *
        from (select distinct predictor from {{ ref("int_sitecover__tested_counts") }}) as predictors
        cross join {{ sitecover.flag_scopes() }}
        cross join
            (
                select site_id
                from {{ ref("sitecover__sites") }}
                union all
                select {{ sitecover.all_sites() }} as site_id
            ) as sites
        cross join {{ sitecover.held_parts(sitecover.flag_parts()) }}
    ),
    networks as (
        select {{ by }}, held, flag_from as of_network
        from {{ ranks }}
        where scope = 'network'
        union all
        select predictor, 'flag_at' as target, flag_at as target_value, held, flag_from as of_network
        from {{ sitecover.named_risks(sitecover.predictor_scales(with_lines=true)) }}
        cross join {{ sitecover.held_parts(sitecover.flag_parts()) }}
    ),
    -- The sites' own cut-offs, from the one that is likeliest to miss the target elsewhere to the safest.
    lenders as (
        select
            {{ by }},
            site_id,
            flag_from,
            row_number() over (
                partition by {{ by }} order by case target when 'flag_rate' then flag_from else - flag_from end, site_id
            ) as place,
            count(*) over (partition by {{ by }}) as n_sites
        from {{ ranks }}
        where scope = 'new_site'
    ),
    -- As a new site, each is given the cut-off that the others give.
    others as (
        select {{ by }}, site_id, own_place, n_sites - case when own_place is null then 0 else 1 end as n_others
        from (select distinct {{ by }}, site_id from places) as sites
        inner join (select distinct {{ by }}, n_sites from lenders) as sizes using ({{ by }})
        left join (select {{ by }}, site_id, place as own_place from lenders) as own using ({{ by }}, site_id)
        where {{ sitecover.conformal_rank("n_sites", delta) }} <= n_sites
    ),
    new_sites as (
        select {{ by }}, site_id, flag_from as of_new_site
        from
            (
                select *, rank + case when own_place <= rank then 1 else 0 end as place
                from
                    (
                        select
                            *,
                            cast(least({{ sitecover.conformal_rank("n_others", delta) }}, n_others) as bigint) as rank
                        from others
                    ) as ranked
            ) as skipping
        inner join (select {{ by }}, place, flag_from from lenders) as candidates using ({{ by }}, place)
    ),
    chosen as (
        select
            *,
            case
                when scope = 'site' and of_site is not null
                then 'site'
                when scope <> 'network' and of_new_site is not null
                then 'new_site'
                else 'network'
            end as set_by
        from places
        inner join networks using ({{ by }}, held)
        left join new_sites using ({{ by }}, site_id)
        left join
            (select {{ by }}, site_id, held, flag_from as of_site from {{ ranks }} where scope = 'site') as own using (
                {{ by }}, site_id, held
            )
    )
select
    {{ by }},
    scope,
    site_id,
    held,
    set_by,
    case set_by when 'site' then of_site when 'new_site' then of_new_site else of_network end as flag_from
from chosen
where scope <> 'new_site' or set_by = 'new_site'
