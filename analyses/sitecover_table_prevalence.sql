-- Denominators and mortality of each population.
{{ config(enabled=sitecover.is_studying()) }}
select
    role,
    population,
    count(*) as n_cells,
    min(n) as least_n,
    max(n) as most_n,
    min(mortality) as least_mortality,
    max(mortality) as most_mortality,
    count_if(n = 0) as n_empty
from {{ sitecover.built("sitecover__populations") }}
group by role, population
order by role, population
