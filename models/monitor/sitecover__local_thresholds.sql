-- A row a site, month and cell that has a threshold of its own, from the outcomes known before that month began.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("local_recalibration"), tags=["sitecover_monitor"]) }}
with
    labelled as (
        select
            name,
            version,
            alpha,
            site_id,
            month as admitted_in,
            outcome_at,
            if(outcome = 1, cell_1, cell_0) as cell,
            if(outcome = 1, 1 - score_0, score_0) as score
        from {{ ref("int_sitecover__current_stays") }}
        where outcome is not null and risk is not null and not is_seen
    ),
    known as (
        select
            name,
            version,
            alpha,
            site_id,
            month,
            cell,
            score,
            row_number() over (partition by site_id, month, cell order by score) as rank,
            count(*) over (partition by site_id, month, cell) as n
        from labelled
        inner join
            (select distinct site_id, month from {{ ref("int_sitecover__current_stays") }}) as months using (site_id)
        where outcome_at < month and admitted_in < month
    ),
    ranks as ({{ sitecover.local_ranks("known", sitecover.number_setting("local_delta")) }})
select name, version, site_id, month, cell, n, cast(rank as bigint) as rank, score as threshold
from known
inner join ranks using (n, alpha, rank)
