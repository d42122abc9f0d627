{{ config(enabled=sitecover.is_studying()) }}
select *
from {{ ref("sitecover__covariance") }}
where not coalesce(abs(pooled_error - common_error - covariance) < 1e-12, false)
