-- A row a key, on one sample of sitecover_matched_stays test stays that every rule and predictor shares.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("matched_stays") > 0) }}
with
    drawn as (
        select
            assignment,
            stay_id,
            row_number() over (
                partition by assignment order by {{ sitecover.draw("matched", ["assignment", "stay_id"]) }}
            ) as place
        from {{ ref("sitecover__stay_roles") }}
        where role = 'test'
    ),
    sets as (
        select *, cast({{ sitecover.is_covered() }} as int) as covered
        from {{ ref("int_sitecover__sets") }}
        inner join drawn using (assignment, stay_id)
        inner join {{ ref("int_sitecover__keys") }} using (assignment, predictor, alpha, odds_factor)
        where place <= {{ sitecover.setting("matched_stays") }}
    ),
    overall as (
        select
            {{ sitecover.key() }},
            count(*) as n,
            {{ sitecover.ratio("sum(covered)", "count(*)") }} as coverage,
            {{ sitecover.ratio(sitecover.tally(1, sitecover.includes(0)) ~ " + " ~ sitecover.tally(1, sitecover.includes(1)), "count(*)") }}
            as set_size
        from sets
        group by {{ sitecover.key() }}
    ),
    states as (
        select {{ sitecover.key() }}, {{ sitecover.ratio("sum(covered)", "count(*)") }} - (1 - alpha) as error
        from sets
        where is_missing is not null
        group by {{ sitecover.key() }}, is_missing
    ),
    masks as (
        select
            {{ sitecover.key() }},
            covered,
            count(*) as n,
            {{ sitecover.array_of(sitecover.missing_counts(sitecover.n_features(ref("stg_sitecover__stays")))) }}
            as missing_counts
        from sets
        group by {{ sitecover.key() }}, covered
    ),
    group_counts as (
        select
            {{ sitecover.key() }},
            column_index,
            is_missing,
            covered,
            abs(
                {{ sitecover.array_item("missing_counts", "column_index") }}
                - case when is_missing then 0 else masks.n end
            ) as n
        from masks
        inner join {{ ref("sitecover__measurement_candidates") }} using (assignment)
        cross join (values (true), (false)) as both_states(is_missing)
        where is_eligible
    ),
    panel_groups as (
        select {{ sitecover.key() }}, {{ sitecover.ratio("sum(covered * n)", "sum(n)") }} - (1 - alpha) as error
        from group_counts
        group by {{ sitecover.key() }}, column_index, is_missing
    ),
    selected as (
        select {{ sitecover.key() }}, {{ sitecover.gap_columns("selected") }} from states group by {{ sitecover.key() }}
    ),
    panel as (
        select {{ sitecover.key() }}, {{ sitecover.gap_columns("panel") }}
        from panel_groups
        group by {{ sitecover.key() }}
    )
select {{ sitecover.key() }}, n, coverage, set_size, selected_gap, panel_gap, panel_shortfall
from overall
left join selected using ({{ sitecover.key() }})
left join panel using ({{ sitecover.key() }})
