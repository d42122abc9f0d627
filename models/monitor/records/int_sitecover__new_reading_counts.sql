-- A row a name, unit and reason for which readings count for no new stay.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("readings") is not none, tags=["sitecover_monitor"]) }}
{% set table = sitecover.reading_columns(ref("stg_sitecover__readings"), sitecover.key_columns(ref("stg_sitecover__given_new_stays"))) %}
{{ sitecover.reading_counts(table, ref("int_sitecover__reading_names"), ref("int_sitecover__new_follow_up"), is_new=true) }}
