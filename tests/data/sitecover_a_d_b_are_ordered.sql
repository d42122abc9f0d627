{{ config(enabled=sitecover.is_studying()) }}
select *
from {{ ref("sitecover__aggregation") }}
where not coalesce(a <= d + 1e-12 and d <= b + 1e-12, false)
