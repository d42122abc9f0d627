-- A row an applied calibrator that has a flag, month of admission, and site, patient group or neither, over the new
-- stays that it has not seen. The groups are the study's, where the new stays have their columns.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set nothing = sitecover.to_text("null") %}
with
    stays as (
        select name, version, stay_id, site_id, month, outcome, is_flagged
        from {{ ref("int_sitecover__current_stays") }}
        where is_flagged is not null and not is_seen and site_id is not null and month is not null
    ),
    members as (
        select
            name,
            version,
            month,
            case when is_site then site_id end as site_id,
            {{ nothing }} as group_column,
            {{ nothing }} as group_value,
            outcome,
            is_flagged
        from stays
        cross join (values (true), (false)) as levels(is_site)
        union all
        select name, version, month, {{ nothing }}, group_column, group_value, outcome, is_flagged
        from stays
        inner join {{ ref("int_sitecover__new_groups") }} using (name, version, stay_id)
        where is_readable
    ),
    counts as (
        select
            name,
            version,
            month,
            site_id,
            group_column,
            group_value,
            count(*) as n,
            {{ sitecover.tally(1, "is_flagged") }} as n_flagged,
            {{ sitecover.tally(1, "is_flagged and outcome is not null") }} as n_flagged_labelled,
            {{ sitecover.tally("outcome") }} as n_events,
            {{ sitecover.tally("outcome", "is_flagged") }} as n_caught
        from members
        group by 1, 2, 3, 4, 5, 6
    )
select *, {{ sitecover.flag_shares(with_outcomes="n_flagged_labelled") }}
from counts
