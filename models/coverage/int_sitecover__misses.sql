-- A row a key and test site with uncovered stays: how many there are, and how many of them lack each feature.
select
    {{ sitecover.key() }},
    site_id,
    count(*) as n_uncovered,
    {{ sitecover.count_missing(sitecover.n_features()) }} as missing_counts
from {{ ref("int_sitecover__sets") }}
inner join {{ ref("int_sitecover__keys") }} using (assignment, predictor, alpha, odds_factor)
where not {{ sitecover.is_covered() }}
group by {{ sitecover.key() }}, site_id
