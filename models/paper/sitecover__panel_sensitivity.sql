-- A row a key and minimum group size: the panel gap over the groups that have at least that many test stays.
{{ config(enabled=sitecover.is_studying()) }}
select
    {{ sitecover.key() }},
    cast(min_stays as bigint) as min_group_stays,
    {{ sitecover.tally(1, "n >= min_stays") }} as n_groups,
    max(case when n >= min_stays then abs(error) end) as panel_gap,
    max(case when n >= min_stays then abs(standardised_error) end) as panel_gap_standardised
from {{ ref("sitecover__panel") }}
cross join {{ sitecover.list_setting("panel_min_stays", "min_stays") }}
group by {{ sitecover.key() }}, min_stays
