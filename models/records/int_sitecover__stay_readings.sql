-- A row a stay that has readings, with <name>_min and <name>_max.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("readings") is not none) }}
{% set table = sitecover.reading_columns(ref("stg_sitecover__readings"), sitecover.key_columns(ref("stg_sitecover__given_stays"))) %}
{% set made = sitecover.made_readings(ref("int_sitecover__reading_names"), ref("int_sitecover__reading_counts")) %}
{{ sitecover.stay_readings(table, ref("int_sitecover__reading_names"), ref("int_sitecover__follow_up"), made) }}
