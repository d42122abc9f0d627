-- A row a key of a SQL rule, cell and site. The site is '' where every site has the same threshold.
{{ config(enabled=sitecover.is_studying()) }}
{{ sitecover.rule_thresholds(sitecover.sql_rules(), sitecover.calibration_sample(
    histogram=ref("int_sitecover__score_histogram"),
    conformal=ref("int_sitecover__conformal_thresholds"),
    test_sites="(select assignment, site_id from " ~ ref("sitecover__site_roles") ~ " where role = 'test') as test_sites",
)) }}
