-- A row a site, month and measurement, over the new stays that the calibrator has not seen.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
select
    name,
    version,
    site_id,
    month,
    series as measurement,
    n,
    k as n_missing,
    share as missing_share,
    n_reference,
    reference_share,
    has_alarm
from {{ ref("int_sitecover__input_tests") }}
where kind = 'missingness'
