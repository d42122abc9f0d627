-- A row a key of a SQL rule, cell and site. The site is '' where every site has the same threshold. Elsewhere it is a
-- test site, or null for one that is none of the study's.
{{ config(enabled=sitecover.is_studying()) }}
{% set test_sites %}
    (
        select assignment, site_id from {{ ref("sitecover__site_roles") }} where role = 'test'
        union
        select assignment, {{ sitecover.to_text("null") }} as site_id from {{ ref("sitecover__site_roles") }}
    ) as test_sites
{% endset %}
{{ sitecover.rule_thresholds(sitecover.sql_rules(), sitecover.calibration_sample(
    histogram=ref("int_sitecover__score_histogram"), conformal=ref("int_sitecover__conformal_thresholds"), test_sites=test_sites,
)) }}
