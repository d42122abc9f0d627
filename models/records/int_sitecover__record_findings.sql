-- A row a check on the records. An error here stops the build before the stays are put together.
{{ config(enabled=sitecover.is_studying() and sitecover.has_records()) }}
{% set checks = sitecover.record_checks(ref("stg_sitecover__given_stays"), sitecover.record_relations(is_new=false), sitecover.setting("risk_columns")) %}
{% do checks.append(sitecover.check_omop_visits(ref("stg_sitecover__omop_visits"))) if sitecover.setting("source") == "omop" %}
{{ sitecover.union_checks(checks) }}
