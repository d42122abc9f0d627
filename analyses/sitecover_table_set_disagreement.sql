-- The percentage of test stays whose set differs between missingness and pooled.
{{ config(enabled=sitecover.is_studying()) }}
select
    predictor,
    100 * avg(share_sets_differ) as mean_changed,
    100 * min(share_sets_differ) as least_changed,
    100 * max(share_sets_differ) as most_changed,
    100 * sum(n * share_sets_differ) / sum(n) as weighted_by_stays
from {{ sitecover.built("sitecover__rule_pairs") }}
where alpha = 0.1 and odds_factor = 1 and rule = 'missingness' and other_rule = 'pooled'
group by predictor
order by predictor
