-- Which patients, by what was measured, are covered least?
{{ config(enabled=sitecover.is_studying()) }}
select predictor, alpha, measurement, is_missing, avg(coverage) as coverage
from {{ sitecover.built("sitecover__panel") }}
where rule = 'pooled' and odds_factor = 1 and n >= 100
group by predictor, alpha, measurement, is_missing
order by coverage
limit 20
