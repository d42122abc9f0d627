-- A row a new stay that has readings, with <name>_min and <name>_max.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("readings") is not none, tags=["sitecover_monitor"]) }}
{% set inputs = "select distinct column_name from " ~ ref("int_sitecover__applied_rows") ~ " where column_name is not null order by 1" %}
{% set reads = run_query(inputs) | map("first") | list if sitecover.is_running() else [] %}
{{ sitecover.stay_readings(sitecover.records(["readings", "reading_names", "reading_counts", "follow_up", "dated_sites"], is_new=true), reads) }}
