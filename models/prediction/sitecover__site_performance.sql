-- A row a predictor and tested site: the main measures of sitecover__performance.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, site_id, n, n_events, expected_events, observed_to_expected, auroc, brier
from {{ ref("sitecover__performance") }}
where population = 'site'
