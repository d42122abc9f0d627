-- A row an assignment and predictor column: its missingness in the selection sample, and whether it is eligible.
{{ config(enabled=sitecover.is_studying()) }}
{% do sitecover.stop_on_errors(ref("int_sitecover__design_findings")) %}
{% set profile = ref("int_sitecover__fold_profile") ~ " inner join (select assignment, role, site_id, fold from " ~ ref("int_sitecover__fold_roles") ~ ") as roles using (site_id, fold)" %}
with
    training as (
        select assignment, column_index, {{ sitecover.is_varying() }} as is_varying
        from {{ profile }}
        where role = 'train' and {{ sitecover.setting("predictors") | length > 0 }}
        group by assignment, column_index
    ),
    selection_sites as (
        select
            assignment, column_index, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("n_missing") }} as n_missing
        from {{ profile }}
        where role = 'select'
        group by assignment, column_index, site_id
    ),
    ranked_sites as (
        select
            *,
            row_number() over (
                partition by assignment, column_index order by {{ sitecover.ratio("n_missing", "n") }}, n
            ) as place,
            count(*) over (partition by assignment, column_index) as n_places
        from selection_sites
    ),
    selection as (
        select
            assignment,
            column_index,
            count(*) as n_sites,
            {{ sitecover.tally("n") }} as n,
            {{ sitecover.tally("n_missing") }} as n_missing,
            max(case when place = 1 then n_missing end) as low_missing,
            max(case when place = 1 then n end) as low_n,
            max(case when place = n_places then n_missing end) as high_missing,
            max(case when place = n_places then n end) as high_n
        from ranked_sites
        group by assignment, column_index
    )
select
    assignment,
    column_index,
    column_name as measurement,
    n_sites,
    n,
    n_missing,
    -- One division of whole numbers, so spreads that are equal as fractions are equal as doubles.
    {{ sitecover.ratio("high_missing * low_n - low_missing * high_n", "high_n * low_n") }} as spread,
    coalesce(is_varying, true) as is_retained,
    is_measurement
    and coalesce(is_varying, true)
    and {{ sitecover.ratio("n_missing", "n") }}
    between {{ sitecover.number_setting("min_missing_share") }} and {{ sitecover.number_setting("max_missing_share") }}
    and least(n_missing, n - n_missing) >= {{ sitecover.setting("min_state_stays") }} as is_eligible
from selection
inner join {{ ref("sitecover__columns") }} using (column_index)
left join training using (assignment, column_index)
