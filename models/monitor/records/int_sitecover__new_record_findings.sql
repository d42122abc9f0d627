-- A row a check on the records. An error here stops the build before the new stays are put together.
{{ config(enabled=sitecover.is_applying() and sitecover.has_records(), tags=["sitecover_monitor"]) }}
{% set checks = sitecover.record_checks(ref("stg_sitecover__given_new_stays"), sitecover.record_relations(is_new=true), sitecover.applied_risks()) %}
{{ sitecover.union_checks(checks) }}
