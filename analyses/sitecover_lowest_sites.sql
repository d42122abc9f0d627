-- Which sites have the lowest coverage, and is it more than noise?
{{ config(enabled=sitecover.is_studying()) }}
select predictor, alpha, site_id, n, coverage, coverage_lower, coverage_upper, coverage_1, verdict
from {{ sitecover.built("sitecover__coverage_by_site") }}
where rule = 'pooled' and odds_factor = 1
order by coverage
limit 20
