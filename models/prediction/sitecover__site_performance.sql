-- A row a predictor and tested site: the main measures of sitecover__performance, and what they show to be wrong there.
{{ config(enabled=sitecover.is_studying()) }}
select predictor, site_id, n, n_events, expected_events, observed_to_expected, auroc, brier, is_weak, is_miscalibrated
from
    (
        {{ sitecover.judged_places(ref("sitecover__performance"), ref("int_sitecover__predictor_totals"), "site") }}
    ) as sites
