-- A row an assignment, predictor, odds factor, stratum, outcome and bin of the calibration stays' true-label scores.
select assignment, predictor, odds_factor, stratum, outcome, {{ sitecover.bin_of("score") }} as bin, count(*) as n
from {{ ref("int_sitecover__scores") }}
where role = 'calibrate'
group by 1, 2, 3, 4, 5, 6
