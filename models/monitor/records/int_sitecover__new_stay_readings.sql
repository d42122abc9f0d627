-- A row a new stay that has readings, with <name>_min and <name>_max.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("readings") is not none, tags=["sitecover_monitor"]) }}
{% set table = sitecover.reading_columns(ref("stg_sitecover__readings"), sitecover.key_columns(ref("stg_sitecover__given_new_stays"))) %}
{% set inputs = "select distinct column_name from " ~ ref("int_sitecover__applied_rows") ~ " where column_name is not null order by 1" %}
{% set reads = run_query(inputs) | map("first") | list if sitecover.is_running() else [] %}
{% set made = sitecover.made_readings(ref("int_sitecover__reading_names"), ref("int_sitecover__new_reading_counts"), reads=reads) %}
{{ sitecover.stay_readings(table, ref("int_sitecover__reading_names"), ref("int_sitecover__new_follow_up"), made) }}
