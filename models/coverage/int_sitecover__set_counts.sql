-- A row a key, test site, state, risk tercile and outcome: how many stays got each kind of set.
{{ config(enabled=sitecover.is_studying()) }}
{% set has_0, has_1 = sitecover.includes(0), sitecover.includes(1) %}
select
    {{ sitecover.key() }},
    site_id,
    is_missing,
    risk_tercile,
    outcome,
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.tally("n", sitecover.is_covered()) }} as n_covered,
    {{ sitecover.tally("n", "not " ~ has_0 ~ " and not " ~ has_1) }} as n_empty,
    {{ sitecover.tally("n", has_0 ~ " and not " ~ has_1) }} as n_only_0,
    {{ sitecover.tally("n", has_1 ~ " and not " ~ has_0) }} as n_only_1,
    {{ sitecover.tally("n", has_0 ~ " and " ~ has_1) }} as n_both
from {{ ref("int_sitecover__set_patterns") }}
inner join {{ ref("int_sitecover__keys") }} using (assignment, predictor, alpha, odds_factor)
group by {{ sitecover.key() }}, site_id, is_missing, risk_tercile, outcome
