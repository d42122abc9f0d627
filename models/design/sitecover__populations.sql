-- A row an assignment, role (calibrate or test) and population: all its stays, a state, or a state at a site. Empty
-- ones are kept.
{{ config(enabled=sitecover.is_studying()) }}
with
    -- Assignments mostly select the same measurement, so a fold is counted once for each and then summed.
    folds as (
        select
            selected_index,
            site_id,
            fold,
            {{ sitecover.mask_bit("selected_index", sitecover.mask_words_of(ref("int_sitecover__cohort"))) }} as state,
            count(*) as n,
            sum(outcome) as n_events
        from {{ ref("int_sitecover__cohort") }}
        cross join
            (
                select distinct coalesce(selected_index, 0) as selected_index from {{ ref("int_sitecover__groupings") }}
            ) as selected
        group by 1, 2, 3, 4
    ),
    filled as (
        select assignment, role, site_id, state, sum(folds.n) as n, sum(folds.n_events) as n_events
        from folds
        inner join {{ ref("int_sitecover__fold_roles") }} using (site_id, fold)
        inner join {{ ref("int_sitecover__groupings") }} as groupings using (assignment)
        where folds.selected_index = coalesce(groupings.selected_index, 0)
        group by assignment, role, site_id, state
    ),
    sites as (
        select assignment, role, site_id from {{ ref("sitecover__site_roles") }} where role in ('calibrate', 'test')
    ),
    cells as (
        select assignment, role, site_id, state = 1 as is_missing, measurement, n, n_events
        from sites
        inner join {{ ref("int_sitecover__groupings") }} using (assignment)
        cross join {{ sitecover.numbers(0, 1, "state") }}
        left join filled using (assignment, role, site_id, state)
    ),
    populations as (
        select
            assignment,
            role,
            population,
            case when population = 'site and state' then site_id end as site_id,
            case when population <> 'all' then is_missing end as is_missing,
            n,
            n_events
        from cells
        cross join (values ('all'), ('state'), ('site and state')) as kinds(population)
        where population = 'all' or measurement is not null
    )
select
    assignment,
    role,
    population,
    site_id,
    is_missing,
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.tally("n_events") }} as n_events,
    {{ sitecover.ratio("sum(n_events)", "sum(n)") }} as mortality
from populations
group by assignment, role, population, site_id, is_missing
