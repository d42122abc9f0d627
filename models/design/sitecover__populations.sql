-- A row an assignment, role (calibrate or test) and population: all its stays, a state, or a state at a site. Empty
-- ones are kept.
{{ config(enabled=sitecover.is_studying()) }}
with
    stays as (
        select
            assignment,
            role,
            site_id,
            outcome,
            {{ sitecover.mask_bit("selected_index", sitecover.mask_words_of(ref("int_sitecover__cohort"))) }} as state
        from {{ ref("int_sitecover__cohort") }}
        inner join {{ ref("int_sitecover__fold_roles") }} using (site_id, fold)
        inner join {{ ref("int_sitecover__groupings") }} using (assignment)
        where role in ('calibrate', 'test')
    ),
    filled as (
        select assignment, role, site_id, state, count(*) as n, sum(outcome) as n_events
        from stays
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
