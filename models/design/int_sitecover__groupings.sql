-- A row an assignment: the selected, random and clinical measurements, each null if there is none.
{{ config(enabled=sitecover.is_studying()) }}
with
    candidates as (
        select candidates.*, is_clinical, n_cohort_sites
        from {{ ref("sitecover__measurement_candidates") }} as candidates
        inner join {{ ref("sitecover__columns") }} as described on candidates.column_index = described.column_index
        cross join (select count(*) as n_cohort_sites from {{ ref("sitecover__sites") }}) as sites
    ),
    -- One selection site has no spread, so the clinical measurement comes first there.
    by_spread as (
        select
            *,
            row_number() over (
                partition by assignment
                order by is_clinical and n_sites = 1 desc, spread desc, {{ sitecover.in_byte_order("measurement") }}
            ) as place
        from candidates
        where (is_eligible and n_cohort_sites > 1) or (is_clinical and n_sites = 1)
    ),
    selected as (
        select
            assignment,
            column_index as selected_index,
            measurement,
            case when n_sites > 1 then spread end as spread,
            case when n_sites > 1 then 'spread' when is_clinical then 'clinical' else 'name' end as selected_by
        from by_spread
        where place = 1
    ),
    drawn as (
        select
            *,
            row_number() over (
                partition by assignment, is_eligible
                order by
                    {{ sitecover.draw("measurement", ["assignment", "lower(replace(measurement, ' ', '_'))"]) }},
                    column_index
            ) as draw_place
        from candidates
    ),
    controls as (
        select
            assignment,
            {{ sitecover.tally(1, "is_eligible") }} as n_eligible,
            max(case when is_eligible and draw_place = 1 then column_index end) as random_index,
            max(case when is_clinical then column_index end) as clinical_index
        from drawn
        group by assignment
    )
select
    assignment,
    measurement,
    spread,
    selected_by,
    cast(coalesce(n_eligible, 0) as bigint) as n_eligible,
    selected_index,
    random_index,
    clinical_index
from (select distinct assignment from {{ ref("sitecover__site_roles") }}) as assignments
left join selected using (assignment)
left join controls using (assignment)
