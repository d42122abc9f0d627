-- A row a key of a SQL rule, cell and site. The site is all_sites where every site has the same threshold. Elsewhere
-- it is a test site, or null for one that is none of the study's.
{{ config(enabled=sitecover.is_studying()) }}
{% set test_sites %}
    (
        select assignment, site_id from {{ ref("sitecover__site_roles") }} where role = 'test'
        union
        select assignment, {{ sitecover.to_text("null") }} as site_id from {{ ref("sitecover__site_roles") }}
    ) as test_sites
{% endset %}
{% set sample = sitecover.calibration_sample(
    ref("int_sitecover__scorings"), ref("int_sitecover__scores"), test_sites=test_sites,
    histogram=ref("int_sitecover__score_histogram"), conformal=ref("int_sitecover__conformal_thresholds"),
    rule_cells=ref("int_sitecover__rule_cells"), site_roles=ref("sitecover__site_roles"), fold_roles=ref("int_sitecover__fold_roles"),
    groupings=ref("int_sitecover__groupings"), populations=ref("sitecover__populations"), site_risks=ref("int_sitecover__site_risks"),
    risk_counts=ref("int_sitecover__risk_counts"),
) %}
{{ sitecover.rule_thresholds(sitecover.sql_rules(), sample) }}
