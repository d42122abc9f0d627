-- A row a key of a SQL rule and cell: the conformal quantile of the cell's own calibration scores.
{{ config(enabled=sitecover.is_studying()) }}
{{ sitecover.conformal_thresholds(
    ref("int_sitecover__rule_cells"), sitecover.calibration_sample(histogram=ref("int_sitecover__score_histogram"))
) }}
