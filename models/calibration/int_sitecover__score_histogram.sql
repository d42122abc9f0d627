-- A row an assignment, predictor, odds factor, group, risk band, outcome and bin of the calibration stays' scores.
{{ config(enabled=sitecover.is_studying()) }}
{% set sample = sitecover.calibration_sample(ref("int_sitecover__scorings"), ref("int_sitecover__scores")) %}
{{ sitecover.score_histogram(sample, ref("int_sitecover__groups")) }}
