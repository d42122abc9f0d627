-- A row a key of a SQL rule and cell: the conformal quantile of the cell's own calibration scores.
{{ config(enabled=sitecover.is_studying()) }}
{% set sample = sitecover.calibration_sample(ref("int_sitecover__scorings"), ref("int_sitecover__scores"), histogram=ref("int_sitecover__score_histogram")) %}
{{ sitecover.conformal_thresholds(ref("int_sitecover__rule_cells"), sample) }}
