-- A row a new stay that has readings, with <name>_min and <name>_max.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("readings") is not none, tags=["sitecover_monitor"]) }}
{% set table = sitecover.reading_columns(ref("stg_sitecover__readings"), sitecover.key_columns(ref("stg_sitecover__given_new_stays"))) %}
{% set made = sitecover.made_readings(ref("int_sitecover__reading_names"), ref("int_sitecover__new_reading_counts"), reads=sitecover.applied_inputs()) %}
{{ sitecover.stay_readings(table, ref("int_sitecover__reading_names"), ref("int_sitecover__new_follow_up"), made) }}
